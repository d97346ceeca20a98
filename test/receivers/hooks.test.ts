import { createHmac } from 'node:crypto';
import { request } from 'node:http';
import { gzipSync } from 'node:zlib';
import { Registry } from 'prom-client';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { BelfryEvent } from '../../src/api/event.ts';
import { Receiver } from '../../src/api/kinds/receiver.ts';
import { serveHooks } from '../../src/http/hooks.ts';
import { createServer } from '../../src/http/server.ts';
import { MAX_BATCH_ITEMS, MAX_BODY_BYTES } from '../../src/receivers/body.ts';
import { MAX_FAILED_LOGINS_PER_MINUTE } from '../../src/receivers/limits.ts';
import { Catalog } from '../../src/runtime/catalog.ts';
import { References } from '../../src/runtime/references.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { silentLog } from '../support/scratch.ts';

const SECRET = 'correct horse';
const BEARER = { authorization: `Bearer ${SECRET}` };
const WRONG = { authorization: 'Bearer wrong' };
const sign = (body: string | Buffer) => createHmac('sha256', SECRET).update(body).digest('hex');

async function hooks(specs: Record<string, object> = {}, rates = { requestsPerMinute: 0, eventsPerMinute: 0 }) {
  const catalog = new Catalog();
  catalog.track(Receiver);
  let watcher: any;
  await catalog.start(
    { watch: async (_type: unknown, given: unknown) => void (watcher = given) } as any,
    new AbortController().signal,
  );
  for (const [name, spec] of Object.entries({ in: {}, other: {}, ...specs })) {
    const metadata = { namespace: 'team', name, resourceVersion: '1' };
    watcher.onChange({ kind: 'Receiver', metadata, spec: { secretRef: { name: 'hook' }, ...spec } });
  }
  const secrets: Record<string, string> = { hook: `${SECRET}\n`, blank: '\n' };
  const source = {
    get: () => undefined,
    list: () => [],
    readData: async (_type: unknown, { name }: { name: string }) =>
      name in secrets ? { token: Buffer.from(secrets[name]!) } : undefined,
  };
  const published: BelfryEvent[] = [];
  const events = { publish: async (batch: readonly BelfryEvent[]) => void published.push(...batch) };
  const [clock, registry] = [new FakeClock(), new Registry()];
  const server = createServer({ registry, log: silentLog, health: { liveness() {}, readiness() {} } as any });
  onTestFinished(() => server.close());
  const referencesIn = (namespace: string) => new References(source, namespace);
  await serveHooks(server, {
    catalog,
    clock,
    registry,
    events,
    rates,
    referencesIn,
    log: silentLog,
    operatorNamespace: 'belfry',
  });
  const post = (payload: string | Buffer = '{}', headers: object = BEARER, { to = 'in', from = '192.0.2.1' } = {}) =>
    server.inject({ method: 'POST', url: `/hooks/team/${to}`, payload, headers: { ...headers }, remoteAddress: from });
  const code = async (...call: Parameters<typeof post>) => (await post(...call)).statusCode;
  return { post, code, published, events, clock, registry, watcher, server };
}

describe('proof of the secret', () => {
  it.each([
    [BEARER, 200],
    [{ authorization: `bearer ${SECRET}` }, 200],
    [{ authorization: `Basic ${btoa(`anyone:${SECRET}`)}` }, 200],
    [{ 'x-poracle-secret': SECRET }, 200],
    [{ 'x-hub-signature-256': `sha256=${sign('{}')}` }, 200],
    [{ 'x-signature': sign('{}').toUpperCase() }, 200],
    [{}, 401],
    [{ authorization: `Bearer ${SECRET}x` }, 401],
    [{ 'x-poracle-secret': '' }, 401],
    [{ 'x-signature': sign('{ }') }, 401],
    [{ 'x-signature': 'sha256=' }, 401],
  ])('answers %j with %i', async (headers, expected) => {
    const { code, published } = await hooks();
    expect(await code('{}', headers)).toBe(expected);
    expect(published).toHaveLength(expected === 200 ? 1 : 0);
  });

  it.each([
    ['a missing Secret', { secretRef: { name: 'absent' } }],
    ['an empty secret', { secretRef: { name: 'blank' } }],
    ['an invalid spec', { format: 'xml' }],
    ["areaLabel outside the operator's namespace", { areaLabel: 'namespace' }],
    ['suspend', { suspend: true }],
  ])('asks producers to come back later on %s', async (_, spec) => {
    const { post, published } = await hooks({ in: spec });
    expect(await post()).toMatchObject({ statusCode: 503, headers: { 'retry-after': '5' } });
    expect(published).toEqual([]);
  });
});

