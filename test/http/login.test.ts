import { Registry } from 'prom-client';
import { describe, expect, it } from 'vitest';
import { Api, MAX_TRIAL_MS_PER_MINUTE } from '../../src/http/api/api.ts';
import { Caller } from '../../src/http/api/caller.ts';
import { MAX_FAILED_LOGINS_PER_MINUTE, type LoginOptions } from '../../src/http/api/login.ts';
import { Memo } from '../../src/http/api/memo.ts';
import { mountApi } from '../../src/http/api/mount.ts';
import type { ApiServices } from '../../src/http/api/route.ts';
import { createServer } from '../../src/http/server.ts';
import { apiFlags } from '../../src/operator/flags/api.ts';
import { Catalog } from '../../src/runtime/catalog.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { silentLog } from '../support/scratch.ts';

const TOKEN = 'sixteen-characters';
const bearer = (token: string) => ({ authorization: `Bearer ${token}` });

/** Requests are injected, so nothing listens or connects, whatever the addresses say. */
async function listener(options: Partial<LoginOptions>) {
  const [clock, catalog] = [new FakeClock(), new Catalog()];
  const health = { liveness: () => undefined, readiness: () => undefined };
  const server = createServer({ registry: new Registry(), log: silentLog, health });
  const login = { catalog, clock, log: silentLog, listenHost: '127.0.0.1', ...options };
  await mountApi(server, { catalog, clock } as unknown as ApiServices, login);
  const ask = (headers = {}, remoteAddress = '127.0.0.1') =>
    server.inject({ url: '/api/cert-watcher/introspection', headers, remoteAddress });
  const status = async (...args: Parameters<typeof ask>) => (await ask(...args)).statusCode;
  return { clock, server, ask, status };
}

describe('without a token', () => {
  it.each([
    [{ host: 'localhost:8080' }, 200],
    [{ host: '[::1]:8080', origin: 'http://[::1]:8080', 'sec-fetch-site': 'same-origin' }, 200],
    [{ host: 'other.example:8080' }, 403],
    [{ host: '127.0.0.1.other.example' }, 403],
    [{ host: 'localhost:8080', origin: 'http://localhost:3000' }, 403],
    [{ host: 'localhost:8080', origin: 'null' }, 403],
    [{ host: 'localhost:8080', 'sec-fetch-site': 'cross-site' }, 403],
  ])('on loopback answers %o with %i', async (headers, expected) => {
    expect(await (await listener({})).status(headers)).toBe(expected);
  });

  it.each(['', '0.0.0.0', '::', '192.0.2.1', 'belfry.example'])('on "%s" refuses only the API', async (listenHost) => {
    const { server, ask } = await listener({ listenHost });
    const refused = await ask({ host: 'localhost' });
    expect([refused.statusCode, refused.json().error]).toEqual([403, expect.stringContaining('--api-token')]);
    for (const url of ['/healthz', '/readyz', '/metrics']) expect((await server.inject(url)).statusCode).toBe(200);
  });
});

describe('with a token', () => {
  it('asks for it on loopback too, and then takes any host', async () => {
    const { ask, status } = await listener({ token: TOKEN });
    expect((await ask()).headers['www-authenticate']).toBe('Bearer realm="belfry"');
    expect(await status(bearer(`${TOKEN}x`))).toBe(401);
    expect(await status({ authorization: `bearer  ${TOKEN}`, host: 'belfry.example' })).toBe(200);
  });

  it('stops a client that keeps failing for a minute, and nobody else', async () => {
    const { clock, ask, status } = await listener({ token: TOKEN });
    expect(await status(bearer(TOKEN), '192.0.2.2')).toBe(200);
    for (const client of ['192.0.2.1', '192.0.2.2'])
      for (let count = 0; count < MAX_FAILED_LOGINS_PER_MINUTE; count++)
        expect(await status(bearer('wrong'), client)).toBe(401);

    const stopped = await ask(bearer(TOKEN), '192.0.2.1');
    expect([stopped.statusCode, stopped.headers['retry-after']]).toEqual([429, '60']);
    expect(await status(bearer(TOKEN), '192.0.2.3')).toBe(200);
    // Someone who was signed in from the shared address stays so.
    expect([await status(bearer(TOKEN), '192.0.2.2'), await status(bearer('wrong'), '192.0.2.2')]).toEqual([200, 429]);
    await clock.advance(60_000);
    expect(await status(bearer(TOKEN), '192.0.2.1')).toBe(200);
  });

  it('refuses a short one at start, without repeating it', () => {
    expect(() => apiFlags.apiToken.parse('hunter2')).toThrow(/^must be at least 16/);
    expect(apiFlags.apiToken.parse(`${TOKEN}\n`)).toBe(TOKEN);
  });
});

it('on a cluster has no way in for loopback, and stays shut when the cluster cannot be asked', async () => {
  const { status } = await listener({ reviewAccess: () => Promise.reject(new Error('forbidden')) });
  expect([await status(), await status(bearer(TOKEN))]).toEqual([401, 503]);
});

it("ends one user's trials when their time is used up, and no other's", async () => {
  let now = 0;
  const clock = { ...new FakeClock(), monotonic: () => (now += MAX_TRIAL_MS_PER_MINUTE / 2) };
  const api = new Api({ clock } as unknown as ApiServices);
  const request = { method: 'POST', path: '/api/workbench/channels', query: {}, body: Buffer.from('{"manifest":""}') };
  const attempt = (user: string) =>
    api.answer(request, new Caller(new Catalog(), user)).then(
      () => 200,
      ({ status }) => status,
    );
  expect(await Promise.all(['a', 'a', 'a'].map(attempt))).toEqual([200, 200, 429]);
  expect(await attempt('b')).toBe(200);
});

it('shares a costly answer for twenty times as long as it took', async () => {
  const clock = new FakeClock();
  const memo = new Memo<number>(clock);
  let runs = 0;
  const ask = () => memo.get('key', () => clock.advance(100).then(() => ++runs));
  expect(await Promise.all([ask(), ask()])).toEqual([1, 1]);
  await clock.advance(1999);
  expect(await ask()).toBe(1);
  await clock.advance(1);
  expect(await ask()).toBe(2);
});
