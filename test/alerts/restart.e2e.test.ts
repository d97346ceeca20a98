import { statSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { makePki, startTlsServer } from '../support/certificates.ts';
import { lacksProgram } from '../support/prerequisites.ts';
import { belfry, execute } from '../support/process.ts';
import { onCluster, testbed } from '../support/testbed.ts';
import { sink } from './harness.ts';
import { manifest, post, receiver, rule, template } from './objects.ts';

test('a scan that came before its rule alerts once, across a kill, and resolves on renewal', async () => {
  const pki = makePki();
  const names = ['api.example.test'];
  const [bed, hook, server] = await Promise.all([testbed(), sink(), startTlsServer(pki.issue({ names, days: 5 }))]);
  onTestFinished(() => server.close());
  const spec = {
    commonName: names[0],
    port: server.port,
    targets: ['127.0.0.1'],
    rootCA: pki.root.pem,
    deepScan: false,
  };
  const scan = async (token: string) => {
    await bed.apply(manifest('CertMonitor', 'api', spec, { annotations: { 'belfry.dev/reconcile': token } }));
    await expect.poll(async () => (await bed.get('CertMonitor', 'api'))?.status?.lastHandledReconcileAt).toBe(token);
  };
  const operator = await bed.start();
  await scan('first');

  hook.answer('hang');
  const condition = '!has_error && validity_days < 30';
  await bed.apply([rule('expiring', { module: 'cert', condition, sendResolved: true }), template([hook.destination])]);
  await expect.poll(() => hook.requests).toHaveLength(1);
  await operator.stop('SIGKILL');
  hook.answer(200);
  await bed.start();
  await scan('second');
  server.serve(pki.issue({ names, days: 90 }));
  await scan('third');

  await expect.poll(() => hook.accepted().map(({ state }) => state)).toEqual(['firing', 'resolved']);
  expect(hook.requests[1]?.headers['idempotency-key']).toBe(hook.requests[0]?.headers['idempotency-key']);
  const { stdout } = await belfry(['history', '--state', bed.state, '--status', 'deduplicated']);
  expect(stdout.trimEnd().split('\n').slice(1)).toEqual([
    expect.stringMatching(
      / expiring +medium +oncall +webhook 127\S+ +sent .*api\.example\.test.* 1 duplicate suppressed$/,
    ),
  ]);
});

test.skipIf(onCluster || lacksProgram('prlimit', 'util-linux'))(
  'a full disk gives 503, and no acknowledged alert is lost',
  async () => {
    const [bed, hook] = await Promise.all([testbed(), sink()]);
    await bed.apply([...receiver, rule('all'), template([hook.destination])]);
    const operator = await bed.start();
    await bed.ready('AlertRule', 'all');
    const limitFiles = (bytes: number | string) =>
      execute('prlimit', [`--pid=${operator.child.pid}`, `--fsize=${bytes}:`]);
    await limitFiles(statSync(`${bed.state}/belfry.db-wal`).size + 300_000);

    const acknowledged: string[] = [];
    let status = 200;
    while (status === 200) {
      const title = `alert-${acknowledged.length}`;
      status = await post(operator.url, bed.namespace, { title });
      if (status === 200) acknowledged.push(title);
    }
    expect([status, acknowledged.length > 0]).toEqual([503, true]);

    await limitFiles('unlimited');
    expect(await post(operator.url, bed.namespace, { title: 'after' })).toBe(200);
    await expect.poll(hook.heard).toEqual([...acknowledged, 'after']);
  },
);