describe('the reply', () => {
  it('waits for the commit, and is 503 without its cause if that fails', async () => {
    const { post, events } = await hooks();
    events.publish = () => new Promise((_, reject) => setImmediate(reject, new Error('disk full')));
    const reply = await post();
    expect([reply.statusCode, reply.json()]).toEqual([
      503,
      { error: 'the events could not be stored; send them again' },
    ]);
  });

  it('names the bad items of a batch and takes the rest', async () => {
    const { post, published } = await hooks();
    const deep = `${'{"a":'.repeat(50_000)}1${'}'.repeat(50_000)}`;
    const reply = await post(`[{"title":"one"}, 7, ${deep}, {"text":"${'x'.repeat(300_000)}"}, {"title":"two"}]`);
    expect(reply.json()).toEqual({
      accepted: 2,
      rejected: 3,
      errors: [
        { index: 1, error: 'an event must be a JSON object' },
        { index: 2, error: 'nested deeper than 32 levels' },
        { index: 3, error: 'larger than 256 KiB; send less in one event' },
      ],
    });
    expect(published.map(({ data }) => data.title)).toEqual(['one', 'two']);
  });

  it.each([
    ['broken JSON', '{"a":', {}, 400, 'line 1, column 6'],
    ['no body', '', {}, 400, 'not valid JSON'],
    ['a lone bad item', '7', {}, 400, 'must be a JSON object'],
    ['broken gzip', '{}', { 'content-encoding': 'gzip' }, 400, 'not valid gzip'],
    ['another encoding', '{}', { 'content-encoding': 'zstd' }, 415, 'must be gzip'],
    ['a large body', ' '.repeat(MAX_BODY_BYTES + 1), {}, 413, 'over 8 MiB'],
    [
      'gzip that grows too large',
      gzipSync(Buffer.alloc(MAX_BODY_BYTES + 1)),
      { 'content-encoding': 'gzip' },
      413,
      'over 8 MiB',
    ],
    ['a body of nothing but brackets', '['.repeat(4e6), {}, 413, 'over 300000 objects and lists'],
    ['a large broken body', ','.repeat(4e6), {}, 400, 'not strict JSON'],
    ['a long batch', `[${'{},'.repeat(MAX_BATCH_ITEMS)}{}]`, {}, 413, 'over 10000 items'],
  ])('refuses %s', async (_, body, headers, code, error) => {
    const reply = await (await hooks()).post(body, { ...BEARER, ...headers });
    expect([reply.statusCode, reply.json().error]).toEqual([code, expect.stringContaining(error)]);
  });

  it('is the same however the body was saved or labelled', async () => {
    const { post, published } = await hooks();
    const text = '{"title": "Zoë 🔔"}';
    const zipped = gzipSync(text);
    await post(text, { ...BEARER, 'content-type': 'application/x-www-form-urlencoded' });
    await post(`\uFEFF${text}\r\n`, { ...BEARER, 'content-type': 'application/json' });
    await post(Buffer.from(`\uFEFF${text}`, 'utf16le'));
    await post(Buffer.from(text, 'utf16le').swap16());
    await post('// note\n{"title": "Zoë 🔔",}');
    await post(zipped, { 'content-encoding': 'GZIP', 'x-signature': sign(zipped) });
    expect(published).toEqual(Array(6).fill(published[0]));
    expect(published[0]?.data.title).toBe('Zoë 🔔');
  });
});

