import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Semaphore } from '../../src/base/async.ts';
import { FilterIndex } from '../../src/monitors/ct/filter.ts';
import { LogFollower, MAX_CATCH_UP_MS, type Watch } from '../../src/monitors/ct/logs/follow.ts';
import { isLive, loadLogList } from '../../src/monitors/ct/logs/list.ts';
import { rfc6962Reader } from '../../src/monitors/ct/logs/rfc6962.ts';
import { tiledReader } from '../../src/monitors/ct/logs/tiled.ts';
import { HttpClient } from '../../src/net/http.ts';
import { readCursors } from '../../src/store/ct-cursors.ts';
import { listIssuances } from '../../src/store/issuances.ts';
import { issue } from '../standins/ct/certificates.ts';
import { startLog, startLogList, type LogOptions } from '../standins/ct/logs.ts';
import type { Fault } from '../standins/ct/server.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { lacksSamples, sample } from '../support/prerequisites.ts';
import { loopbackGuard, scratchStore, silentLog } from '../support/scratch.ts';

const monitor = { namespace: 'team', name: 'ours' };
const filters = new FilterIndex<Watch>([{ domain: 'example.com', match: 'wide', monitor }]);
const stranger = issue(['example.org']);
const isEntries = ({ pathname }: URL) => /get-entries|tile\/data/.test(pathname);

async function setUp(type: 'rfc6962' | 'tiled', options?: LogOptions) {
  const [store, clock, log] = [await scratchStore(), new FakeClock(), await startLog(type, options)];
  const list = await startLogList([log]);
  const http = new HttpClient(loopbackGuard(), clock, {});
  onTestFinished(async () => void (await Promise.all([http.close(), log.close(), list.close()])));
  const services = { store, clock, http, log: silentLog, requests: new Semaphore(4), filters: () => filters };
  const counted = { entries: 0, unreadable: 0 };
  const onProgress = ({ entries, unreadable }: typeof counted) => {
    counted.entries += entries;
    counted.unreadable += unreadable;
  };
  async function follower() {
    const [listed] = await loadLogList(services, list.listUrl);
    const reader = (type === 'tiled' ? tiledReader : rfc6962Reader)(listed!, services, new AbortController().signal);
    return new LogFollower(listed!, reader, { ...services, onProgress }, (await readCursors(store.db)).get(listed!.id));
  }
  /** Each call is a new process, with only the database to go on. */
  const catchUp = async () => (await follower()).catchUp();
  return {
    ...{ log, list, clock, services, counted, catchUp, follower },
    grow: (count: number) => Array.from({ length: count }, () => log.add(stranger)),
    found: async () =>
      (await listIssuances(store.db, { ...monitor, scope: 'wide:example.com' })).flatMap(({ names }) => names),
    position: async () => [...(await readCursors(store.db)).values()][0]?.read.size,
  };
}

describe.each(['rfc6962', 'tiled'] as const)('following a log of type %s', (type) => {
  it.each([0, 1, 256, 777])('starts at its head of %i entries, and then reads each new one once', async (size) => {
    const { log, grow, catchUp, found, counted } = await setUp(type);
    if (size > 0) log.add(issue(['before.example.com']));
    grow(Math.max(0, size - 1));
    await catchUp();
    const first = log.add(issue(['first.example.com', 'example.org']));
    await catchUp();
    grow(600);
    log.add(first, 'certificate');
    log.add(issue(['last.example.com']), 'certificate');
    await catchUp();
    expect(await found()).toEqual(['first.example.com', 'last.example.com']);
    expect(counted).toEqual({ entries: 603, unreadable: 0 });
  });

  it('refuses a head that another key signed', async () => {
    const { log, catchUp, position } = await setUp(type);
    log.listed.key = stranger.publicKey.toString('base64');
    await expect(catchUp()).rejects.toMatchObject({ reason: 'BadSignature' });
    expect(await position()).toBeUndefined();
  });

  it('notices an entry that was hidden from it, and reads it once the log serves it', async () => {
    const { log, grow, catchUp, found, position } = await setUp(type);
    grow(3);
    await catchUp();
    const hidden = log.add(issue(['hidden.example.com']));
    log.swap(3, stranger);
    await expect(catchUp()).rejects.toMatchObject({ reason: 'TreeMismatch' });
    expect(await position()).toBe(3);
    log.swap(3, hidden);
    await catchUp();
    expect(await found()).toEqual(['hidden.example.com']);
  });

  it('keeps what came before a 429, passes on the wait, and skips nothing', async () => {
    const { log, grow, catchUp, found, position } = await setUp(type, { pageSize: 256 });
    await catchUp();
    grow(300);
    log.add(issue(['late.example.com']));
    grow(600);
    log.fault = (url) =>
      /start=256|data\/001/.test(url.href) ? { status: 429, headers: { 'retry-after': '7' } } : undefined;
    await expect(catchUp()).rejects.toMatchObject({ reason: 'RateLimited', retryAfterMs: 7000 });
    expect(await position()).toBe(256);
    log.fault = undefined;
    await catchUp();
    expect([await position(), await found()]).toEqual([901, ['late.example.com']]);
  });

  it('counts a certificate that it cannot read, and goes on', async () => {
    const { log, catchUp, found, counted } = await setUp(type);
    await catchUp();
    log.add({ ...stranger, tbs: Buffer.from('not DER') });
    log.add(issue(['next.example.com']));
    await catchUp();
    expect([counted.unreadable, await found()]).toEqual([1, ['next.example.com']]);
  });
});

