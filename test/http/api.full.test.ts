import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { startLog, startLogList } from '../standins/ct/logs.ts';
import { freePort, ROOT, until } from '../support/process.ts';
import { manifestsOf } from '../support/site.ts';
import { apiClient, type ApiClient } from './client.ts';
import { startStage, TOKEN, type Stage } from './stage.ts';

let stage: Stage;
let api: ApiClient;

beforeAll(async () => {
  const log = await startLog('tiled', { name: 'Test log' });
  const list = await startLogList([log]);
  const dead = { commonName: 'dead.example.com', targets: ['127.0.0.1'], port: await freePort() };
  stage = await startStage({
    objects: [
      { kind: 'CertMonitor', metadata: { name: 'dead', namespace: 'lab' }, spec: dead },
      { kind: 'CertMonitor', metadata: { name: 'typo', namespace: 'lab' }, spec: { commonName: 7, port: 'https' } },
      { kind: 'ConfigMap', metadata: { name: 'words' }, data: { 'partials.json': '{"hello": "From the ConfigMap"}' } },
    ],
    runArguments: [`--ct-log-list-url=${list.listUrl}`],
  });
  api = await apiClient(stage.operator.url, TOKEN);
  await until('every first look', async () => (await api.get('monitors?health=pending')).total === 0);
  return () => Promise.all([log.close(), list.close()]);
});
afterAll(() => stage.close());

const namesOf = (objects: any[]) => objects.map(({ name }) => name);
const alertTemplate = (messages?: object) =>
  stringify(
    manifestsOf({
      kind: 'AlertTemplate',
      metadata: { name: 'draft' },
      spec: { destinations: [{ discord: { webhookUrlRef: { name: 'discord', key: 'token' } } }], messages },
    })[0],
  );

it('puts what fails before what warns, and counts and dates every monitor', async () => {
  expect((await api.get('session')).namespaces).toEqual(['default', 'lab', 'storefront']);
  const { kinds, attention, expiries } = await api.get('overview?namespace=default');
  const lines = attention.map(({ health, name, reason }: any) => `${health} ${name} ${reason}`);
  expect(lines.slice(0, 4)).toEqual([
    'failing legacy Expired',
    'failing billing Untrusted',
    'failing example-com CaaViolation',
    'warning checkout Expiring',
  ]);
  expect(lines.slice(-2)).toEqual(['warning pager Retrying', 'warning teams Drifted']);
  expect(kinds.find(({ kind }: any) => kind === 'CertMonitor')).toMatchObject({
    total: 12,
    health: { failing: 2, suspended: 1 },
  });
  expect(expiries.slice(0, 2)).toMatchObject([
    { days: -1, count: 1, first: { name: 'legacy' } },
    { days: 5, count: 1, first: { name: 'checkout' } },
  ]);

  const { reports } = await api.get('reports');
  expect(reports.map(({ namespace }: any) => namespace)).toEqual(['default', 'lab', 'storefront']);
  expect(reports[0].findings).toContainEqual(expect.objectContaining({ name: 'legacy', reason: 'Expired' }));
});

it('filters, orders and pages monitors on the server', async () => {
  const found = async (query: string) => namesOf((await api.get(`monitors?${query}`)).monitors);
  expect(await found('kind=RdapMonitor&sort=expiry')).toEqual(['example-org', 'example-net', 'example-com']);
  expect(await found('q=STOREFRONT+shop.example')).toEqual(['shop']);
  expect(await found('health=suspended')).toEqual(['retired']);
  expect(await found('kind=CertMonitor&sort=name&page_size=2&page=2')).toEqual(['cdn', 'checkout']);
  expect(await api.get('monitors?page=99')).toEqual({ monitors: [], total: 21, page: 99, page_size: 20 });
});

it('shows what changed between snapshots, even across pages and addresses', async () => {
  const changes = async (path: string, query = '') =>
    (await api.get(`monitors/${path}/history?${query}`)).entries.flatMap((entry: any) => entry.changes);
  const renewal = await changes('CertMonitor/default/api');
  expect(renewal.map(({ label }: any) => label)).toEqual(['Names', 'Expires', 'Key', 'Fingerprint']);
  expect(renewal[0]).toEqual({ label: 'Names', removed: [], added: ['api-v2.example.com'], kept: ['api.example.com'] });
  const pages = [1, 2, 3].map((page) => changes('CertMonitor/default/api', `page_size=1&page=${page}`));
  expect((await Promise.all(pages)).flat()).toEqual(renewal);
  expect(await changes('DnsMonitor/default/example-com')).toEqual([
    { label: 'example.com MX', removed: ['10 mail.example.com'], added: ['10 mx.example.net'], kept: [] },
  ]);
  expect(await changes('RdapMonitor/default/example-com')).toMatchObject([
    { removed: ['ns2.example.com'], added: ['ns3.example.net'] },
  ]);
  expect((await api.get('monitors/CtMonitor/default/example-com')).status.unauthorized).toBe(1);
  expect(await api.get('monitors/CertMonitor/lab/typo')).toMatchObject({ health: 'failing', states: [] });
});

