import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { issue, PRIVATE_KEY } from '../standins/ct/certificates.ts';
import { startCertSpotter } from '../standins/ct/certspotter.ts';
import { startLog, startLogList } from '../standins/ct/logs.ts';
import { startTlsServer } from '../support/certificates.ts';
import { lacksDnsServers, startDnsServers } from '../support/dns-server.ts';
import { belfry, ROOT } from '../support/process.ts';
import { conditionOf, testbed } from '../support/testbed.ts';
import { webhookSink } from '../support/webhook-sink.ts';

const object = (kind: string, name: string, spec: object) => ({ kind, metadata: { name }, spec });

it.skipIf(lacksDnsServers())(
  'alerts on a CAA violation that Cert Spotter shows, and grades the namespace down',
  async () => {
    const [bed, spotter, webhook] = [await testbed(), await startCertSpotter(), await webhookSink()];
    const dns = await startDnsServers({ 'shop.test': '@ CAA 0 issue "letsencrypt.org"', 'down.shop.test': null });
    const served = spotter.add(issue(['www.shop.test'], { organization: 'Zoë, Inc.' }));
    const site = await startTlsServer({ key: PRIVATE_KEY, cert: new X509Certificate(served.certificate).toString() });
    onTestFinished(async () => void (await Promise.all([spotter.close(), dns.stop(), site.close(), webhook.close()])));
    await bed.apply(readFileSync(`${ROOT}examples/rules/transparency.yaml`, 'utf8'));
    await bed.apply([
      object('AlertTemplate', 'oncall', { destinations: [{ webhook: { url: webhook.url } }] }),
      object('CtMonitor', 'shop', { domain: 'shop.test', interval: '1s' }),
      object('CertMonitor', 'www', {
        commonName: 'www.shop.test',
        targets: ['127.0.0.1'],
        port: site.port,
      }),
    ]);
    await bed.start(['--cert-spotter-url', spotter.url, '--dns-resolvers', dns.resolver]);
    await bed.ready('CtMonitor', 'shop');
    const status = async () => (await bed.get('CtMonitor', 'shop')).status;
    await expect.poll(status).toMatchObject({ issuances: 1, recent: [{ deployed: true }], proposed: { cert: [] } });

    spotter.add(issue(['www.shop.test']));
    spotter.add(issue(['down.shop.test']));
    spotter.add(issue(['*.shop.test']));
    spotter.add(issue(['odd.shop.test'], { organization: 'Unheard Of' }));
    spotter.add(issue(['login.shop.test'], { organization: 'Unheard Of' }), ['other.test']);
    const heard = () =>
      webhook.requests
        .map(({ json: { rule_name, event_data: data } }) => `${rule_name} ${data.matched_names} ${data.caa.status}`)
        .sort();
    await expect
      .poll(heard)
      .toEqual([
        'ct-caa-violation login.shop.test unauthorized',
        'ct-new-name down.shop.test unknown',
        'ct-new-wildcard *.shop.test authorized',
        'ct-unexpected-issuer odd.shop.test unknown',
      ]);
    await expect.poll(status).toMatchObject({ issuances: 6, unauthorized: 1 });
    expect(conditionOf({ status: await status() }, 'Authorized').reason).toBe('CaaViolation');

    const json = await belfry(['report', '--state', bed.state, '-o', 'json']);
    const [report] = JSON.parse(json.stdout);
    expect([json.code, report.namespace, report.categories[1].score]).toEqual([0, bed.namespace, 40]);
    expect(report.findings).toContainEqual(expect.objectContaining({ kind: 'CtMonitor', reason: 'CaaViolation' }));
    const text = await belfry(['report', '--state', bed.state, '--fail-under', 'A']);
    expect(text).toMatchObject({ code: 1, stdout: expect.stringMatching(/CT +20% +1 +40 +F +-40 ct-caa-violation/) });

    await bed.apply(
      object('SummarySchedule', 'weekly', { report: { templateRef: { name: 'oncall' }, times: ['* * * * * *'] } }),
    );
    await expect
      .poll(() => webhook.accepted().find((body) => body.event_data.type === 'report')?.event_data)
      .toMatchObject({ grade: report.grade, payload: { categories: report.categories } });
  },
);

it('tails both kinds of log once for all monitors, and tells each issuance once across a crash', async () => {
  const [bed, webhook] = [await testbed(), await webhookSink()];
  const logs = [
    await startLog('rfc6962'),
    await startLog('tiled'),
    await startLog('tiled', { name: 'retired' }),
  ] as const;
  const [classic, tiled, retired] = logs;
  retired.listed.state = { retired: {} };
  const list = await startLogList([...logs]);
  onTestFinished(async () => void (await Promise.all([list, webhook, ...logs].map((server) => server.close()))));
  classic.add(issue(['old.shop.test']));
  const tailing = { source: 'logs', caa: { check: false } };
  await bed.apply([
    object('AlertTemplate', 'all', { destinations: [{ webhook: { url: webhook.url } }] }),
    object('AlertRule', 'all', { module: 'ct', condition: 'true', severity: 'low', templateRef: { name: 'all' } }),
    object('CtMonitor', 'wide', { domain: 'shop.test', ...tailing }),
    object('CtMonitor', 'exact', { domain: 'pay.shop.test', match: 'exact', ...tailing }),
  ]);
  const flags = ['--ct-tail', '--ct-log-list-url', list.listUrl, '--ct-tail-interval', '200ms'];
  const first = await bed.start(flags);
  await expect.poll(async () => (await first.metrics()).match(/^belfry_ct_log_lag_entries.* 0$/gm)?.length).toBe(2);

  // A delivery that the crash interrupts is repeated, under the same id.
  const heard = () =>
    [...new Map(webhook.requests.map(({ json }) => [json.alert_id, json.event_data])).values()]
      .map(({ domain, matched_names, error }) => `${domain} ${error || matched_names}`)
      .sort();
  const issued = tiled.add(classic.add(issue(['pay.shop.test'])));
  await expect.poll(heard).toEqual(['pay.shop.test pay.shop.test', 'shop.test pay.shop.test']);

  await first.stop('SIGKILL');
  tiled.add(issued, 'certificate');
  tiled.add(issue(['missed.shop.test']));
  await bed.start(flags);
  await expect
    .poll(heard)
    .toEqual(['pay.shop.test pay.shop.test', 'shop.test missed.shop.test', 'shop.test pay.shop.test']);
  expect(retired.requests).toEqual([]);

  const lookups = async () => conditionOf(await bed.get('CtMonitor', 'wide'), 'LookupSucceeded');
  tiled.fault = () => ({ status: 500 });
  await expect.poll(lookups).toMatchObject({ status: 'False', message: '1 of 2 logs cannot be read' });
  await expect.poll(heard).toContain('shop.test 1 of 2 logs cannot be read');
  tiled.fault = undefined;
  await expect.poll(lookups).toMatchObject({ status: 'True' });
});
