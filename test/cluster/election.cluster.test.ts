import { request } from 'undici';
import { expect, test } from 'vitest';
import { Receiver } from '../../src/api/kinds/receiver.ts';
import { aborted } from '../../src/base/async.ts';
import { clusterTestbed } from '../support/testbed.ts';
import { connectAdapter } from './adapter.ts';
import type { KubernetesSite } from './site.ts';

async function candidate(site: KubernetesSite, { shard, drain }: { shard?: string; drain?: Promise<void> } = {}) {
  const adapter = await connectAdapter(site, { leaderElect: true, shard });
  let term: AbortSignal | undefined;
  const ended = adapter
    .election!.run(async (signal) => {
      term = signal;
      await aborted(signal);
      await drain;
    }, adapter.stop.signal)
    .then(
      () => 'stopped',
      (error: Error) => error.message,
    );
  const isLeading = () => term?.aborted === false;
  const reads = () => adapter.proxy.calls.filter((call) => /^GET .*leases/.test(call)).length;
  return {
    ...adapter,
    ended,
    isLeading,
    term: () => term,
    whenLeading: () => expect.poll(isLeading).toBe(true),
    /** Waits until it has read the Lease and acted on what it read. */
    async whenPolled() {
      const before = reads();
      await expect.poll(reads).toBeGreaterThan(before + 1);
    },
  };
}

test('hands over only once the leader has drained, and keeps a Lease for each shard', async () => {
  const { site } = await clusterTestbed();
  let finish!: () => void;
  const first = await candidate(site, { drain: new Promise((resolve) => (finish = resolve)) });
  await first.whenLeading();
  const [second, shard] = await Promise.all([candidate(site), candidate(site, { shard: 'a' })]);
  await shard.whenLeading();
  expect(await first.metrics()).toContain('leader_election_master_status{name="belfry"} 1');
  expect(await shard.metrics()).toContain('leader_election_master_status{name="belfry-shard-a"} 1');

  first.stop.abort();
  await second.whenPolled();
  expect(await second.metrics()).toContain('leader_election_master_status{name="belfry"} 0');
  finish();
  expect(await first.ended).toBe('stopped');
  await second.whenLeading();
  expect((await site.get('Lease', 'belfry')).spec).toMatchObject({ leaseTransitions: 1, leaseDurationSeconds: 35 });
});

test('a leader that is cut off stops before a standby takes over', async () => {
  const { site } = await clusterTestbed();
  const leader = await candidate(site);
  await leader.whenLeading();
  leader.proxy.fault = () => 'hang';
  const standby = await candidate(site);
  await standby.whenPolled();

  leader.clock.skip(28_000);
  expect(await leader.ended).toBe('lost the Lease: it could not be renewed in time');
  standby.clock.skip(20_000);
  await standby.whenPolled();
  expect(standby.isLeading()).toBe(false);
  standby.clock.skip(15_000);
  await standby.whenLeading();
});

test('a leader that thaws sends nothing, though none of its timers has fired', async () => {
  const { site, namespace } = await clusterTestbed();
  const [writer, caller] = await Promise.all([candidate(site), candidate(site, { shard: 'a' })]);
  await Promise.all([writer.whenLeading(), caller.whenLeading()]);

  writer.clock.freezeFor(30_000);
  const object = { ...Receiver, metadata: { namespace, name: 'a', uid: '1', resourceVersion: '1' } };
  await expect(writer.cluster.writeStatus(Receiver, object, {})).rejects.toThrow('lost the Lease');

  caller.clock.freezeFor(30_000);
  await expect(request(`${caller.proxy.url}/stale`, { signal: caller.term() })).rejects.toThrow('lost the Lease');
  expect([...writer.proxy.calls, ...caller.proxy.calls].join()).not.toMatch(/status|stale/);
});

test('a leader restores a deleted Lease, and yields one that was given to another', async () => {
  const { site, namespace } = await clusterTestbed();
  const leader = await candidate(site);
  await leader.whenLeading();
  await site.remove('Lease', 'belfry');
  leader.clock.skip(5000);
  await expect.poll(() => site.get('Lease', 'belfry')).toBeDefined();
  expect(leader.isLeading()).toBe(true);

  await site.admin.put({ kind: 'Lease', metadata: { namespace, name: 'belfry' }, spec: { holderIdentity: 'other' } });
  leader.clock.skip(5000);
  expect(await leader.ended).toBe('lost the Lease: it is now held by "other"');
});

test('says so when it may not use a Lease', async () => {
  const { site } = await clusterTestbed();
  const { election, stop } = await connectAdapter(site, { leaderElect: true, operatorNamespace: 'default' });
  await expect(election!.run(aborted, stop.signal)).rejects.toThrow(/--leader-elect needs a Lease.*cannot get/);
});
