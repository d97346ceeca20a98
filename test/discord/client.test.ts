import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import { Registry } from 'prom-client';
import { describe, expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { DiscordOutage, DiscordRateLimit, DiscordRefusal } from '../../src/discord/errors.ts';
import type { DiscordOptions as ClientOptions } from '../../src/discord/service.ts';
import { discordStandIn } from '../standins/discord/fixture.ts';
import type { DiscordOptions } from '../standins/discord/index.ts';

async function setUp(options?: DiscordOptions, ours?: Partial<ClientOptions>) {
  const discord = await discordStandIn(options);
  const service = discord.connect(ours);
  const bot = service.bot(discord.token);
  const path = `/channels/${discord.guild.addChannel('general').id}` as const;
  const send = (signal?: AbortSignal) =>
    bot.request({ method: 'POST', path: `${path}/messages`, body: { content: 'hi' }, signal });
  return { discord, service, bot, path, send, statuses: () => discord.calls.map(({ status }) => status) };
}

const caught = (promise: Promise<unknown>) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );
const sendQuota = (limit: number, windowMs: number) => ({
  rateLimits: { quotas: { 'POST /channels/{channel}/messages': { limit, windowMs } } },
});

describe('the Discord client', () => {
  it.each(['', '/', '/v10', '/v10/'])('takes a base URL that ends in "%s"', async (ending) => {
    const discord = await discordStandIn();
    expect(
      await discord
        .connect({ apiUrl: discord.url + ending })
        .bot(discord.token)
        .userId(),
    ).toBe(discord.bot.id);
  });

  it('shares one client among the spellings of a token, and asks its id once', async () => {
    const { discord, service, bot } = await setUp();
    await bot.userId();
    await service.bot(`Bot ${discord.token}\n`).userId();
    expect(discord.calls).toHaveLength(1);
    expect(() => service.bot('two words')).toThrow('copy it again');
  });

  it('paces parallel requests to their bucket without a 429', async () => {
    const { send, statuses } = await setUp(sendQuota(2, 60));
    await Promise.all(Array.from({ length: 4 }, () => send().then(() => send())));
    expect(statuses()).toEqual(Array(8).fill(200));
  });

  it('sits out a short 429, even of a POST', async () => {
    const { discord, send, statuses } = await setUp();
    discord.inject({ retryAfterMs: 20 });
    await send();
    expect(statuses()).toEqual([429, 200]);
  });

  it('reports a long 429, and holds back renames but not other edits of that channel', async () => {
    const { bot, path, statuses } = await setUp({ rateLimits: {} });
    const edit = (body: object) => bot.request({ method: 'PATCH', path, body });
    for (const name of ['a', 'b']) await edit({ name });
    for (const name of ['c', 'd']) {
      const error = await caught(edit({ name }));
      expect(error).toBeInstanceOf(DiscordRateLimit);
      expect(error.retryAfterMs).toBeGreaterThan(500_000);
    }
    await edit({ permission_overwrites: [] });
    expect(statuses()).toEqual([200, 200, 429, 200]);
  });

  it('reports a bucket that is empty for days without asking again', async () => {
    const { send, statuses } = await setUp(sendQuota(1, 172_800_000));
    await send();
    await expect(send()).rejects.toBeInstanceOf(DiscordRateLimit);
    expect(statuses()).toEqual([200]);
  });

  it('stops waiting for a bucket when the signal aborts', async () => {
    const { send, statuses } = await setUp(sendQuota(1, 50_000));
    await send();
    await expect(send(AbortSignal.timeout(10))).rejects.toMatchObject({ name: 'TimeoutError' });
    expect(statuses()).toEqual([200]);
  });

  it.each([{ status: 502 }, { drop: true }, { code: 130000 }])(
    'repeats a GET but never a POST after %o',
    async (fault) => {
      const { discord, bot, path, send } = await setUp();
      discord.inject({ ...fault, afterEffect: true, times: 2 });
      await expect(send()).rejects.toBeInstanceOf(DiscordOutage);
      expect(await bot.request({ method: 'GET', path })).toMatchObject({ name: 'general' });
      expect(discord.calls.map(({ method }) => method)).toEqual(['POST', 'GET', 'GET']);
      expect(discord.guild.messages()).toHaveLength(1);
    },
  );

  it('gives up on a request that hangs', async () => {
    const { discord, send } = await setUp({}, { timeoutMs: 50 });
    discord.inject({ hang: true });
    await expect(send()).rejects.toThrow('Discord did not answer POST /channels/:id/messages: timed out');
  });

  it("gives Discord's code and names the field that it refused", async () => {
    const { bot, path } = await setUp();
    const error = await caught(
      bot.request({ method: 'POST', path: `${path}/messages`, body: { content: 'x'.repeat(2001) } }),
    );
    expect(error).toBeInstanceOf(DiscordRefusal);
    expect(error).toMatchObject({
      code: 50035,
      status: 400,
      message: expect.stringContaining('content: Must be between'),
    });
  });

  it('sends nothing after a 401, not even what was queued', async () => {
    const { service, path, statuses } = await setUp();
    const ask = () => caught(service.bot('revoked').request({ method: 'GET', path }));
    const errors = [...(await Promise.all([ask(), ask()])), await ask()];
    expect(errors.map(({ reason }) => reason)).toEqual(Array(3).fill('DiscordUnauthorized'));
    expect(statuses()).toEqual([401]);
  });

  it('leaves a dead webhook alone, goes on with others, and shows no token anywhere', async () => {
    const registry = new Registry();
    const { discord, service, statuses } = await setUp({}, { registry });
    const [dead, alive] = [1, 2].map(
      () => discord.guild.addWebhook('general').slice(discord.url.length) as `/${string}`,
    );
    const post = (path: `/${string}`) => service.webhooks.request({ method: 'POST', path, body: { content: 'hi' } });
    const errors = [await caught(post(`${dead!}x`)), await caught(post(`${dead!}x`))];
    await post(alive!);
    expect(statuses()).toEqual([401, 204]);
    expect(errors.map(({ code }) => code)).toEqual([50027, 50027]);
    const metrics = await registry.metrics();
    expect(metrics).toContain(
      'belfry_discord_requests_total{method="POST",route="/webhooks/:id/:token",status="401"} 1',
    );
    expect(metrics + errors[0].stack + JSON.stringify(errors)).not.toContain(dead!.split('/').at(-1));
  });

  it('passes any text as the reason for the audit log', async () => {
    const { discord, bot, path } = await setUp();
    await bot.request({ method: 'DELETE', path, reason: `Liège\n\ud83d${'x'.repeat(600)}` });
    expect(discord.calls[0]!.reason).toMatch(/^Liège\n\ufffdx{504}…$/);
  });

  it('does not hand on a reply of another shape', async () => {
    const { bot, path } = await setUp();
    const reply = z.object({ content: z.number() });
    await expect(
      bot.request({ method: 'POST', path: `${path}/messages`, body: { content: 'a' }, reply }),
    ).rejects.toThrow('unexpected shape at content');
  });

  it('goes through the proxy that the environment names', async () => {
    const discord = await discordStandIn();
    const { host, port } = new URL(discord.url);
    const tunnels: string[] = [];
    const proxy = createServer().on('connect', (request, socket) => {
      tunnels.push(request.url!);
      const upstream = connect(Number(port), '127.0.0.1').on('error', () => {});
      socket.on('error', () => {}).write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(upstream).pipe(socket);
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close());
    const environment = { HTTP_PROXY: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}` };
    await discord.connect({ environment }).bot(discord.token).userId();
    expect(tunnels).toEqual([host]);
  });
});
