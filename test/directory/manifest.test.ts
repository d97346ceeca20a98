import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { SECRET } from '../../src/api/resource.ts';
import { parseManifests } from '../../src/cluster/directory/manifest.ts';
import { formatFileProblem, Snapshot } from '../../src/cluster/directory/snapshot.ts';
import { validate } from '../../src/controllers/validate.ts';
import { scratchFolder } from '../support/scratch.ts';

const snapshotOf = (text: string) => new Snapshot([parseManifests('m.yaml', text, 'default')]);
const problemsOf = (text: string) => snapshotOf(text).problems.map(formatFileProblem);

const RULE = `apiVersion: belfry.dev/v1alpha1
kind: AutocreateRule
metadata: { name: teams }
spec:
  guild: '123456789012345678'
  tokenRef: { name: discord, key: token }
  templateRef: { name: team }
  source: { items: [{ name: payments }] }
  params: ['{{name}}']
`;

it.each([
  [
    "'123456789012345678'",
    '123456789012345678',
    'm.yaml:5: AutocreateRule/teams: spec.guild: must be text; put the value in quotes',
  ],
  [
    "['{{name}}']",
    '[{{name}}]',
    'm.yaml:9: AutocreateRule/teams: spec.params[0]: must be text; put the value in quotes',
  ],
  ['params:', 'Params:', 'm.yaml:9: AutocreateRule/teams: spec.Params: unknown field; did you mean params?'],
  [
    '  templateRef: { name: team }\n',
    '',
    'm.yaml:4: AutocreateRule/teams: spec.templateRef: is required; add it as a map',
  ],
  ['AutocreateRule', 'AutoCreateRule', 'm.yaml:2: kind: unknown kind; did you mean AutocreateRule?'],
  ['v1alpha1', 'v1', 'm.yaml:1: apiVersion: must be one of belfry.dev/v1alpha1'],
  ['name: teams', 'name: Teams', 'm.yaml:3: metadata.name: use lower-case letters, digits, "-" and "."'],
])('names the line, field and fix when %s becomes %s', (right, wrong, problem) => {
  expect(problemsOf(RULE)).toEqual([]);
  expect(problemsOf(RULE.replace(right, wrong))).toContain(problem);
});

it('reads the other documents of a file in which one is broken, and reports a name used twice', () => {
  const snapshot = snapshotOf(['a: [', RULE, RULE].join('\n---\n'));
  expect([...snapshot.manifests.keys()]).toEqual(['AutocreateRule/default/teams']);
  expect(snapshot.problems.map(({ message }) => message)).toEqual([
    expect.stringContaining('not valid YAML'),
    expect.stringContaining('already declared at m.yaml:5'),
  ]);
});

it("passes over other projects' objects, also of a kind named like ours", () => {
  const snapshot = snapshotOf(`
apiVersion: notification.toolkit.fluxcd.io/v1
kind: Receiver
metadata: { name: github }
spec: { type: github }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: web }
spec: {}
---
resources: [a.yaml]`);
  expect([snapshot.manifests.size, snapshot.problems]).toEqual([0, []]);
});

it('reads JSON with comments, tabs and trailing commas, in a List', () => {
  const snapshot = snapshotOf(
    `// exported\n{"kind": "List", "apiVersion": "v1", "items": [\n\t/* one */ {"apiVersion": "v1", "kind": "Secret", "metadata": {"name": "a",}, "data": {"k": "aGk="}},\n]}`,
  );
  expect([snapshot.problems, snapshot.manifests.get('Secret/default/a')?.data]).toEqual([[], { k: Buffer.from('hi') }]);
});

it.each(['stringData: { token: *s3cret }', 'data: { token: s3cret! }', 'stringData:\n  token: |s3cret'])(
  'keeps the value out of the problem with `%s`',
  (body) => {
    const problems = problemsOf(`apiVersion: v1\nkind: Secret\nmetadata: { name: a }\n${body}\n`);
    expect(problems).toEqual([expect.not.stringContaining('s3cret')]);
  },
);

it('refuses an alias bomb and endless nesting', () => {
  const levels = Array.from(
    { length: 12 },
    (_, level) => `l${level + 1}: &l${level + 1} [${Array(9).fill(`*l${level}`)}]`,
  );
  expect(problemsOf(['l0: &l0 x', ...levels].join('\n'))).toEqual([expect.stringContaining('Excessive alias count')]);
  expect(problemsOf(`a: ${'['.repeat(100)}${']'.repeat(100)}`)).toEqual([
    expect.stringContaining('nested more than 64 levels'),
  ]);
});

it('follows links without looping, takes any letter case of an extension, and skips hidden files', async () => {
  const folder = scratchFolder();
  const secret = (name: string) => `apiVersion: v1\r\nkind: Secret\r\nmetadata: { name: ${name} }\r\n`;
  mkdirSync(join(folder, '..data'));
  writeFileSync(join(folder, '..data/mounted.yaml'), secret('mounted'));
  symlinkSync('..data/mounted.yaml', join(folder, 'mounted.yaml'));
  symlinkSync('.', join(folder, 'loop'));
  symlinkSync('nowhere', join(folder, 'dangling.yaml'));
  writeFileSync(join(folder, 'WINDOWS.YML'), Buffer.from(`\uFEFF${secret('windows')}`, 'utf16le'));
  const snapshot = await Snapshot.read([folder]);
  expect([snapshot.problems, snapshot.list(SECRET).map(({ metadata }) => metadata.name)]).toEqual([
    [],
    ['windows', 'mounted'],
  ]);
});

it('makes a missing template an error, and a missing Secret a warning', async () => {
  const { errors, warnings } = await validate(snapshotOf(RULE));
  expect(errors.map(formatFileProblem)).toEqual([
    expect.stringMatching(/^m\.yaml:7: .*spec\.templateRef: ChannelTemplate "team" is not in these files/),
  ]);
  expect(warnings.map(formatFileProblem)).toEqual([
    expect.stringMatching(/^m\.yaml:6: .*spec\.tokenRef: Secret "discord"/),
  ]);
});
