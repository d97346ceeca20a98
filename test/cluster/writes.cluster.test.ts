import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Receiver } from '../../src/api/kinds/receiver.ts';
import { FINALIZER, GROUP } from '../../src/api/resource.ts';
import { clusterTestbed } from '../support/testbed.ts';
import { grant } from './account.ts';
import { connectAdapter } from './adapter.ts';

async function setUp() {
  const { site, namespace } = await clusterTestbed();
  const spec = { format: 'json', secretRef: { name: 'hook', key: 'token' } };
  const put = (change: object = {}) =>
    site.admin.put({ kind: 'Receiver', metadata: { namespace, name: 'hook' }, spec: { ...spec, ...change } });
  return { ...(await connectAdapter(site)), site, namespace, put, object: await put() };
}

test('replaces a whole status in one request, and never writes it on a namesake', async () => {
  const { cluster, proxy, site, put, object } = await setUp();
  await cluster.writeStatus(Receiver, object, { observedGeneration: 1, lastHandledReconcileAt: 'old' });
  await put({ suspend: true });
  proxy.calls.length = 0;
  const stored = await cluster.writeStatus(Receiver, object, { observedGeneration: 2 });
  expect(stored?.status).toEqual({ observedGeneration: 2 });
  expect(proxy.calls).toHaveLength(1);
  await expect(cluster.writeStatus(Receiver, object, { observedGeneration: 'x' })).rejects.toThrow(
    /observedGeneration/,
  );

  await site.remove('Receiver', 'hook');
  expect(await cluster.writeStatus(Receiver, object, { observedGeneration: 3 })).toBeUndefined();
  await put();
  expect(await cluster.writeStatus(Receiver, object, { observedGeneration: 3 })).toBeUndefined();
  expect((await site.get('Receiver', 'hook')).status).toEqual({ observedGeneration: -1 });
  expect(proxy.connections).toBeLessThanOrEqual(2);
});

test('sets finalizers only on the version that was read', async () => {
  const { cluster, site, object } = await setUp();
  await cluster.setFinalizers(Receiver, object, [FINALIZER]);
  await expect(cluster.setFinalizers(Receiver, object, [])).rejects.toMatchObject({ reason: 'Conflict' });
  await site.remove('Receiver', 'hook');
  expect(await cluster.setFinalizers(Receiver, await site.get('Receiver', 'hook'), [])).toBeUndefined();
  expect(await site.get('Receiver', 'hook')).toBeUndefined();
});

test('reads Secrets and ConfigMaps, through a 429, a reset and a replaced token', async () => {
  const { cluster, proxy, site, namespace } = await setUp();
  const key = { namespace, name: 'data' };
  await site.admin.put({ kind: 'Secret', metadata: key, stringData: { token: 'één' } });
  await site.admin.put({ kind: 'ConfigMap', metadata: key, data: { text: 'één' }, binaryData: { raw: '/wA=' } });
  const faults = [429, 'reset' as const];
  proxy.fault = () => faults.pop();
  expect(await cluster.readSecret(key)).toEqual({ token: Buffer.from('één') });
  expect(await cluster.readConfigMap(key)).toEqual({ text: Buffer.from('één'), raw: Buffer.from([255, 0]) });
  expect(await cluster.readSecret({ namespace, name: '../configmaps/data' }).catch(() => undefined)).toBeUndefined();

  faults.push(401);
  await expect(cluster.readSecret(key)).rejects.toThrow('401');
  writeFileSync(site.tokenFile, `${await site.admin.token(namespace, 'belfry')}\n`);
  faults.push(401);
  expect(await cluster.readSecret(key)).toEqual({ token: Buffer.from('één') });
});

test('writes Events that kubectl describe finds, and counts repeats', async () => {
  const { cluster, site, namespace, object } = await setUp();
  for (let times = 0; times < 3; times++)
    cluster.emit(object, { type: 'Warning', reason: 'Trouble', message: 'again' });
  await expect.poll(() => site.admin.list('Event', namespace)).toMatchObject([{ reason: 'Trouble', count: 3 }]);
  expect(await site.admin.kubectl(['describe', 'receivers.belfry.dev', 'hook', '-n', namespace])).toMatch(
    /Warning +Trouble .*x3.* belfry +again/,
  );
});

test("reviews a token's rights by RBAC", async () => {
  const { reviewAccess, site, namespace } = await setUp();
  const account = { namespace, name: 'reader' };
  await site.admin.put({ kind: 'ServiceAccount', metadata: account });
  await grant(site.admin, account, {
    ...account,
    rules: [{ apiGroups: [GROUP], resources: ['receivers'], verbs: ['list'] }],
  });
  const token = await site.admin.token(namespace, 'reader');
  const request = { verb: 'list', group: GROUP, resource: 'receivers', namespace };
  const user = `system:serviceaccount:${namespace}:reader`;
  expect(await reviewAccess!(token, request)).toEqual({ outcome: 'allowed', user });
  expect(await reviewAccess!(token, { ...request, namespace: 'default' })).toEqual({ outcome: 'denied', user });
  expect(await reviewAccess!('made-up', request)).toEqual({ outcome: 'unauthenticated' });
});