describe('rate limits', () => {
  it('hold one client of one Receiver to its requests, for a minute', async () => {
    const { post, code, clock } = await hooks({}, { requestsPerMinute: 2, eventsPerMinute: 0 });
    expect([await code(), await code()]).toEqual([200, 200]);
    await clock.advance(20_000);
    expect(await post()).toMatchObject({ statusCode: 429, headers: { 'retry-after': '40' } });
    expect(await code('{}', BEARER, { from: '192.0.2.2' })).toBe(200);
    expect(await code('{}', BEARER, { to: 'other' })).toBe(200);
    await clock.advance(40_000);
    expect(await code()).toBe(200);
  });

  it('hold one Receiver to its events, whoever sends them', async () => {
    const { code } = await hooks({}, { requestsPerMinute: 0, eventsPerMinute: 3 });
    expect(await code('[{},{},{}]')).toBe(200);
    expect(await code('{}', BEARER, { from: '192.0.2.2' })).toBe(429);
    expect(await code('{}', BEARER, { to: 'other' })).toBe(200);
  });

  it('stop a guesser, also as it moves through its IPv6 network, and nobody else', async () => {
    const { code } = await hooks();
    for (let guess = 1; guess <= MAX_FAILED_LOGINS_PER_MINUTE; guess++)
      expect(await code('{}', WRONG, { from: `2001:db8::${guess}` })).toBe(401);
    expect(await code('{}', BEARER, { from: '2001:db8::ffff' })).toBe(429);
    expect(await code('{}', BEARER, { from: '2001:db8:0:1::1' })).toBe(200);
    expect(await code('{}', BEARER, { from: '2001:db8::1', to: 'other' })).toBe(200);
  });

  it('let a stranger hold only a few bodies that await their signature check', async () => {
    const { code, server } = await hooks();
    const url = `${await server.listen({ host: '127.0.0.1', port: 0 })}/hooks/team/in`;
    const headers = { 'x-signature': sign(''), 'content-length': MAX_BODY_BYTES };
    const slow = Array.from({ length: 4 }, () => request(url, { method: 'POST', headers }).on('error', () => {}));
    for (const call of slow) call.write('{');
    // Failed logins would end in 429 too, so this probe is one that is refused for its size.
    const probe = () => code('{}', { ...headers, 'content-length': MAX_BODY_BYTES + 1 }, { from: '127.0.0.1' });
    await expect.poll(probe).toBe(429);
    for (const call of slow) call.destroy();
    await expect.poll(probe).toBe(413);
  });

  it('keep hearing a known producer that shares its address with a guesser', async () => {
    const { code } = await hooks();
    await code();
    for (let guess = 1; guess <= MAX_FAILED_LOGINS_PER_MINUTE; guess++) await code('{}', WRONG);
    expect([await code('{}', WRONG), await code()]).toEqual([429, 200]);
  });
});

it('keeps series only for Receivers that exist', async () => {
  const { code, registry, watcher } = await hooks();
  expect([await code('[{}, 1]'), await code('{}', BEARER, { to: 'absent' })]).toEqual([200, 404]);
  const series = async () => (await registry.metrics()).split('\n').filter((line) => line.startsWith('belfry_'));
  expect(await series()).toEqual([
    'belfry_receiver_requests_total{namespace="team",name="in",code="200"} 1',
    'belfry_receiver_items_total{namespace="team",name="in",result="accepted"} 1',
    'belfry_receiver_items_total{namespace="team",name="in",result="rejected"} 1',
  ]);
  watcher.onDelete({ namespace: 'team', name: 'in' });
  await expect.poll(series).toEqual([]);
});
