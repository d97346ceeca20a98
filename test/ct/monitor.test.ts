import { Registry } from 'prom-client';
import { expect, it, onTestFinished } from 'vitest';
import type { BelfryEvent } from '../../src/api/event.ts';
import { CtMonitor } from '../../src/api/kinds/ct-monitor.ts';
import { parseResource } from '../../src/api/parse.ts';
import { ctMonitorController } from '../../src/controllers/ct-monitor.ts';
import { ctModule, type CtData } from '../../src/monitors/ct/module.ts';
import { MAX_ISSUANCES_PER_LOOK } from '../../src/monitors/ct/review.ts';
import { DnsClient } from '../../src/net/dns.ts';
import { HttpClient } from '../../src/net/http.ts';
import { References } from '../../src/runtime/references.ts';
import {
  addIssuances,
  MAX_WAITING_ISSUANCES,
  monitorsWithIssuances,
  waitingIssuances,
} from '../../src/store/issuances.ts';
import { writeLook } from '../../src/store/monitors.ts';
import { issue } from '../standins/ct/certificates.ts';
import { startCertSpotter } from '../standins/ct/certspotter.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { loopbackGuard, scratchStore, silentLog } from '../support/scratch.ts';

const HOUR_MS = 3_600_000;
const metadata = { namespace: 'team', name: 'ours', uid: '1', resourceVersion: '1' };

async function setUp(options?: { pageSize: number }) {
  const [store, clock, spotter] = [
    await scratchStore(),
    new FakeClock(new Date().toISOString()),
    await startCertSpotter(options),
  ];
  const http = new HttpClient(loopbackGuard(), clock, {});
  onTestFinished(async () => void (await Promise.all([http.close(), spotter.close()])));
  const published: BelfryEvent<CtData>[] = [];
  const events = {
    publish: async (batch: readonly BelfryEvent[]) => void published.push(...(batch as typeof published)),
  };
  const dns = new DnsClient(loopbackGuard(), clock, ['127.0.0.1:9']);
  const services = {
    store,
    clock,
    http,
    dns,
    events,
    registry: new Registry(),
    certSpotterUrl: spotter.url,
    isTailing: false,
  };
  const controller = ctMonitorController(services);
  const neighbours: { kind: string; spec: object }[] = [];
  const source = {
    get: () => undefined,
    list: ({ kind }: { kind: string }) => neighbours.filter((object) => object.kind === kind) as any[],
    readData: async (_type: unknown, { name }: { name: string }) => ({ token: Buffer.from(`k1_${name}`) }),
  };
  async function look(spec: object = {}) {
    const object = { ...CtMonitor, metadata, spec: { domain: 'Example.COM.', caa: { check: false }, ...spec } };
    const context = { log: silentLog, signal: new AbortController().signal, requested: true, emit() {} };
    const outcome = await controller.reconcile(parseResource(CtMonitor, object), {
      ...context,
      references: new References(source, 'team'),
    });
    for (const { data } of published) ctModule.data.parse(data);
    return { ...outcome, events: published.splice(0) };
  }
  return { store, clock, spotter, events, controller, neighbours, look };
}

const namesOf = ({ events }: { events: BelfryEvent<CtData>[] }) => events.flatMap(({ data }) => data.matched_names);

it('takes the first look as a baseline, then reports each issuance once, from its cursor', async () => {
  const { spotter, look } = await setUp({ pageSize: 2 });
  for (const host of ['www', 'api', 'mail']) spotter.add(issue([`${host}.example.com`]));
  expect(await look()).toMatchObject({ events: [], status: { issuances: 3 } });

  const issued = spotter.add(issue(['www.example.com', 'new.example.com', 'example.org']));
  spotter.requests.length = 0;
  const { events } = await look();
  expect(spotter.requests[0]?.searchParams.get('after')).toBe('4000000002');
  expect(events.map(({ data }) => data)).toMatchObject([
    {
      domain: 'example.com',
      cert: { serial: issued.serial, dns_names: issued.names, issuer: "CN=Test CA, O=Let's Encrypt, C=US" },
      matched_names: ['www.example.com', 'new.example.com'],
      new_names: ['new.example.com'],
      caa: { authorized: true, status: 'unknown' },
      rate: { count: 1 },
    },
  ]);
  expect(ctModule.describe(events[0]!).title).toBe('New certificate for www.example.com');
  spotter.add(issued);
  expect((await look()).events).toEqual([]);
});

it('reports the first certificate of a domain that had none', async () => {
  const { spotter, look } = await setUp();
  await look();
  spotter.add(issue(['example.com']));
  expect(namesOf(await look())).toEqual(['example.com']);
});

it('counts the issuances within the window', async () => {
  const { spotter, look, clock } = await setUp();
  const counts = async (issuances: number) => {
    for (let count = 0; count < issuances; count++) spotter.add(issue(['example.com']));
    const { events } = await look({ rateWindow: '3h' });
    await clock.advance(2 * HOUR_MS);
    return events.map(({ data }) => data.rate.count);
  };
  expect([await counts(4), await counts(2), await counts(1), await counts(1)]).toEqual([[], [1, 2], [3], [2]]);
});

