import { expect, test } from 'vitest';
import { CONFIG_MAP, SECRET } from '../../src/api/resource.ts';
import { Semaphore } from '../../src/base/async.ts';
import { clusterTestbed } from '../support/testbed.ts';
import { connectAdapter } from './adapter.ts';
import { typeOf } from './admin.ts';

async function setUp() {
  const { site, namespace } = await clusterTestbed();
  const adapter = await connectAdapter(site);
  const add = (name: string) => site.admin.put({ kind: 'ConfigMap', metadata: { namespace, name } });
  const calls = (pattern: RegExp) => adapter.proxy.calls.filter((call) => pattern.test(call));
  const whenWatching = () => expect.poll(() => adapter.proxy.openCalls).toBe(1);
  return { ...adapter, site, namespace, add, calls, whenWatching };
}

/** A cluster with a full controller manager puts a ConfigMap of its own in every namespace. */
const ours = (names: string[]) => names.filter((name) => name !== 'kube-root-ca.crt');

test('lists a large collection in pages, then follows it', async () => {
  const { add, mirror, calls, site } = await setUp();
  const limit = new Semaphore(16);
  await Promise.all(Array.from({ length: 520 }, (_, index) => limit.run(() => add(`map-${index}`))));
  const maps = await mirror(CONFIG_MAP);
  expect(ours(maps.names())).toHaveLength(520);
  expect(calls(/limit=500/)).toHaveLength(2);

  await add('late');
  await site.remove('ConfigMap', 'map-7');
  await expect.poll(() => [maps.has('late'), maps.has('map-7')]).toEqual([true, false]);
  expect(calls(/watch=true/)).toEqual([expect.stringMatching(/allowWatchBookmarks=true.*timeoutSeconds=\d{3}/)]);
});

test('resumes without a list after a reset, a 500 and a stalled stream', async () => {
  const { add, mirror, proxy, clock, calls, whenWatching, metrics, cluster } = await setUp();
  const maps = await mirror(CONFIG_MAP);
  await whenWatching();
  proxy.cut();
  await add('a');
  await expect.poll(() => maps.has('a')).toBe(true);

  proxy.fault = () => 500;
  proxy.cut();
  await add('b');
  await expect.poll(metrics).toContain('rest_client_requests_total{code="500",method="GET"');
  await expect.poll(metrics).toContain('belfry_watch_up{kind="ConfigMap"} 0');
  expect(cluster.problem()).toBeUndefined();
  clock.freezeFor(5 * 60_000);
  expect(cluster.problem()).toMatch(/watch of configmaps keeps failing: .*500/);
  proxy.fault = undefined;
  await expect.poll(() => maps.has('b')).toBe(true);
  await expect.poll(() => cluster.problem()).toBeUndefined();

  proxy.stall();
  await add('c');
  await expect.poll(() => proxy.received).toContain('"name":"c"');
  expect(maps.has('c')).toBe(false);
  clock.skip(91_000);
  await expect.poll(() => maps.has('c')).toBe(true);
  expect(calls(/limit=/)).toHaveLength(1);
});

test('lists again after a 410, and sees what was deleted or replaced in the gap', async () => {
  const { add, mirror, proxy, site, whenWatching, metrics } = await setUp();
  await Promise.all(['kept', 'deleted', 'replaced'].map(add));
  const maps = await mirror(CONFIG_MAP);
  await whenWatching();
  proxy.stall();
  await Promise.all(['deleted', 'replaced'].map((name) => site.remove('ConfigMap', name)));
  const { metadata } = await add('replaced');
  const faults = [410];
  proxy.fault = () => faults.pop();
  proxy.cut();
  await expect.poll(() => ours(maps.names())).toEqual(['kept', 'replaced']);
  expect(maps.get('replaced')?.metadata.uid).toBe(metadata.uid);
  expect(await metrics()).toContain('belfry_watch_lists_total{kind="ConfigMap"} 2');
});

test('backs off from a server that keeps hanging up', async () => {
  const { mirror, proxy } = await setUp();
  const times: number[] = [];
  proxy.fault = (call) => (call.includes('watch=true') ? (times.push(performance.now()), 'hang up') : undefined);
  await mirror(CONFIG_MAP);
  await expect.poll(() => times.length).toBeGreaterThanOrEqual(4);
  expect(times[3]! - times[0]!).toBeGreaterThan(1100);
});

test('is never sent the contents of a Secret that nothing names', async () => {
  const { site, mirror, proxy } = await setUp();
  const secret = (name: string) => ({
    kind: 'Secret',
    metadata: { namespace: site.namespace, name },
    stringData: { key: 'hunter2' },
  });
  await site.admin.put(secret('listed'));
  const secrets = await mirror(SECRET);
  await site.admin.put(secret('watched'));
  await expect.poll(secrets.names).toEqual(['listed', 'watched']);
  expect(proxy.received).not.toContain(btoa('hunter2'));

  // Client-side apply copies them into the metadata, which is sent; there they are dropped.
  await site.apply([{ apiVersion: 'v1', ...secret('applied') }]);
  await expect.poll(() => secrets.has('applied')).toBe(true);
  expect(JSON.stringify([...secrets.values()])).not.toMatch(/hunter2|managedFields/);
});

test('counts an optional type as empty until it may be read, and refuses to start without a required one', async () => {
  const { mirror, proxy, clock, add, cluster } = await setUp();
  await add('a');
  proxy.fault = () => 403;
  const maps = await mirror({ ...CONFIG_MAP, optional: true });
  expect(maps.size).toBe(0);
  clock.freezeFor(10 * 60_000);
  expect(cluster.problem()).toBeUndefined();
  proxy.fault = undefined;
  clock.skip(0);
  await expect.poll(() => maps.has('a')).toBe(true);

  await expect(mirror(typeOf('Pod'))).rejects.toThrow(/cannot list resource "pods".*grant that/);
  proxy.fault = () => 404;
  await expect(mirror(typeOf('CertMonitor'))).rejects.toThrow(/does not serve CertMonitor.*install the CRDs/);
});

test('works on in the other namespaces when one may not be read', async () => {
  const { site, add } = await setUp();
  await add('a');
  const { mirror, clock, cluster } = await connectAdapter(site, { watchNamespaces: ['gone', site.namespace] });
  expect(ours((await mirror(CONFIG_MAP)).names())).toEqual(['a']);
  clock.freezeFor(10 * 60_000);
  expect(cluster.problem()).toBeUndefined();
});
