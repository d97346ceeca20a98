// Enough real activity on loopback for every view of the dashboard to have something to show.
import { issue } from '../standins/ct/certificates.ts';
import { startCertSpotter } from '../standins/ct/certspotter.ts';
import { startRdap } from '../standins/rdap/index.ts';
import { domain, expiring, nameservers } from '../standins/rdap/objects.ts';
import { makeCertificate, startTlsServer, type CertificateOptions } from '../support/certificates.ts';
import { freePort, until } from '../support/process.ts';
import { manifestsOf, type Site } from '../support/site.ts';
import { webhookSink } from '../support/webhook-sink.ts';
import type { World } from './world.ts';
import { serveZone } from './zone.ts';

const HOOK_TOKEN = 'showcase';
const OFTEN = '2s';
const HEALTHY = { www: 61, docs: 44, status: 72, login: 33, cdn: 88, grafana: 52 };
const DOMAINS = { 'example.com': 290, 'example.org': 21, 'example.net': 130 };
const OLD_TLS = { minVersion: 'TLSv1', ciphers: 'ECDHE+AES:@SECLEVEL=0' } as const;

const inDays = (days: number) => new Date(Date.now() + (days + 0.5) * 86_400_000).toISOString().replace(/\.\d+/, '');
const object = (kind: string, name: string, spec: object, namespace?: string) =>
  manifestsOf({ kind, metadata: { name, namespace }, spec })[0];

async function startCertificates({ pki }: World, otherNamespace: string) {
  const servers: Awaited<ReturnType<typeof startTlsServer>>[] = [];
  const certificate = (name: string, days: number, options?: CertificateOptions) =>
    pki.issue({ names: [`${name}.example.com`], days: days + 0.5, lifetimeDays: Math.max(90, days + 30), ...options });
  const monitor = (name: string, port: number, spec: object = {}, namespace?: string) => {
    const common = { commonName: `${name}.example.com`, targets: ['127.0.0.1'], port, rootCA: pki.root.pem };
    return object('CertMonitor', name, { ...common, areas: ['platform'], ...spec }, namespace);
  };
  const serve = async (...args: Parameters<typeof startTlsServer>) => {
    servers.push(await startTlsServer(...args));
    return servers.at(-1)!;
  };

  const api = await serve(certificate('api', 9));
  // Not every machine has a second loopback address.
  const twin = await serve(certificate('api', 16), { host: '127.0.0.2', port: api.port }).catch(() => undefined);
  const apiSpec = {
    targets: [api.host, twin?.host ?? []].flat(),
    interval: OFTEN,
    notes: 'Behind both load balancers',
  };
  const objects = [
    monitor('api', api.port, apiSpec),
    monitor('legacy', (await serve(certificate('legacy', -4, { key: 'rsa' }), OLD_TLS)).port),
    monitor(
      'billing',
      (await serve(makeCertificate({ names: ['billing.example.com'], days: 200, lifetimeDays: 365 }))).port,
    ),
    monitor('retired', await freePort(), { suspend: true }),
    monitor('shop', (await serve(certificate('shop', 26))).port, {}, otherNamespace),
    monitor('images', (await serve(certificate('images', 170))).port, {}, otherNamespace),
  ];
  for (const [name, days] of Object.entries(HEALTHY))
    objects.push(monitor(name, (await serve(certificate(name, days))).port));
  return {
    objects,
    renew: () => api.serve(certificate('api', 89, { names: ['api.example.com', 'api-v2.example.com'], key: 'P-384' })),
    close: () => Promise.all(servers.map((server) => server.close())),
  };
}

async function startDomains() {
  const registration = (name: keyof typeof DOMAINS, members: object = {}) =>
    domain({
      ldhName: name,
      events: expiring(inDays(DOMAINS[name])),
      nameservers: nameservers('ns1.example.com', 'ns2.example.com'),
      ...members,
    });
  const names = Object.keys(DOMAINS) as (keyof typeof DOMAINS)[];
  const registry = await startRdap(Object.fromEntries(names.map((name) => [`domain/${name}`, registration(name)])));
  const { events } = registry.entries['domain/example.com'] as { events: object };
  const spotter = await startCertSpotter();
  for (const [name, days] of Object.entries({ www: 29, docs: 46, careers: 12 }))
    spotter.add(issue([`${name}.example.com`], { notBefore: Date.parse(inDays(-days)) }), ['letsencrypt.org']);
  const zone = await serveZone('example.com', [
    { name: 'example.com', type: 'MX', data: { preference: 10, exchange: 'mail.example.com' } },
    { name: 'example.com', type: 'A', data: '192.0.2.10' },
    { name: 'example.com', type: 'TXT', data: 'v=spf1 mx -all' },
    { name: 'example.com', type: 'CAA', data: { tag: 'issue', value: 'letsencrypt.org' } },
    { name: 'www.example.com', type: 'A', data: '192.0.2.10' },
    { name: '_dmarc.example.com', type: 'TXT', data: 'v=DMARC1; p=reject' },
  ]);
  const common = { interval: OFTEN, areas: ['platform'] };
  const records = [{ name: 'www', type: 'A', expect: ['192.0.2.10'] }];
  return {
    objects: [
      ...names.map((query) =>
        object('RdapMonitor', query.replace('.', '-'), { query, server: registry.url, ...common }),
      ),
      object('DnsMonitor', 'example-com', {
        domain: 'example.com',
        nameservers: [zone.address],
        discover: true,
        records,
        ...common,
      }),
      object('CtMonitor', 'example-com', { domain: 'example.com', ...common }),
    ],
    runArguments: [`--cert-spotter-url=${spotter.url}`, `--dns-resolvers=${zone.address}`, '--rdap-rate=6000'],
    meddle() {
      const moved = nameservers('ns1.example.com', 'ns3.example.net');
      registry.entries['domain/example.com'] = registration('example.com', { events, nameservers: moved });
      zone.records[0] = { name: 'example.com', type: 'MX', data: { preference: 10, exchange: 'mx.example.net' } };
      spotter.add(issue(['pay.example.com'], { organization: 'Example Trust' }), ['trust.example']);
    },
    close: () => Promise.all([registry.close(), spotter.close(), zone.close()]),
  };
}

