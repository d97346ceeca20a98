import { expect, it, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { KINDS } from '../../src/api/kinds.ts';
import { grant } from '../cluster/account.ts';
import { lacksPostgres, startPostgres } from '../support/postgres.ts';
import { manifestsOf } from '../support/site.ts';
import { clusterTestbed } from '../support/testbed.ts';
import { apiClient } from './client.ts';
import { startCast } from './stage.ts';

const reading = (resources: string[], apiGroup = 'belfry.dev') => ({
  apiGroups: [apiGroup],
  resources,
  verbs: ['get', 'list'],
});
const EVERYTHING = reading(KINDS.map(({ plural }) => plural));
const object = (kind: string, name: string, spec: object, namespace?: string) => ({
  kind,
  metadata: { name, namespace },
  spec,
});

it.skipIf(lacksPostgres())('gives each token only what its roles allow, on a replica that does not lead', async () => {
  const [bed, postgres] = [await clusterTestbed(), await startPostgres()];
  const { admin } = bed.site;
  const [home, shop] = [bed.namespace, `shop-${bed.namespace.slice(-6)}`];
  const cast = await startCast(shop);
  onTestFinished(async () => void (await Promise.all([cast.close(), postgres.close()])));
  const destinations = [{ webhook: { url: 'http://127.0.0.1:9/' } }];
  const rule = { module: 'cert', condition: 'validity_days == 26', templateRef: { name: 'oncall' } };
  await bed.apply([
    ...cast.objects,
    { kind: 'ConfigMap', metadata: { name: 'words' }, data: { 'partials.json': '{"hello": "confidential"}' } },
    object('AlertRule', 'fleet', {
      ...rule,
      namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': shop } },
    }),
    object('AlertRule', 'own', rule, shop),
    object('AlertTemplate', 'oncall', { destinations }, shop),
  ]);
  const flags = [...cast.runArguments, '--leader-elect', `--database-url=${await postgres.createDatabase()}`];
  const leader = await bed.start(flags);
  await bed.ready('AlertRule', 'fleet');
  const [standby] = await Promise.all([bed.start(flags), cast.play(bed.site, leader.url)]);

  async function clientOf(name: string, namespace: string | undefined, ...rules: object[]) {
    await admin.put({ kind: 'ServiceAccount', metadata: { name, namespace: shop } });
    await grant(admin, { namespace: shop, name }, { name: `${shop}-${name}`, namespace, rules });
    return apiClient(standby.url, await admin.token(shop, name));
  }
  const [tenant, owner, certificates, root] = await Promise.all([
    clientOf('tenant', shop, EVERYTHING),
    clientOf('owner', home, EVERYTHING),
    clientOf('certificates', home, reading(['certmonitors', 'autocreaterules'])),
    clientOf('root', undefined, EVERYTHING, reading(['configmaps'], '')),
  ]);

  const messages = {
    configMapRefs: [{ name: 'words' }],
    entries: [{ type: 'cert', template: { content: '{{> hello}}' } }],
  };
  const manifest = stringify(manifestsOf(object('AlertTemplate', 'draft', { destinations, messages }, home))[0]);
  const lists = ['overview', 'reports', 'monitors', 'cert-watcher/monitors', 'alerts', 'summaries', 'autocreate/rules'];
  const singles = [
    ...[
      'CertMonitor/_/api',
      'RdapMonitor/_/example-com',
      'DnsMonitor/_/example-com',
      'CtMonitor/_/example-com',
    ].flatMap((path) => [`monitors/${path}`, `monitors/${path}/history`]),
    ...[
      'cert-watcher/monitors/_:api',
      'cert-watcher/history/_:api',
      'autocreate/rules/_/teams',
      'autocreate/rules/_/teams/plan',
    ],
  ].map((path) => path.replace('_', home));
  const trials = ['cert', 'rdap', 'dns', 'ct'].map((module) => ({ module, condition: 'true' }));

  // Each route has something of the operator's namespace to give, and gives none of it to the other's token.
  for (const path of lists) {
    expect((await owner.ask(path)).text, path).toContain(home);
    // A grade names the rule that cost it points, wherever that rule lives.
    expect(JSON.stringify(await tenant.get(path)).replace(`${home}/fleet (medium) fired`, ''), path).not.toContain(
      home,
    );
    expect((await tenant.ask(`${path}?namespace=${home}`)).status, path).toBe(403);
  }
  for (const path of singles)
    expect([(await owner.ask(path)).status, (await tenant.ask(path)).status], path).toEqual([200, 403]);
  for (const trial of trials) expect((await owner.ask('workbench/rule', trial)).text).toContain(home);
  for (const trial of [...trials, { module: 'event', condition: 'true' }]) {
    expect(JSON.stringify(await tenant.get('workbench/rule', trial))).not.toContain(home);
    expect((await tenant.ask('workbench/rule', { ...trial, namespace: home })).status).toBe(403);
  }
  expect((await tenant.ask(`monitors/CertMonitor/${home}/absent`)).status).toBe(403);
  expect(await tenant.get('session')).toMatchObject({
    user: `system:serviceaccount:${shop}:tenant`,
    namespaces: [shop],
  });
  expect((await tenant.get('monitors')).monitors.map(({ name }: any) => name)).toEqual(['shop', 'images']);
  await expect
    .poll(async () => (await tenant.get('alerts')).alerts)
    .toMatchObject([{ rule: 'own', event: { source: { name: 'shop' } } }]);

  // A rule of the operator's namespace fired on the tenant's event, which only those who may read it see.
  await expect
    .poll(async () => (await root.get('alerts?rule=fleet')).alerts)
    .toMatchObject([{ event: { source: { namespace: shop } } }]);
  const fleet = await owner.ask('alerts?rule=fleet');
  expect([fleet.json.alerts[0].event, fleet.text.includes('shop')]).toEqual([null, false]);
  expect((await tenant.get(`alerts?id=${fleet.json.alerts[0].id}`)).alerts).toEqual([]);

  expect((await root.get('workbench/message', { manifest })).messages).toMatchObject([{ content: 'confidential' }]);
  for (const client of [tenant, owner])
    expect(await client.get('workbench/message', { manifest })).toMatchObject({
      messages: [],
      problems: [{ message: expect.stringContaining('may not get configmaps') }],
    });

  // Rights to one kind open no other.
  const { monitors } = await certificates.get(`monitors?namespace=${home}`);
  expect(new Set(monitors.map(({ kind }: any) => kind))).toEqual(new Set(['CertMonitor']));
  expect([(await certificates.get('alerts')).alerts, (await certificates.get('reports')).reports]).toEqual([[], []]);
  for (const path of [`monitors/DnsMonitor/${home}/example-com`, `autocreate/rules/${home}/teams/plan`])
    expect((await certificates.ask(path)).status, path).toBe(403);

  // What is left holds nobody's data, and still takes a token.
  const open = [
    'cert-watcher/security-standards',
    'cert-watcher/ct-log-list',
    'cert-watcher/introspection',
    'modules/dns/variables',
  ];
  for (const path of open) expect((await tenant.ask(path)).text).not.toContain(home);
  await tenant.get('workbench/channels', { manifest: '' });
  expect(tenant.unused()).toEqual([]);
  for (const path of [...open, ...lists, 'openapi.json']) {
    const response = await fetch(`${standby.url}/api/${path}`, { headers: { authorization: 'Bearer expired' } });
    expect([response.status, response.headers.get('www-authenticate')]).toEqual([401, 'Bearer realm="kubernetes"']);
  }
  expect(standby.log()).not.toContain('"level":"error"');
});
