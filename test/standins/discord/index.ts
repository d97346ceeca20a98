// A stand-in for Discord's REST API and gateway. It shares no code with src/, and is free of the test runner so that
// the demo and benchmarks can use it. Tests use `discordStandIn` of ./fixture.ts.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Gateway } from './gateway.ts';
import { GuildHandle } from './guild.ts';
import { World, type DEFAULT_LIMITS, type User } from './model.ts';
import { openApiCheck } from './openapi.ts';
import { RateLimiter, type RateLimitOptions } from './rate-limits.ts';
import { matches, RestApi, type Fault } from './rest.ts';
import { channelRoutes } from './routes/channels.ts';
import { guildRoutes } from './routes/guilds.ts';
import { interactionRoutes } from './routes/interactions.ts';
import { messageRoutes } from './routes/messages.ts';
import { threadRoutes } from './routes/threads.ts';
import { webhookRoutes } from './routes/webhooks.ts';

export { messageProblems } from './message-rules.ts';
export { BIT, INVITED } from './permissions.ts';
export type { Call, Fault } from './rest.ts';

export interface DiscordOptions {
  port?: number;
  guildId?: string;
  token?: string;
  /** Of the bot's role. Those of the invite link unless set. */
  permissions?: bigint;
  limits?: Partial<typeof DEFAULT_LIMITS>;
  /** None unless set; `{}` gives the typical ones. */
  rateLimits?: RateLimitOptions;
  latencyMs?: number;
  /** False skips the check against the OpenAPI file, whose cost would show in a benchmark. */
  checkRequests?: boolean;
}

export type DiscordStandIn = Awaited<ReturnType<typeof startDiscord>>;

export async function startDiscord(options: DiscordOptions = {}) {
  const { port = 0, guildId = '123456789012345678', token = 'stand-in.bot-token.0123456789abcdef' } = options;
  const world = new World(options.limits);
  const server = createServer({ keepAliveTimeout: 60_000 }, (request, response) => {
    rest.serve(request, response).catch((error) => {
      if (request.complete) rest.violations.push(`the stand-in failed: ${error.stack}`);
      response.destroy();
    });
  });
  const gateway = new Gateway(world, server);
  const rest = new RestApi(world, {
    ...{ ...guildRoutes, ...channelRoutes, ...threadRoutes, ...messageRoutes },
    ...{ ...webhookRoutes, ...interactionRoutes, ...gateway.routes },
  });
  rest.limiter = options.rateLimits && new RateLimiter(options.rateLimits);
  rest.latencyMs = options.latencyMs ?? 0;
  if (options.checkRequests !== false) rest.check = await openApiCheck();
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const url = `http://${host}/api`;
  gateway.url = `ws://${host}`;

  const addGuild = (id = world.nextId()) => new GuildHandle({ world, rest, gateway, baseUrl: url }, id);
  function addBot(botToken: string, username = 'Belfry'): User {
    const user = { id: world.nextId(), username, bot: true };
    world.users.set(user.id, user);
    world.tokens.set(botToken, user);
    return user;
  }
  const bot = addBot(token);
  const guild = addGuild(guildId);
  guild.invite(bot, options.permissions);

  return {
    ...{ url, token, bot, guild, gateway, world, addGuild, addBot },
    /** Every request since `clearCalls`, in order of arrival. */
    calls: rest.calls,
    /** Requests that matched no route and, after `close`, those that broke Discord's OpenAPI file. */
    violations: rest.violations,
    callsTo: (on: Fault['on']) => rest.calls.filter((call) => matches(on, call)),
    reads: () => rest.calls.filter(({ method }) => method === 'GET'),
    writes: () => rest.calls.filter(({ method }) => method !== 'GET'),
    clearCalls: () => void rest.calls.splice(0),
    inject: (fault: Fault) => void rest.faults.push({ ...fault }),
    clearFaults: () => void rest.faults.splice(0),
    /** Moves Discord's clock on: idle threads are archived, nonces are forgotten and rate limits end. */
    advance: (ms: number) => world.advance(ms),
    async close() {
      gateway.disconnect();
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
      rest.checkRequests();
    },
  };
}
