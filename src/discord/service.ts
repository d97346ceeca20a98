import { Counter, Histogram, type Registry } from 'prom-client';
import type { Dispatcher } from 'undici';
import { z } from 'zod';
import type { Clock } from '../base/clock.ts';
import { PermanentError } from '../base/errors.ts';
import { createDispatcher } from '../net/proxy.ts';
import type { BotClient, DiscordRequest, DiscordService } from './client.ts';
import type { RestClient } from './rest.ts';
import type { Observer } from './transport.ts';

export interface DiscordOptions {
  /** With or without `/v10`. */
  apiUrl: string;
  clock: Clock;
  /** For one exchange. 15 s unless set. */
  timeoutMs?: number;
  /** A longer rate limit is thrown as `DiscordRateLimit`. 60 s unless set. */
  maxWaitMs?: number;
  registry?: Registry;
  /** Where the proxy settings are read. */
  environment?: NodeJS.ProcessEnv;
}

/** Past this many tokens, the client that was used longest ago is forgotten. */
const MAX_CACHED_BOTS = 256;

function observerFor(registry: Registry | undefined): Observer {
  if (!registry) return () => undefined;
  const requests = new Counter({
    name: 'belfry_discord_requests_total',
    help: 'Requests sent to Discord, by HTTP status, or "error" if none came.',
    labelNames: ['method', 'route', 'status'],
    registers: [registry],
  });
  const duration = new Histogram({
    name: 'belfry_discord_request_duration_seconds',
    help: 'Time that Discord took to answer, without rate-limit waits.',
    buckets: [0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15],
    registers: [registry],
  });
  return ({ tookMs, ...labels }) => {
    requests.inc(labels);
    duration.observe(tookMs / 1000);
  };
}

/** A token as it may be found in a Secret, without the newline or the `Bot ` that often come with it. */
export function bareToken(text: string): string {
  const token = text.trim().replace(/^Bot\s+/i, '');
  if (/^[\x21-\x7e]+$/.test(token)) return token;
  throw new PermanentError(
    'DiscordUnauthorized',
    'the bot token is empty or holds spaces or other stray characters; copy it again from the developer portal',
  );
}

/** Cheap to make: discord.js is loaded by the first request. */
export function createDiscord(options: DiscordOptions): DiscordService {
  const { clock, timeoutMs = 15_000, maxWaitMs = 60_000, environment = process.env } = options;
  const apiUrl = options.apiUrl.replace(/(\/v\d+)?\/*$/, '');
  const observe = observerFor(options.registry);
  const bots = new Map<string, ReturnType<typeof lazyClient>>();
  let dispatcher: Dispatcher | undefined;

  function lazyClient(token?: string): BotClient & { close(): Promise<void> } {
    let loading: Promise<RestClient> | undefined;
    let userId: string | undefined;
    return {
      async userId(signal) {
        const reply = z.object({ id: z.string() });
        return (userId ??= (await this.request({ method: 'GET', path: '/users/@me', reply, signal })).id);
      },
      async request<Reply>(request: DiscordRequest<Reply>) {
        loading ??= import('./rest.ts').then(({ RestClient }) => {
          dispatcher ??= createDispatcher(environment);
          return new RestClient({ apiUrl, token, clock, dispatcher, timeoutMs, maxWaitMs, observe });
        });
        return (await loading).request(request);
      },
      close: async () => (await loading)?.close(),
    };
  }

  const webhooks = lazyClient();
  return {
    webhooks,
    bot(text) {
      const token = bareToken(text);
      const client = bots.get(token) ?? lazyClient(token);
      bots.delete(token);
      bots.set(token, client);
      const [oldest] = bots;
      if (oldest && bots.size > MAX_CACHED_BOTS) {
        bots.delete(oldest[0]);
        void oldest[1].close();
      }
      return client;
    },
    async close() {
      await Promise.all([webhooks, ...bots.values()].map((client) => client.close()));
      await dispatcher?.destroy();
    },
  };
}
