import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { CertMonitor } from '../../src/api/kinds/cert-monitor.ts';
import { PermanentError, TransientError } from '../../src/base/errors.ts';
import type { Controller } from '../../src/runtime/controller.ts';
import { conditionOf } from '../support/testbed.ts';
import { harness } from './harness.ts';

// The lifecycle knows no kind, so any will do to carry these controllers.
const object = (name: string, spec = {}, metadata = {}) => ({
  kind: 'CertMonitor',
  metadata: { name, ...metadata },
  spec: { commonName: 'example.test', ...spec },
});
const secret = (token: string) => ({ kind: 'Secret', metadata: { name: 'login' }, stringData: { token } });
const typesOf = (resource: any) => resource?.status.conditions?.map(({ type, status }: any) => `${type}=${status}`);

async function run(parts: Partial<Controller<any, any>> = {}) {
  const runs: string[] = [];
  const { reconcile = async () => ({ status: {}, message: 'Done' }) } = parts;
  const bed = await harness(() => ({
    ...parts,
    kind: CertMonitor,
    reconcile: (resource, context) => (runs.push(resource.metadata.name), reconcile(resource, context)),
  }));
  return { ...bed, runs };
}

it('writes status once, and not again when a run or a restart changes nothing', async () => {
  const bed = await run({ reconcile: async () => ({ status: {}, message: 'Done', againAfterMs: 1000 }) });
  bed.write('a', object('a'));
  await expect.poll(() => typesOf(bed.get('a'))).toEqual(['Ready=True']);
  await bed.settled();
  const written = bed.get('a');
  expect([written.status.observedGeneration, bed.runs.length]).toEqual([1, 1]);

  await bed.clock.advance(1000);
  await bed.restart();
  await expect.poll(() => bed.runs.length).toBe(3);
  await bed.settled();
  expect(bed.get('a')).toEqual(written);
  expect(bed.events()).toEqual([]);
});

it('stalls on a permanent error, retries any other, and lets neither stop a third object', async () => {
  let isDown = true;
  const bed = await run({
    async reconcile({ metadata }) {
      if (metadata.name === 'hopeless') throw new PermanentError('Refused', 'No');
      if (metadata.name === 'flaky' && isDown) throw new TransientError('Unreachable', 'Later');
      return { status: {}, message: 'Done' };
    },
  });
  bed.write('all', [object('hopeless'), object('flaky'), object('fine'), object('invalid', { port: 'https' })]);
  await expect
    .poll(() => ['hopeless', 'flaky', 'fine', 'invalid'].map((name) => typesOf(bed.get(name))))
    .toEqual([
      ['Ready=False', 'Stalled=True'],
      ['Ready=False', 'Reconciling=True'],
      ['Ready=True'],
      ['Ready=False', 'Stalled=True'],
    ]);
  await bed.settled();
  expect(['hopeless', 'flaky'].map((name) => bed.get(name).status.observedGeneration)).toEqual([1, -1]);
  expect(conditionOf(bed.get('invalid')).message).toMatch(/^spec\.port: must be a (whole )?number$/);

  isDown = false;
  await bed.clock.advance(750);
  await expect.poll(() => typesOf(bed.get('flaky'))).toEqual(['Ready=True']);
  expect(conditionOf(bed.get('flaky')).lastTransitionTime).toBe('2026-03-02T12:00:00Z');
  expect(bed.runs.toSorted()).toEqual(['fine', 'flaky', 'flaky', 'hopeless']);
  expect(await bed.metrics()).toContain(
    'controller_runtime_terminal_reconcile_errors_total{controller="certmonitor"} 2',
  );
});

it('moves lastTransitionTime only when the status flips', async () => {
  const bed = await run({
    async reconcile({ spec }) {
      if (spec.port === 3) throw new PermanentError('Refused', 'No');
      return { status: {}, message: `Port ${spec.port}` };
    },
  });
  const times = [];
  for (const port of [1, 2, 3]) {
    bed.write('a', object('a', { port }));
    await expect.poll(() => bed.get('a')?.status.observedGeneration).toBe(port);
    times.push(conditionOf(bed.get('a')).lastTransitionTime);
    await bed.clock.advance(60_000);
  }
  expect(times).toEqual(['2026-03-02T12:00:00Z', '2026-03-02T12:00:00Z', '2026-03-02T12:02:00Z']);
});