it('checks the head of a log with an RSA key', async () => {
  const { grow, catchUp, position } = await setUp('rfc6962', { keyType: 'rsa' });
  grow(5);
  await catchUp();
  expect(await position()).toBe(5);
});

it('reads the full tile when the partial one has gone', async () => {
  const { log, grow, catchUp, found, position } = await setUp('tiled');
  await catchUp();
  log.add(issue(['a.example.com']));
  log.fault = (url) => void (url.pathname.endsWith('.p/1') && grow(300));
  await catchUp();
  expect([await position(), await found()]).toEqual([1, ['a.example.com']]);
});

it('stops downloading a range that never adds up', async () => {
  const { log, grow, follower, counted, position } = await setUp('tiled');
  const following = await follower();
  await following.catchUp();
  grow(2);
  log.swap(0, issue(['example.net']));
  for (let tries = 0; tries < 3; tries++) await expect(following.catchUp()).rejects.toThrow('do not add up');
  await following.catchUp();
  expect([await position(), counted.entries]).toEqual([2, 6]);
});

it('starts again at the head after more than a week away', async () => {
  const { grow, catchUp, clock, counted, position } = await setUp('tiled');
  await catchUp();
  grow(10);
  await clock.advance(MAX_CATCH_UP_MS + 1);
  await catchUp();
  expect([await position(), counted.entries]).toEqual([10, 0]);
});

const endless: Fault = (_url, response) => {
  const chunk = Buffer.alloc(2 ** 20, ' ');
  response.on('drain', () => response.write(chunk)).write(chunk);
  return 'taken';
};

it.each<[string, Fault, string]>([
  ['endless', endless, 'ReplyTooLarge'],
  [
    'a gzip bomb',
    () => ({ headers: { 'content-encoding': 'gzip' }, body: gzipSync(Buffer.alloc(9 * 2 ** 20)) }),
    'ReplyTooLarge',
  ],
  ['deeply nested', () => ({ body: `{"entries":${'['.repeat(3e6)}${']'.repeat(3e6)}}` }), 'BadReply'],
  ['empty', () => ({ body: { entries: [] } }), 'BadReply'],
  ['a web page', () => ({ body: '<html>' }), 'BadReply'],
])('refuses a reply that is %s, and stays where it was', async (_, fault, reason) => {
  const { log, grow, catchUp, position } = await setUp('rfc6962');
  await catchUp();
  grow(1);
  log.fault = (url, response) => (isEntries(url) ? fault(url, response) : undefined);
  await expect(catchUp()).rejects.toMatchObject({ reason });
  expect(await position()).toBe(0);
});

describe('the log list', () => {
  it('is fetched again after six hours, and outlives an outage', async () => {
    const { list, services, clock } = await setUp('tiled');
    const first = await loadLogList(services, list.listUrl);
    await loadLogList(services, list.listUrl);
    expect(list.requests).toHaveLength(1);
    list.fault = () => ({ status: 503 });
    await clock.advance(6 * 3_600_000);
    expect(await loadLogList(services, list.listUrl)).toEqual(first);
    expect(list.requests).toHaveLength(2);
    await expect(loadLogList(services, `${list.url}/another.json`)).rejects.toThrow('answered 503');
  });

  it.skipIf(lacksSamples())("yields the live logs of Google's own", async () => {
    const { list, services } = await setUp('tiled');
    list.fault = () => ({ body: readFileSync(sample('ct/log_list-v3.json')) });
    const logs = await loadLogList(services, list.listUrl);
    const liveAt = (day: string, type: string) =>
      logs.filter((log) => log.type === type && isLive(log, Date.parse(day))).length;
    expect([liveAt('2025-01-01', 'rfc6962'), liveAt('2025-01-01', 'tiled'), liveAt('2035-01-01', 'tiled')]).toEqual([
      36, 26, 0,
    ]);
    expect(logs[0]?.id).toBe('EvFONL1TckyEBhnDjz96E/jntWKHiJxtMAWE6+WGJjo=');
  });
});
