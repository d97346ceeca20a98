import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import { pipeline } from 'node:stream';
import { describe, expect, it, onTestFinished } from 'vitest';
import { systemClock, type Clock } from '../../src/base/clock.ts';
import { createLogger } from '../../src/base/log.ts';
import { Gateway, RESERVED_IDENTIFIES } from '../../src/discord/gateway/gateway.ts';
import {
  identifyWaitMs,
  MAX_IDENTIFIES_PER_HOUR,
  readMemory,
  withIdentify,
  writeMemory,
} from '../../src/discord/gateway/memory.ts';
import { discordStandIn } from '../standins/discord/fixture.ts';
import type { DiscordOptions } from '../standins/discord/index.ts';
import { scratchStore } from '../support/scratch.ts';

/** Waits take a hundredth of their time. */
const hasty: Clock = { ...systemClock, after: (delayMs, callback) => systemClock.after(delayMs / 100, callback) };

async function setUp(options?: DiscordOptions) {
  const discord = await discordStandIn(options);
  const store = await scratchStore();
  const client = discord.connect().bot(discord.token);
  const seen = { deleted: [] as string[], log: '', isConnected: false };
  function start(environment = {}) {
    const stop = new AbortController();
    const running = new Gateway({
      ...{ token: discord.token, client, store, clock: hasty, environment, onIdentify() {} },
      log: createLogger('info', { write: (line) => void (seen.log += line) }),
      onConnected: (isConnected) => (seen.isConnected = isConnected),
      onDispatch: (event, data: any) => event === 'CHANNEL_DELETE' && seen.deleted.push(data.name),
    }).run(stop.signal);
    const finish = async () => {
      stop.abort();
      await running.catch(() => {});
    };
    onTestFinished(finish);
    return { running, stop: finish };
  }
  const connected = () => expect.poll(() => seen.isConnected).toBe(true);
  return { discord, gateway: discord.gateway, store, seen, start, connected };
}

describe('the gateway', () => {
  it('resumes after a cut, a request to reconnect and a restart, and misses nothing in between', async () => {
    const { discord, gateway, seen, start, connected } = await setUp();
    const remove = (name: string) => discord.guild.delete(discord.guild.addChannel(name));
    const first = start();
    await connected();
    gateway.disconnect();
    remove('a');
    await expect.poll(() => seen.deleted).toEqual(['a']);
    gateway.askToReconnect();
    await expect.poll(() => gateway.resumes).toBe(2);
    await first.stop();
    await expect.poll(() => gateway.connections).toBe(0);
    remove('b');
    start();
    await expect.poll(() => seen.deleted).toEqual(['a', 'b']);
    expect(gateway.identifies).toHaveLength(1);
    expect(seen.log).not.toContain(discord.token);
  });

  it('goes through a proxy, says when that refuses, and resumes through it or without it', async () => {
    const { discord, gateway, seen, start, connected } = await setUp();
    const tunnels: string[] = [];
    const proxy = createServer().on('connect', ({ url }, socket) => {
      if (tunnels.push(url!) === 1) return void socket.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      pipeline(socket, connect(Number(new URL(gateway.url).port), '127.0.0.1'), socket, () => {});
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close());
    const first = start({ HTTP_PROXY: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}` });
    await connected();
    expect(seen.log).toContain('407');
    gateway.disconnect();
    discord.guild.delete(discord.guild.addChannel('a'));
    await expect.poll(() => seen.deleted).toEqual(['a']);
    await first.stop();
    await expect.poll(() => gateway.connections).toBe(0);
    start();
    await connected();
    expect(tunnels).toEqual(Array(3).fill(new URL(gateway.url).host));
    expect([gateway.identifies.length, gateway.resumes]).toEqual([1, 2]);
  });

  it('saves a new session at once, and identifies again when it has expired', async () => {
    const { discord, gateway, store, start, connected } = await setUp();
    const first = start();
    await expect.poll(async () => (await readMemory(store, discord.bot.id)).session).toBeDefined();
    await first.stop();
    await expect.poll(() => gateway.connections).toBe(0);
    gateway.expireSessions();
    start();
    await connected();
    expect([gateway.identifies.length, gateway.resumes]).toEqual([2, 0]);
  });

  it('gives up the address of a session that no longer answers', async () => {
    const { discord, store, start, connected } = await setUp();
    await writeMemory(store, discord.bot.id, {
      identifiedAt: [],
      session: { sessionId: 'x', sequence: 1, resumeURL: 'ws://127.0.0.1:9' },
    });
    start();
    await connected();
  });

  it.each([4004, 4011, 4014])('does not come back after close code %d', async (code) => {
    const { gateway, start } = await setUp();
    gateway.refuseWith = code;
    await expect(start().running).rejects.toThrow(`closed the gateway with code ${code}`);
    expect(gateway.identifies).toHaveLength(1);
  });

  it('remembers its identifies across restarts, and waits once the hour has had its share', async () => {
    const { discord, gateway, store, seen, start } = await setUp();
    await writeMemory(store, discord.bot.id, {
      identifiedAt: Array(MAX_IDENTIFIES_PER_HOUR - 1).fill(Date.now() - 6000),
    });
    gateway.refuseWith = 4014;
    await expect(start().running).rejects.toThrow();
    start();
    await expect.poll(() => seen.log).toContain('identified too often');
    expect(gateway.identifies).toHaveLength(1);
  });

  it("keeps clear of the end of Discord's own count, as when the database is lost at every restart", async () => {
    const { discord, gateway, seen, start } = await setUp();
    gateway.identifies.push(...Array(1000 - RESERVED_IDENTIFIES).fill({ userId: discord.bot.id, at: Date.now() }));
    start();
    await expect.poll(() => seen.log).toContain('IdentifyBudgetSpent');
    expect(gateway.identifies).toHaveLength(1000 - RESERVED_IDENTIFIES);
  });

  it('does not identify unless it has written that down', async () => {
    const { gateway, store, seen, start } = await setUp();
    await store.db.schema
      .alterTable('settings')
      .addColumn('blocker', 'integer', (column) => column.notNull())
      .execute();
    start();
    await expect.poll(() => seen.log).toContain('gateway is not connected');
    expect(gateway.identifies).toEqual([]);
  });

  it('identifies under 500 times in a day of crashing as fast as it can', () => {
    let times: number[] = [];
    let count = 0;
    for (let now = 0; now < 86_400_000; now += identifyWaitMs(times, now)) {
      times = withIdentify(times, now);
      count++;
    }
    expect(count).toBe(480);
  });
});
