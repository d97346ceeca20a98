import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { belfry, spawnOperator } from '../support/process.ts';
import { scratchFolder } from '../support/scratch.ts';

const RULE = `apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata: { name: expiring }
spec:
  module: cert
  condition: 'validity_dayz < 30'
  severity: high
  templateRef: { name: oncall }
`;

it('reports every problem of the input as file:line, and exits 1', async () => {
  const { code, stderr } = await belfry(['validate', '-f', '-'], { input: RULE });
  expect([code, stderr.match(/^-:\d+: AlertRule\/expiring: spec\.\w+/gm)]).toEqual([
    1,
    ['-:6: AlertRule/expiring: spec.condition', '-:8: AlertRule/expiring: spec.templateRef'],
  ]);
});

it.each([
  [['run', '-f', '.', '--allow-networks', 'localhost'], 2, '--allow-networks: "localhost" is not a network'],
  [['run', '-f', '.', '--database-url', 'mysql://root:s3cret@db'], 2, '--database-url: must look like postgres://'],
  [['run', '-f', 'missing'], 1, 'missing: no such file or folder'],
  [['run'], 1, 'no cluster is configured'],
  [['status', '--state', 'typo'], 1, 'there is no database in typo'],
  [['stauts'], 2, 'Did you mean status?'],
])('answers %j with exit code %i and one clear error', async (args, code, message) => {
  const result = await belfry(args, { cwd: scratchFolder() });
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/s3cret|\n +at /);
});

it('takes flags from BELFRY_* variables, and refuses a second operator on the same state', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'rule.yaml'), RULE);
  const options = { cwd, env: { BELFRY_FILENAME: 'rule.yaml', BELFRY_STATE: 'data' } };
  const operator = await spawnOperator([], options);
  onTestFinished(async () => void (await operator.stop()));
  await expect
    .poll(operator.metrics)
    .toContain('belfry_resources{kind="AlertRule",namespace="default",state="stalled"} 1');
  expect(await belfry(['run', '--listen=127.0.0.1:0'], options)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('another belfry run is using --state data'),
  });
});
