import { expect, onTestFinished, test } from 'vitest';
import { makePki, startTlsServer } from '../support/certificates.ts';
import { belfry } from '../support/process.ts';
import { testbed } from '../support/testbed.ts';
import { sink } from './harness.ts';
import { manifest, rule, template } from './objects.ts';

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