it('makes a failed look-up an error that ends, waits as it is told, and finishes its baseline in silence', async () => {
  const { spotter, look, clock } = await setUp({ pageSize: 1 });
  for (const host of ['a', 'b', 'c']) spotter.add(issue([`${host}.example.com`]));
  spotter.quota.anonymousCalls = 2;
  expect(await look()).toMatchObject({
    events: [{ nature: 'state', data: { has_error: true, error: expect.stringMatching(/429.*spec.tokenRef/) } }],
    verdicts: [{ type: 'LookupSucceeded', status: 'False', reason: 'RateLimited' }, { status: 'True' }],
    againAfterMs: 360_000,
  });
  await look();
  expect(spotter.requests).toHaveLength(3);

  await clock.advance(360_000);
  spotter.quota.anonymousCalls = Infinity;
  spotter.add(issue(['meanwhile.example.com'], { notBefore: clock.now() }));
  expect(await look()).toMatchObject({
    events: [{ data: { matched_names: ['meanwhile.example.com'] } }, { subject: 'lookup', nature: 'ended' }],
    status: { issuances: 4 },
  });
});

it('tries an API key at once, and keeps it out of what it reports', async () => {
  const { spotter, look } = await setUp();
  spotter.quota.anonymousCalls = 0;
  await look();
  const refused = await look({ tokenRef: { name: 'wrong' } });
  expect(refused.message).toMatch(/401; check the API key/);
  expect(JSON.stringify(refused)).not.toContain('k1_');
  expect((await look({ tokenRef: { name: 'test' } })).verdicts?.[0]?.status).toBe('True');
});

it('reports an issuance whose certificate cannot be read, from the rest of the reply', async () => {
  const { spotter, look } = await setUp();
  await look();
  spotter.add({ ...issue(['odd.example.com']), precertificate: Buffer.from('not DER') });
  expect((await look()).events).toMatchObject([
    { data: { cert: { dns_names: ['odd.example.com'], issuer: "CN=Test CA, O=Let's Encrypt, C=US" } } },
  ]);
});

it('loses nothing when publishing fails, and works off a flood in parts', async () => {
  const { spotter, look, events } = await setUp();
  await look();
  const names = Array.from({ length: MAX_ISSUANCES_PER_LOOK + 5 }, (_, host) => `h${host}.example.com`);
  for (const name of names) spotter.add(issue([name]));
  const { publish } = events;
  events.publish = () => Promise.reject(new Error('disk full'));
  await expect(look()).rejects.toThrow('disk full');
  events.publish = publish;
  const first = await look();
  expect(first.againAfterMs).toBe(100);
  expect([...namesOf(first), ...namesOf(await look()), ...namesOf(await look())]).toEqual(names);
});

it('bounds what waits for one monitor, at no cost to another', async () => {
  const store = await scratchStore();
  const times = { foundAt: 0, notBefore: 0, notAfter: 0 };
  const of = (name: string, key: number) => ({
    owner: { namespace: 'a', name, scope: '' },
    key: `${key}`,
    names: [],
    detail: {},
    ...times,
  });
  const flood = Array.from({ length: MAX_WAITING_ISSUANCES + 3 }, (_, key) => of('busy', key));
  expect(await store.transaction((db) => addIssuances(db, [...flood, of('quiet', 1)]))).toBe(3);
  expect((await waitingIssuances(store.db)).map(({ count }) => count)).toEqual([MAX_WAITING_ISSUANCES, 1]);
});

it('starts a new baseline for a new filter, and forgets everything with the monitor', async () => {
  const { spotter, look, controller, store } = await setUp();
  for (const name of ['www.example.com', '*.example.com', 'a.www.example.com']) spotter.add(issue([name]));
  await look({ domain: 'example.org' });
  expect(await look({ domain: 'www.example.com', match: 'exact' })).toMatchObject({
    events: [],
    status: { issuances: 2 },
  });
  await controller.forget?.(metadata);
  expect(await monitorsWithIssuances(store.db)).toEqual([]);
});

it("knows a certificate as deployed only from its own namespace's scans", async () => {
  const { spotter, look, store } = await setUp();
  await look();
  const issuer = "CN=Test CA, O=Let's Encrypt, C=US";
  for (const namespace of ['team', 'other']) {
    const { serial } = spotter.add(issue([`${namespace}.example.com`]));
    const states: any = [{ data: { certificate: { serial: '1', issuer }, other_certificates: [{ serial, issuer }] } }];
    await writeLook(
      store.db,
      { kind: 'CertMonitor', namespace, name: 'site' },
      { lookedAt: 0, inputs: '', result: {}, states },
    );
  }
  expect((await look()).events.map(({ data }) => data.deployed_by)).toEqual([['site'], []]);
});

it('proposes the names that no other monitor watches', async () => {
  const { spotter, look, neighbours } = await setUp();
  spotter.add(issue(['example.com', 'www.example.com', '*.example.com', 'example.org']));
  neighbours.push(
    { kind: 'DnsMonitor', spec: { domain: 'example.com', records: [{ type: 'A' }] } },
    { kind: 'CertMonitor', spec: { commonName: 'WWW.example.com' } },
    { kind: 'CertMonitor', spec: { broken: true } },
  );
  expect((await look()).status.proposed).toEqual({ dns: ['www.example.com'], cert: ['example.com'] });
  expect((await look({ propose: { dns: false } })).status.proposed.dns).toEqual([]);
});

it.each([
  [{ domain: 'co.uk' }, 'spec.domain: co.uk is a public suffix'],
  [{ domain: '*.example.com' }, 'spec.domain: write example.com'],
  [{ domain: 'https://example.com/' }, 'spec.domain: must be a domain name alone'],
  [{ rateWindow: '8d' }, 'spec.rateWindow: must be at most 7d'],
  [{ caa: { resolvers: ['a b'] } }, 'spec.caa.resolvers[0]: write a DNS server like'],
  [{ source: 'logs' }, 'spec.source: logs needs the operator to run with --ct-tail'],
])('stalls on %j', async (spec, message) => {
  await expect((await setUp()).look(spec)).rejects.toMatchObject({
    reason: 'InvalidSpec',
    message: expect.stringContaining(message),
  });
});