function alertingObjects(pagerUrl: string) {
  const rule = (name: string, condition: string, spec: object) =>
    object('AlertRule', name, { module: 'event', condition, templateRef: { name: 'oncall' }, ...spec });
  const silences = [{ until: inDays(1), condition: 'labels.cluster == "staging"', comment: 'Upgrading staging' }];
  return [
    ...manifestsOf({ kind: 'Secret', metadata: { name: 'hook' }, stringData: { token: HOOK_TOKEN } }),
    object('Receiver', 'prometheus', { format: 'alertmanager', secretRef: { name: 'hook' }, areas: ['platform'] }),
    object('AlertTemplate', 'pager', { destinations: [{ name: 'pager', webhook: { url: pagerUrl } }] }),
    rule('pages', 'severity == "critical"', { severity: 'critical', templateRef: { name: 'pager' } }),
    rule('warnings', 'severity == "warning"', { severity: 'medium', silences }),
  ];
}

async function sendEvents(url: string) {
  const alert = (alertname: string, severity: string, cluster: string, summary: string) => ({
    status: 'firing',
    labels: { alertname, severity, cluster },
    annotations: { summary },
    startsAt: new Date().toISOString(),
  });
  const alerts = [
    alert('DiskFilling', 'warning', 'production', 'The disk of db-2 will be full in 3 days'),
    alert('NodeNotReady', 'warning', 'staging', 'Node staging-4 is not ready'),
    alert('ErrorBudgetBurn', 'critical', 'production', 'Checkout is burning its error budget'),
  ];
  const headers = { authorization: `Bearer ${HOOK_TOKEN}`, 'content-type': 'application/json' };
  for (const batch of [alerts, alerts.slice(0, 1)]) {
    const response = await fetch(url, {
      method: 'POST',
      headers,
      body: JSON.stringify({ version: '4', alerts: batch }),
    });
    if (!response.ok) throw new Error(`the Receiver answered ${response.status}: ${await response.text()}`);
  }
}

export async function startShowcase(world: World, otherNamespace = 'storefront') {
  const [certificates, domains, pager] = [
    await startCertificates(world, otherNamespace),
    await startDomains(),
    await webhookSink(),
  ];
  pager.answer({ status: 503, body: 'down for maintenance' });
  const teams = world.objects.find(({ kind }) => kind === 'AutocreateRule');
  const teamsOf = (...names: string[]) => ({
    ...teams,
    spec: { ...teams.spec, source: { items: names.map((name) => ({ name })) } },
  });

  return {
    /** To be applied after the world's own. */
    objects: [
      teamsOf('payments', 'search', 'platform', 'mobile'),
      ...alertingObjects(pager.url),
      ...certificates.objects,
      ...domains.objects,
    ],
    runArguments: domains.runArguments,
    /** Once the objects are applied: makes things change, so that there is history. */
    async play(site: Pick<Site, 'namespace' | 'get' | 'apply'>, operatorUrl: string) {
      const reach = (kind: string, name: string, test: (status: any) => unknown) =>
        until(`${kind} ${name}`, async () => test((await site.get(kind, name))?.status ?? {}), 60_000);
      await reach('AutocreateRule', 'teams', () => world.discord.guild.threads.length === 4);
      await reach('CertMonitor', 'api', ({ targets }) =>
        targets?.every(({ deepScan }: any) => deepScan === 'complete'),
      );
      await reach('RdapMonitor', 'example-com', ({ expiresAt }) => expiresAt);
      await reach('DnsMonitor', 'example-com', ({ watched }) => watched);
      await reach('CtMonitor', 'example-com', ({ issuances }) => issuances);
      await reach('Receiver', 'prometheus', ({ path }) => path);

      certificates.renew();
      domains.meddle();
      world.discord.guild.edit('search-alerts', { topic: 'Ask in #help first' });
      await site.apply([teamsOf('payments', 'search', 'platform', 'data')]);
      await sendEvents(`${operatorUrl}/hooks/${site.namespace}/prometheus`);

      await reach('AutocreateRule', 'teams', ({ counts }) => counts.orphans && counts.drifted);
      await reach(
        'CertMonitor',
        'api',
        ({ targets }) => targets[0].state === 'Valid' && targets[0].deepScan === 'complete',
      );
      await reach('RdapMonitor', 'example-com', ({ nameservers }) => nameservers.includes('ns3.example.net'));
      await reach('DnsMonitor', 'example-com', ({ records }) => JSON.stringify(records).includes('mx.example.net'));
      await reach('CtMonitor', 'example-com', ({ unauthorized }) => unauthorized);
      await reach('AlertTemplate', 'pager', ({ destinations }) => destinations?.[0].error);
    },
    close: () => Promise.all([certificates.close(), domains.close(), pager.close()]),
  };
}
