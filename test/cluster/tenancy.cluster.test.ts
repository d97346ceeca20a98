import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { GROUP } from '../../src/api/resource.ts';
import { Semaphore } from '../../src/base/async.ts';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { freePort } from '../support/process.ts';
import { clusterTestbed, conditionOf } from '../support/testbed.ts';
import { webhookSink } from '../support/webhook-sink.ts';
import { grant } from './account.ts';
import {
  certMonitor,
  eventPipeline,
  inNamespace,
  object,
  sendEvents,
  sumOf,
  teamChannels,
  teamsRule,
} from './scenario.ts';

async function listen(server: Server, host = '127.0.0.1') {
  const sockets: Socket[] = [];
  await once(
    server.on('connection', (socket) => sockets.push(socket.on('error', () => {}))).listen(0, host),
    'listening',
  );
  onTestFinished(() => {
    server.close();
    sockets.forEach((socket) => socket.destroy());
  });
  return { port: (server.address() as AddressInfo).port, sockets };
}

async function sink() {
  const started = await webhookSink();
  onTestFinished(started.close);
  return started;
}

test("one namespace reaches neither another's Secrets nor its events nor its history", async () => {
  const [bed, discord, ownSink, nosySink] = await Promise.all([clusterTestbed(), discordStandIn(), sink(), sink()]);
  const [owner, nosy] = [`${bed.namespace}-owner`, `${bed.namespace}-nosy`];
  const [token, ...withoutToken] = teamChannels(discord, ['red']);
  const spy = { module: 'event', condition: 'true', templateRef: { name: 'out' }, namespaceSelector: {} };
  const census = {
    ...teamsRule(discord, [], { source: { namespaces: {} }, tokenRef: { name: 'hook' } }),
    metadata: { name: 'census' },
  };
  await bed.apply([
    ...inNamespace(owner, [
      token!,
      certMonitor('api', await freePort()),
      ...eventPipeline({ webhook: { url: ownSink.url } }),
    ]),
    ...inNamespace(nosy, [...withoutToken, census, object('AlertRule', 'spy', spy)]),
    ...inNamespace(nosy, eventPipeline({ webhook: { url: nosySink.url } })),
  ]);
  const operator = await bed.start([`--discord-api-url=${discord.url}`]);
  const verdict = (kind: string, name: string) => async () => conditionOf(await bed.get(kind, name, nosy))?.message;
  await expect.poll(verdict('AutocreateRule', 'teams')).toContain(`Secret "discord" not found in namespace "${nosy}"`);
  await expect.poll(verdict('AutocreateRule', 'census')).toMatch(/operator's (own )?namespace/);
  await expect.poll(verdict('AlertRule', 'spy')).toMatch(/operator's (own )?namespace/);
  expect(discord.writes()).toEqual([]);

  expect(await sendEvents(operator, owner, ['private'])).toBe(200);
  expect(await sendEvents(operator, nosy, ['public'])).toBe(200);
  await expect.poll(() => [ownSink, nosySink].map(({ requests }) => requests.length)).toEqual([1, 1]);
  await expect
    .poll(async () => (await bed.get('AlertTemplate', 'out', nosy)).status)
    .toMatchObject({ sent: 1, pending: 0 });
  expect(ownSink.requests[0]?.body).toContain('private');
  expect(JSON.stringify(nosySink.requests)).not.toContain('private');

  const { admin } = bed.site;
  const account = { namespace: nosy, name: 'reader' };
  await admin.put({ kind: 'ServiceAccount', metadata: account });
  await grant(admin, account, {
    ...account,
    rules: [{ apiGroups: [GROUP], resources: ['*'], verbs: ['get', 'list'] }],
  });
  const headers = { authorization: `Bearer ${await admin.token(nosy, 'reader')}` };
  const read = (path: string) => fetch(`${operator.url}/api/${path}`, { headers });
  for (const path of [`alerts?namespace=${owner}`, `monitors/CertMonitor/${owner}/api/history`])
    expect((await read(path)).status, path).toBe(403);
  expect(await (await read(`alerts?namespace=${nosy}`)).text()).toContain('public');
  for (const path of ['alerts', 'monitors', 'overview', 'reports', 'summaries'])
    expect(await (await read(path)).text(), path).not.toContain(owner);
});

test('a namespace whose scans and webhooks all hang does not hold up another', async () => {
  const [bed, stuckSink, goodSink, tarpit] = await Promise.all([
    clusterTestbed(),
    sink(),
    sink(),
    listen(createServer()),
  ]);
  const greedy = `${bed.namespace}-greedy`;
  stuckSink.answer('hang');
  const webhooks = Array.from({ length: 32 }, (_, index) => ({ webhook: { url: `${stuckSink.url}/${index}` } }));
  await bed.apply([
    ...inNamespace(greedy, eventPipeline(...webhooks)),
    ...eventPipeline({ webhook: { url: goodSink.url } }),
  ]);
  // More than there are workers.
  const slow = Array.from({ length: 1100 }, (_, index) =>
    certMonitor(`slow-${index}`, tarpit.port, { namespace: greedy }),
  );
  const limit = new Semaphore(16);
  await Promise.all(slow.map((monitor) => limit.run(() => bed.site.admin.put(monitor))));
  const operator = await bed.start();
  expect(
    await sendEvents(
      operator,
      greedy,
      Array.from({ length: 20 }, (_, index) => `flood ${index}`),
    ),
  ).toBe(200);
  await expect.poll(() => Math.min(stuckSink.requests.length, tarpit.sockets.length)).toBeGreaterThan(0);

  await bed.apply(certMonitor('api', await freePort()));
  await bed.ready('CertMonitor', 'api');
  expect(await sendEvents(operator, bed.namespace, ['mine'])).toBe(200);
  await expect.poll(() => goodSink.accepted()).toHaveLength(1);
  // Had it waited its turn, the greedy queue would be empty by now.
  expect(sumOf(await operator.metrics(), /^workqueue_depth\{controller="certmonitor"/)).toBeGreaterThan(0);
  expect((await bed.get('AlertTemplate', 'out', greedy)).status.sent ?? 0).toBe(0);
});

test('no outbound path reaches an address that is not allowed, directly or by a redirect', async () => {
  const [bed, discord, forbidden] = await Promise.all([clusterTestbed(), discordStandIn(), listen(createServer())]);
  const datagrams: Buffer[] = [];
  const udp = createSocket('udp4', (message) => datagrams.push(message)).bind(forbidden.port, '127.0.0.1');
  onTestFinished(() => void udp.close());
  const { port } = forbidden;
  const [address, url] = [`127.0.0.1:${port}`, `http://127.0.0.1:${port}`];
  const redirector = createHttpServer((_request, response) => response.writeHead(307, { location: url }).end());
  const detour = `http://127.0.0.2:${(await listen(redirector, '127.0.0.2')).port}`;

  const rule = (name: string, spec: object) => ({ ...teamsRule(discord, [name], spec), metadata: { name } });
  const refused = [
    certMonitor('target', port),
    object('CertMonitor', 'host', { commonName: '127.0.0.1', port }),
    object('CertMonitor', 'mapped', { commonName: 'api.example.test', targets: ['::ffff:127.0.0.1'], port }),
    object('CertMonitor', 'starttls', { commonName: '127.0.0.1', port, starttls: 'smtp' }),
    object('RdapMonitor', 'server', { query: 'example.com', server: url }),
    object('RdapMonitor', 'redirect', { query: 'example.com', server: detour }),
    object('DnsMonitor', 'nameserver', { domain: 'example.test', nameservers: [address] }),
    object('DnsMonitor', 'resolver', { domain: 'example.test', resolvers: [address] }),
    rule('source', { source: { url } }),
    rule('redirect', { source: { url: detour } }),
    rule('poracle', { poracle: { url } }),
  ];
  const mail = { smtp: { host: '127.0.0.1', port, tls: 'none' }, from: 'a@example.test', to: ['b@example.test'] };
  const destinations = [
    { webhook: { url } },
    { webhook: { urlRef: { name: 'urls', key: 'webhook' } } },
    { email: mail },
    { webhook: { url: detour } },
    { discord: { webhookUrlRef: { name: 'urls', key: 'discord' } } },
  ];
  const urls = { webhook: `${url}/secret`, discord: `${url}/api/webhooks/123456789012345678/token` };
  await bed.apply([
    { kind: 'Secret', metadata: { name: 'urls' }, stringData: urls },
    ...teamChannels(discord, []),
    ...eventPipeline(...destinations),
    ...refused,
  ]);
  const operator = await bed.start([`--discord-api-url=${discord.url}`, '--allow-networks=127.0.0.2/32']);
  expect(await sendEvents(operator, bed.namespace, ['anything'])).toBe(200);

  for (const { kind, metadata } of refused) {
    const status = async () => JSON.stringify((await bed.get(kind, metadata.name)).status);
    await expect.poll(status, { message: `${kind} ${metadata.name}` }).toContain('--allow-networks');
  }
  const refusal = expect.stringContaining('--allow-networks');
  await expect
    .poll(async () => (await bed.get('AlertTemplate', 'out')).status.destinations?.map(({ error }: any) => error))
    .toEqual([refusal, refusal, refusal, expect.stringContaining('307'), expect.any(String)]);
  expect([forbidden.sockets.length, datagrams.length]).toEqual([0, 0]);
});