it('serves certificates, scans, standards, logs and variables under cert-watcher', async () => {
  const { monitors, ...page } = await api.get('cert-watcher/monitors?namespace=lab');
  expect(page).toEqual({ total: 2, page: 1, page_size: 20 });
  expect(monitors).toMatchObject([
    { id: 'lab:dead', cn: 'dead.example.com', enabled: true, latest_scan: { has_error: true, validity_days: null } },
    { id: 'lab:typo', cn: '', target_dns: null, notes: null, latest_scan: null },
  ]);
  expect(await api.get('cert-watcher/monitors/default:checkout')).toMatchObject({
    ip_addresses: ['127.0.0.1'],
    latest_scan: { has_error: false, validity_days: 5 },
  });
  expect((await api.get('cert-watcher/monitors/default:retired')).enabled).toBe(false);
  await expect
    .poll(async () => (await api.get('cert-watcher/history/default:legacy?page_size=1'))[0])
    .toMatchObject({ protocol: expect.arrayContaining(['TLSv1']), compliance: { pci_dss_4: false } });

  const { standards } = await api.get('cert-watcher/security-standards');
  expect(standards[0]).toMatchObject({ id: 'fips_140_3', minDhBits: 2048 });
  expect((await api.get('cert-watcher/ct-log-list')).logs).toMatchObject([{ name: 'Test log', type: 'tiled' }]);
  const types = async (path: string) =>
    Object.fromEntries((await api.get(path)).variables.map(({ name, type }: any) => [name, type]));
  expect(await types('cert-watcher/introspection')).toMatchObject({
    validity_days: 'int',
    lifetime_left: 'double',
    'certificate.dns_names': 'list<string>',
    'intermediates[].subject': 'string',
  });
  expect(await types('modules/event/variables')).toMatchObject({ labels: 'map<string, string>', iv: 'dyn' });
});

it('tells why each alert went where it did, and pages without gaps', async () => {
  const alerts = async (query: string) => (await api.get(`alerts?${query}`)).alerts;
  expect(await alerts('status=silenced')).toMatchObject([{ reason: expect.stringContaining('Upgrading staging') }]);
  await expect
    .poll(() => alerts('module=event&status=deduplicated'))
    .toMatchObject([
      { duplicates: 1, dedup_window: '24h', deliveries: [{ reason: expect.stringContaining('mornings') }] },
    ]);
  const [page] = await alerts('template=pager&severity=critical');
  expect(page.event.title).toBe('Checkout is burning its error budget');
  expect(page.deliveries[0].attempts[0].error).toContain('503');
  expect(await alerts('since=2999-01-01T00:00:00Z')).toEqual([]);

  const first = await api.get('alerts?module=event&page_size=2');
  const second = await api.get(`alerts?module=event&page_size=2&before=${first.next}`);
  expect([...first.alerts, ...second.alerts].map(({ id }) => id)).toEqual(
    (await alerts('module=event')).map(({ id }: any) => id),
  );
  expect([second.alerts.length, second.next]).toEqual([1, undefined]);

  const [mornings] = (await api.get('summaries')).schedules;
  expect(mornings.buffers).toContainEqual(
    expect.objectContaining({ destination: expect.stringContaining('platform-digest') }),
  );
});

it('marks drift and orphans, and plans without writing to Discord', async () => {
  const flat = (nodes: any[]): string[] =>
    nodes.flatMap((node) => [`${node.mark} ${node.name}`, ...flat(node.children)]);
  const { discord } = stage.world;
  expect(namesOf((await api.get('autocreate/rules')).rules)).toEqual(['teams']);
  const { last_sync } = await api.get('autocreate/rules/default/teams');
  expect(flat(last_sync.tree)).toEqual(expect.arrayContaining(['drifted search-alerts', 'orphaned mobile-alerts']));

  discord.guild.delete('data-alerts');
  const before = discord.guild.tree();
  const plan = await api.get('autocreate/rules/default/teams/plan');
  expect([plan.dry_run, flat(plan.tree)]).toEqual([true, expect.arrayContaining(['created data-alerts'])]);
  expect(discord.guild.tree()).toBe(before);
});

it('tries a condition on each piece of recent news once, and points at a mistake', async () => {
  const attempt = (module: string, condition: string) => api.get('workbench/rule', { module, condition });
  const having = ({ events }: any, wanted: string) =>
    events.filter(({ result, sample }: any) => result === wanted && !sample);
  const expired = await attempt('cert', '!has_error && hours_left < 0');
  expect(having(expired, 'match').map(({ event }: any) => event.source.name)).toEqual(['legacy']);
  expect(having(await attempt('rdap', '"nameservers" in changed_fields'), 'match')).toHaveLength(1);
  expect(having(await attempt('event', 'labels.team == "a"'), 'error')[0].error).toContain('has()');
  const typo = await attempt('cert', 'true &&\n  validity_day < 3');
  expect(typo.problems).toEqual([
    { line: 2, column: 3, message: expect.stringContaining('did you mean validity_days') },
  ]);
});