it('wakes the users of a Secret when it appears or changes', async () => {
  const bed = await run({
    reconcile: async (_resource, { references }) => ({
      status: {},
      message: await references.secret({ name: 'login', key: 'token' }, 'spec.tokenRef'),
    }),
  });
  const message = () => conditionOf(bed.get('a'))?.message;
  bed.write('a', object('a'));
  await expect.poll(message).toContain('spec.tokenRef: Secret "login" not found in namespace "default"');
  for (const token of ['first', 'second']) {
    bed.write('secret', secret(`${token}\n`));
    await expect.poll(message).toBe(token);
  }
  expect(await bed.store.db.selectFrom('directory_objects').select('kind').execute()).toEqual([
    { kind: 'CertMonitor' },
  ]);
});

it('does no work while suspended, and runs once per value of the reconcile annotation', async () => {
  const requests: boolean[] = [];
  const bed = await run({
    reconcile: async (_resource, { requested }) => (requests.push(requested), { status: {}, message: 'Done' }),
  });
  bed.write('a', object('a', { suspend: true }));
  await expect.poll(() => conditionOf(bed.get('a'))?.reason).toBe('Suspended');
  bed.write('a', object('a', {}, { annotations: { 'belfry.dev/reconcile': 'one' } }));
  await expect.poll(() => bed.get('a').status.lastHandledReconcileAt).toBe('one');
  await bed.restart();
  await expect.poll(() => requests).toEqual([true, false]);
});

it('holds a deleted object until its clean-up succeeds, also when it was deleted while the operator was down', async () => {
  const seen: unknown[] = [];
  const bed = await run({
    reconcile: async () => (seen.push(bed.get('a').metadata.finalizers), { status: {}, message: 'Done' }),
    finalizer: {
      isNeeded: () => true,
      async finalize() {
        if (seen.push('finalize') < 3) throw new TransientError('Unreachable', 'Later');
      },
    },
  });
  bed.write('a', object('a'));
  await expect.poll(() => typesOf(bed.get('a'))).toEqual(['Ready=True']);
  await bed.restart(() => bed.remove('a'));
  await expect.poll(() => conditionOf(bed.get('a')).reason).toBe('Unreachable');
  await bed.settled();
  await bed.clock.advance(750);
  await expect.poll(() => bed.get('a')).toBeUndefined();
  expect(seen).toEqual([['belfry.dev/finalizer'], 'finalize', 'finalize']);
});

it.each([
  [
    'its Secret is gone',
    0,
    (context: any) => context.references.secret({ name: 'login', key: 'token' }, 'spec.tokenRef'),
  ],
  ['it has failed for 15 minutes', 15 * 60_000, () => Promise.reject(new Error('down'))],
])('lets go of a deleted object, with a warning, when %s', async (_name, waitMs, cleanUp) => {
  const bed = await run({ finalizer: { isNeeded: () => true, finalize: (_resource, context) => cleanUp(context) } });
  bed.write('a', object('a'));
  await expect.poll(() => typesOf(bed.get('a'))).toEqual(['Ready=True']);
  bed.remove('a');
  await expect.poll(() => bed.events()).not.toEqual([]);
  await bed.settled();
  await bed.clock.advance(waitMs);
  await expect.poll(() => bed.get('a')).toBeUndefined();
  expect(bed.events()).toContain('CleanupAbandoned');
});

it('keeps the last good object when its file turns bad, across a restart too', async () => {
  const bed = await run();
  const problems = () => bed.logs.flatMap(({ problem }) => problem ?? []);
  bed.write('a', object('a', { port: 8443 }));
  await expect.poll(() => typesOf(bed.get('a'))).toEqual(['Ready=True']);

  bed.write('a', object('a', { port: 'https' }));
  await expect.poll(() => problems().at(-1)).toMatch(/a\.yaml:7: CertMonitor\/a: spec\.port: must be/);
  await bed.restart(() => writeFileSync(join(bed.folder, 'a.yaml'), 'spec: [unclosed'));
  expect(problems().at(-1)).toContain('not valid YAML');
  expect(bed.get('a')).toMatchObject({ metadata: { generation: 1 }, spec: { port: 8443 } });

  bed.write('a', object('a', { port: 9443 }));
  await expect.poll(() => bed.get('a').status.observedGeneration).toBe(2);
});
