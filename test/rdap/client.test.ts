import type { ServerResponse } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Bootstrap } from '../../src/monitors/rdap/bootstrap.ts';
import { RdapClient, type LookupOptions } from '../../src/monitors/rdap/client.ts';
import { Pacer } from '../../src/monitors/rdap/pacer.ts';
import { HttpClient } from '../../src/net/http.ts';
import { reply, type Entry } from '../standins/rdap/index.ts';
import { domain, referralTo } from '../standins/rdap/objects.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { loopbackGuard } from '../support/scratch.ts';
import { QUERY, rdapStandIn } from './support.ts';

const PATH = 'domain/example.test';
const DAY_MS = 86_400_000;

async function setUp(entry: Entry = domain()) {
  const registry = await rdapStandIn({ [PATH]: entry });
  const clock = new FakeClock();
  const http = new HttpClient(loopbackGuard(), clock, {});
  onTestFinished(() => http.close());
  const copies = new Map<string, unknown>();
  const cache = {
    read: async (file: string) => copies.get(file),
    write: async (file: string, copy: unknown) => void copies.set(file, copy),
  };
  const start = () => {
    const bootstrap = new Bootstrap({ baseUrl: registry.bootstrapUrl, http, clock, cache });
    const client = new RdapClient({ http, clock, bootstrap, pacer: new Pacer(clock, Infinity) });
    return (options: Partial<LookupOptions> = {}) =>
      client.lookup(QUERY, { overrides: false, followRelated: true, allowHttp: true, allowWeakTls: false, ...options });
  };
  return { registry, clock, start, lookup: start() };
}

describe('the bootstrap', () => {
  it('is fetched once for all, outlasts a restart, and is refreshed daily', async () => {
    const { registry, clock, start, lookup } = await setUp();
    const downloads = () => registry.requests.filter((path) => path.startsWith('bootstrap'));
    await Promise.all([lookup(), lookup()]);
    await start()();
    expect(downloads()).toEqual(['bootstrap/dns.json']);

    const moved = await rdapStandIn({ [PATH]: domain() });
    registry.entries['bootstrap/dns.json'] = moved.entries['bootstrap/dns.json']!;
    await clock.advance(DAY_MS);
    expect((await lookup()).registry.url).toBe(moved.url + PATH);
  });

  it.each([reply(500), { services: [] }])('keeps its old copy while a new one is unusable', async (broken) => {
    const { registry, clock, lookup } = await setUp();
    await lookup();
    registry.entries['bootstrap/dns.json'] = broken;
    await clock.advance(2 * DAY_MS);
    await lookup();
    await lookup();
    expect(registry.requests).toEqual(['bootstrap/dns.json', PATH, 'bootstrap/dns.json', PATH, PATH]);
  });

  it('is not needed for a named server, whose http:// is consent', async () => {
    const { registry, lookup } = await setUp();
    await expect(lookup({ allowHttp: false })).rejects.toThrow('only plain HTTP');
    await lookup({ allowHttp: false, server: registry.url.slice(0, -1) });
    expect(registry.requests).toEqual(['bootstrap/dns.json', PATH]);
  });
});

it('follows redirects to another server, but not for ever', async () => {
  const other = await rdapStandIn({ [PATH]: domain() });
  const { registry, lookup } = await setUp(reply(301, { location: other.url + PATH }));
  expect((await lookup()).registry.url).toBe(other.url + PATH);
  registry.entries[PATH] = reply(307, { location: `/${PATH}` });
  await expect(lookup()).rejects.toThrow('redirected more than 5 times');
});

describe('a referral', () => {
  it('is followed for one hop, and kept apart', async () => {
    const registrar = await rdapStandIn();
    const { registry, lookup } = await setUp(domain({ links: referralTo(registrar.url + PATH) }));
    registrar.entries[PATH] = domain({ handle: 'OURS', links: referralTo(registry.url + PATH) });
    expect(await lookup()).toMatchObject({
      registry: { record: { handle: 'D1-TEST' } },
      related: { record: { handle: 'OURS' } },
    });
    expect((await lookup({ followRelated: false })).related).toBeUndefined();
    expect(registrar.requests).toEqual([PATH]);

    registrar.entries[PATH] = reply(502);
    expect(await lookup()).toMatchObject({ relatedError: `${registrar.host} answered 502` });
  });

  it('is not a link to itself, to a web page or to another object', async () => {
    const { registry, lookup } = await setUp();
    const page = [{ rel: 'related', type: 'text/html', href: `${registry.url}domain/page.test` }];
    for (const links of [referralTo(registry.url + PATH.toUpperCase()), page, referralTo(`${registry.url}autnum/1`)]) {
      registry.entries[PATH] = domain({ links });
      expect(Object.keys(await lookup())).toEqual(['registry']);
    }
  });
});

it('cuts off an endless reply', async () => {
  const chunk = Buffer.alloc(2 ** 16, ' ');
  const pour = (response: ServerResponse) => void response.write(chunk, (error) => error || pour(response));
  const { lookup } = await setUp(pour);
  await expect(lookup()).rejects.toMatchObject({ reason: 'ReplyTooLarge' });
});

describe('Retry-After', () => {
  it('is sat out when short', async () => {
    const { registry, clock, lookup } = await setUp(reply(429, { 'retry-after': '5' }));
    const start = clock.now();
    const looking = lookup({ server: registry.url });
    await expect.poll(() => registry.requests.length).toBe(1);
    let askedAgainAt = 0;
    registry.entries[PATH] = (response) => ((askedAgainAt = clock.now()), response.end(JSON.stringify(domain())));
    await expect
      .poll(() => clock.advance(100).then(() => askedAgainAt), { interval: 1 })
      .toBeGreaterThanOrEqual(start + 5000);
    expect((await looking).registry.record.name).toBe('example.test');
  });

  it('keeps every look-up from that server, and only that one, when long', async () => {
    const other = await rdapStandIn({ [PATH]: domain() });
    const { registry, clock, lookup } = await setUp(reply(429, { 'retry-after': '3600' }));
    const options = { server: registry.url };
    await expect(lookup(options)).rejects.toMatchObject({ reason: 'RateLimited', retryAfterMs: 3_600_000 });
    registry.entries[PATH] = domain();
    await clock.advance(3_000_000);
    await expect(lookup(options)).rejects.toMatchObject({ reason: 'RateLimited', retryAfterMs: 600_000 });
    await lookup({ server: other.url });
    expect(registry.requests).toHaveLength(1);
    await clock.advance(600_000);
    await lookup(options);
  });
});

it('spaces requests after a burst, and turns away what would wait too long', async () => {
  const clock = new FakeClock();
  const [pacer, start] = [new Pacer(clock, 6), clock.now()];
  const turns = ['a', 'a', 'a', 'a', 'a', 'a', 'a', 'a', 'a', 'b'].map((host) =>
    pacer.turn(host).then(
      () => (clock.now() - start) / 1000,
      (error) => error.reason,
    ),
  );
  await clock.advance(60_000);
  expect(await Promise.all(turns)).toEqual([0, 0, 0, 0, 0, 10, 20, 30, 'WaitingForTurn', 0]);
});