it('previews a message for a real event, with its ConfigMaps and never a Secret', async () => {
  const [{ event }] = (await api.get('alerts?template=pager')).alerts;
  const entries = [{ type: 'event', template: { content: '{{> hello}}: {{labels.cluster}}' } }];
  const preview = (messages?: object) =>
    api.get('workbench/message', { manifest: alertTemplate(messages), module: 'event', event });
  expect((await preview({ entries, configMapRefs: [{ name: 'words' }] })).messages).toMatchObject([
    { content: 'From the ConfigMap: production' },
  ]);
  expect((await preview()).messages[0].embeds[0].title).toContain('error budget');
  expect((await preview({ configMapRefs: [{ name: 'discord' }] })).problems[0].message).toContain(
    'ConfigMap "discord" not found',
  );
  const broken = await preview({ entries: [{ type: 'event', template: { content: '{{#if}' } }] });
  expect(broken.problems).toMatchObject([{ line: expect.any(Number), message: expect.stringContaining('entries[0]') }]);
  for (const as of ['resolved', 'batch', 'summary'])
    expect(
      (await api.get('workbench/message', { manifest: alertTemplate(), as })).messages[0].embeds[0].title,
    ).toBeTruthy();
});

it('lays out a ChannelTemplate, or says what is wrong with it', async () => {
  const example = readFileSync(`${ROOT}examples/channels.yaml`, 'utf8');
  const preview = (manifest: string, params = 'Ops') => api.get('workbench/channels', { manifest, params });
  expect(await preview(example)).toMatchObject({
    problems: [],
    category: { name: 'Teams', private: true },
    channels: [{ name: 'ops-alerts', private: true, roles: ['Ops'], threads: [{ label: 'Digest' }] }],
  });
  expect((await preview(example, '')).problems).toEqual([{ message: expect.stringContaining('takes 1 param') }]);
  const lineOf = (text: string) => example.slice(0, example.indexOf(text)).split('\n').length;
  for (const [from, to, words] of [
    ['topic:', 'topik:', 'did you mean topic'],
    ['severity:high', 'severity:huge', 'commands[1]'],
  ] as const)
    expect((await preview(example.replace(from, to))).problems).toEqual([
      { line: lineOf(from), message: expect.stringContaining(words) },
    ]);
  for (const text of ['', '[', 'a: *b', '- '.repeat(20_000), '['.repeat(20_000)])
    expect((await preview(text)).problems, text.slice(0, 9)).not.toEqual([]);
});

it.each([
  ['monitors?page_size=201', 400, 'page_size: must be a whole number from 1 to 200'],
  ['monitors?page=x', 400, 'page: must be a whole number'],
  ['monitors?helth=failing', 400, 'did you mean health?'],
  ['monitors/Receiver/default/prometheus', 400, 'kind: must be one of CertMonitor'],
  ['monitors/CertMonitor/default/nope', 404, 'there is no CertMonitor default/nope'],
  ['cert-watcher/monitors/1', 400, 'must be NAMESPACE:NAME'],
  ['alerts?since=yesterday', 400, 'since: write it like'],
  ['autocreate/rules/default/teams/plan?force=perhaps', 400, 'force: must be true or false'],
])('refuses %s', async (path, status, words) => {
  expect(await api.ask(path)).toMatchObject({ status, json: { error: expect.stringContaining(words) } });
});

it('refuses writes and bad bodies, and leaves /api/autocreate/run to its own secret', async () => {
  const send = async (method: string, path: string, body?: string) => {
    const headers = { authorization: `Bearer ${TOKEN}` };
    const response = await fetch(`${stage.operator.url}/api/${path}`, { method, headers, body });
    return `${response.status} ${await response.text()}`;
  };
  expect(await send('DELETE', 'cert-watcher/monitors/default:api')).toMatch(/^405 .*through Kubernetes/);
  expect(await send('GET', 'nothing')).toMatch(/^404 .*openapi.json/);
  expect(await send('POST', 'workbench/rule', '{')).toMatch(/^400 .*not JSON/);
  expect(await send('POST', 'workbench/rule', '[]')).toMatch(/^400 .*JSON object/);
  expect(await send('POST', 'workbench/rule')).toMatch(/^400 .*module: is required/);
  expect(await send('POST', 'autocreate/run')).toMatch(/^401 .*x-poracle-secret/);
  expect((await fetch(`${stage.operator.url}/api/session`)).status).toBe(401);
  expect(stage.operator.log()).not.toContain(TOKEN);
});

it('has by now checked a reply of every documented route', () => {
  expect(api.unused()).toEqual([]);
  expect(api.document.paths['/api/cert-watcher/history/{monitor_id}'].get.parameters).toMatchObject([
    { name: 'monitor_id', in: 'path', required: true },
    { name: 'page', in: 'query', required: false, schema: { type: 'integer', default: 1 } },
    { name: 'page_size', in: 'query', schema: { maximum: 200, default: 20 } },
  ]);
});
