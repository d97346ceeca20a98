import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { lacksProgram } from '../support/prerequisites.ts';
import { freePort } from '../support/process.ts';
import { conditionOf, testbed } from '../support/testbed.ts';
import { webhookSink } from '../support/webhook-sink.ts';

const ALERTMANAGER = 'prometheus-alertmanager';
const secret = (token: string) => ({ kind: 'Secret', metadata: { name: 'hook' }, stringData: { token } });

async function startAlertmanager(folder: string, url: string, credentials: string) {
  const config = join(folder, 'alertmanager.yaml');
  const receivers = [{ name: 'belfry', webhook_configs: [{ url, http_config: { authorization: { credentials } } }] }];
  writeFileSync(
    config,
    stringify({ route: { receiver: 'belfry', group_wait: '10ms', group_interval: '200ms' }, receivers }),
  );
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [
    `--config.file=${config}`,
    `--storage.path=${folder}`,
    `--web.listen-address=${address}`,
    '--cluster.listen-address=',
  ];
  const child = spawn(ALERTMANAGER, flags, { stdio: 'ignore' });
  const closed = once(child, 'close');
  onTestFinished(async () => void (child.kill(), await closed));
  await expect.poll(async () => (await fetch(`http://${address}/-/ready`)).status).toBe(200);
  return (alert: object) =>
    fetch(`http://${address}/api/v2/alerts`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify([alert]),
    });
}

it.skipIf(lacksProgram(ALERTMANAGER))(
  "carries Alertmanager's alert from firing to resolved, and follows its Secret",
  async () => {
    const [bed, sink] = [await testbed(), await webhookSink()];
    onTestFinished(() => sink.close());
    await bed.apply(`
    kind: Receiver
    metadata: {name: prometheus}
    spec: {format: alertmanager, secretRef: {name: hook}}
---
    kind: AlertTemplate
    metadata: {name: oncall}
    spec: {destinations: [{webhook: {url: "${sink.url}"}}]}
---
    kind: AlertRule
    metadata: {name: warnings}
    spec: {module: event, condition: severity == "warning", severity: medium, sendResolved: true, templateRef: {name: oncall}}
  `);
    const operator = await bed.start();
    await expect
      .poll(async () => conditionOf(await bed.get('Receiver', 'prometheus'))?.reason)
      .toBe('ReferenceNotFound');
    await bed.apply(secret('first'));
    const url = operator.url + (await bed.ready('Receiver', 'prometheus')).status.path;
    await bed.ready('AlertRule', 'warnings');

    const raise = await startAlertmanager(bed.folder, url, 'first');
    const alert = { labels: { alertname: 'DiskFull', severity: 'warning' }, annotations: { summary: 'Disk is full' } };
    const heard = () => sink.requests.map(({ json: { event_data: data } }) => `${data.title}: ${data.status}`);
    await raise(alert);
    await expect.poll(heard).toEqual(['Disk is full: firing']);
    // Another alert in the group makes Alertmanager send the first one again.
    await raise({ labels: { alertname: 'Slow', severity: 'warning' } });
    await expect.poll(heard).toEqual(['Disk is full: firing', 'Slow: firing']);
    await raise({ ...alert, endsAt: new Date().toISOString() });
    await expect.poll(heard).toEqual(['Disk is full: firing', 'Slow: firing', 'Disk is full: resolved']);

    const post = async (token: string) =>
      (
        await fetch(`${url}/api/v2/alerts`, {
          method: 'POST',
          headers: { authorization: `Bearer ${token}` },
          body: '[]',
        })
      ).status;
    await bed.apply(secret('second'));
    await expect.poll(() => post('first')).toBe(401);
    expect(await post('second')).toBe(200);
  },
);
