import { expect, it } from 'vitest';
import { CertMonitor } from '../../src/api/kinds/cert-monitor.ts';
import { monitorController, nextLookAt } from '../../src/controllers/monitor.ts';
import { readHistory } from '../../src/store/monitors.ts';
import { conditionOf } from '../support/testbed.ts';
import { harness } from './harness.ts';

const HOUR_MS = 3_600_000;
const key = { kind: 'CertMonitor', namespace: 'default', name: 'a' };
const object = {
  kind: 'CertMonitor',
  metadata: { name: 'a' },
  spec: { commonName: 'example.test', interval: '1h', areas: ['shop'] },
};

async function watch() {
  const world = { subjects: ['one', 'two'], isSinkDown: false, looks: 0, published: [] as string[] };
  const bed = await harness((services) =>
    monitorController<any, any, null, any, null, 'subjects'>(
      {
        kind: CertMonitor,
        module: 'cert',
        gauges: { subjects: { help: 'Subjects.' } },
        inputs: async () => null,
        async look() {
          world.looks++;
          const findings = world.subjects.map((subject) => ({
            type: 'scan',
            subject,
            fingerprint: subject,
            nature: 'state' as const,
            data: {},
          }));
          return { findings, status: {}, message: world.subjects.join(), verdicts: [], memory: null };
        },
        samples: ({ states }) => [{ gauge: 'subjects', value: states.length }],
      },
      {
        ...services,
        events: {
          async publish(events) {
            if (world.isSinkDown) throw new Error('the disk is full');
            world.published.push(...events.map(({ nature, subject, areas }) => `${nature} ${subject} in ${areas}`));
          },
        },
      },
    ),
  );
  bed.write('a', object);
  await expect.poll(() => conditionOf(bed.get('a'))?.message).toBe('one,two');
  await bed.settled();
  return { bed, world };
}

it('does not look again after a restart, yet has its metrics back', async () => {
  const { bed, world } = await watch();
  await bed.restart();
  await expect.poll(bed.metrics).toContain('subjects{namespace="default",name="a"} 2');
  await bed.settled();
  expect(world.looks).toBe(1);
  await bed.clock.advance(HOUR_MS);
  await expect.poll(() => world.looks).toBe(2);
  await bed.settled();
  expect((await readHistory(bed.store.db, key, { offset: 0, limit: 10 })).total).toBe(2);
});

it('ends a state whose subject is gone, and loses nothing when publishing fails', async () => {
  const { bed, world } = await watch();
  Object.assign(world, { subjects: ['one'], isSinkDown: true, published: [] });
  await bed.clock.advance(HOUR_MS);
  await expect.poll(() => conditionOf(bed.get('a')).message).toBe('the disk is full');
  await bed.settled();
  world.isSinkDown = false;
  await bed.clock.advance(15 * 60_000);
  await expect.poll(() => world.published).toEqual(['state one in default,shop', 'ended two in default,shop']);
});

it.each(['running', 'down'])('forgets a monitor that is deleted while the operator is %s', async (when) => {
  const { bed, world } = await watch();
  if (when === 'down') await bed.restart(() => bed.remove('a'));
  else bed.remove('a');
  await expect.poll(async () => (await readHistory(bed.store.db, key, { offset: 0, limit: 1 })).total).toBe(0);
  expect(world.published.slice(2)).toEqual(['ended one in default,shop', 'ended two in default,shop']);
  expect(await bed.metrics()).not.toContain('subjects{');
});

it('spreads monitors over the last tenth of their interval', () => {
  const look = { lookedAt: 0, inputs: '', states: [], result: { status: {}, message: '', verdicts: [], memory: null } };
  const minutes = Array.from({ length: 200 }, (_, index) =>
    Math.floor(nextLookAt(`default/m-${index}`, HOUR_MS, look) / 60_000),
  );
  expect([...new Set(minutes)].sort()).toEqual([54, 55, 56, 57, 58, 59]);
});
