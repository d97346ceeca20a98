import { createHash } from 'node:crypto';

export interface Quota {
  limit: number;
  windowMs: number;
  /** Not shown in the headers, so a client learns of it only from a 429. */
  hidden?: boolean;
}

/**
 * By route. `global` is for all of a bot's requests, `other` for each route not named, `rename` for edits of a name
 * or topic, and `webhookChannel` for all of a channel's webhooks. Discord publishes only the first figure.
 */
export const TYPICAL_QUOTAS: Record<string, Quota> = {
  global: { limit: 50, windowMs: 1000, hidden: true },
  other: { limit: 50, windowMs: 1000 },
  rename: { limit: 2, windowMs: 600_000, hidden: true },
  webhookChannel: { limit: 30, windowMs: 60_000, hidden: true },
  'POST /channels/{channel}/messages': { limit: 5, windowMs: 5000 },
  'POST /webhooks/{webhook}/{token}': { limit: 5, windowMs: 2000 },
  'POST /guilds/{guild}/channels': { limit: 5, windowMs: 1000 },
  'POST /guilds/{guild}/roles': { limit: 250, windowMs: 2 * 86_400_000 },
};

export interface RateLimitOptions {
  /** Laid over the typical ones. */
  quotas?: Record<string, Quota>;
  /** Multiplies every window but the global one, whose length clients assume. */
  timeScale?: number;
}

export interface Reply {
  status: number;
  headers?: Record<string, string>;
  body?: unknown;
}

export function tooManyRequests(waitMs: number, scope: 'user' | 'global' | 'shared' = 'user'): Reply {
  return {
    status: 429,
    headers: {
      'retry-after': String(Math.ceil(waitMs / 1000)),
      'x-ratelimit-scope': scope,
      ...(scope === 'global' && { 'x-ratelimit-global': 'true' }),
    },
    body: { message: 'You are being rate limited.', retry_after: Math.ceil(waitMs) / 1000, global: scope === 'global' },
  };
}

export class RateLimiter {
  readonly #quotas: Record<string, Quota>;
  readonly #timeScale: number;
  readonly #windows = new Map<string, { used: number; endsAt: number }>();

  constructor({ quotas, timeScale = 1 }: RateLimitOptions) {
    this.#quotas = { ...TYPICAL_QUOTAS, ...quotas };
    this.#timeScale = timeScale;
  }

  /** Counts a request. `quotas` are pairs of a quota's name and whom or what it is counted for. */
  take(quotas: [name: string, key: string][], now: number): { headers: Record<string, string>; refusal?: Reply } {
    let headers: Record<string, string> = {};
    for (const [name, key] of quotas) {
      const { limit, windowMs, hidden } = this.#quotas[name] ?? this.#quotas.other!;
      let window = this.#windows.get(`${name} ${key}`);
      if (!window || window.endsAt <= now) {
        window = { used: 0, endsAt: now + windowMs * (name === 'global' ? 1 : this.#timeScale) };
        this.#windows.set(`${name} ${key}`, window);
      }
      window.used++;
      if (!hidden)
        headers = {
          'x-ratelimit-limit': String(limit),
          'x-ratelimit-remaining': String(Math.max(0, limit - window.used)),
          'x-ratelimit-reset': (window.endsAt / 1000).toFixed(3),
          'x-ratelimit-reset-after': ((window.endsAt - now) / 1000).toFixed(3),
          'x-ratelimit-bucket': createHash('md5').update(name).digest('hex'),
        };
      if (window.used <= limit) continue;
      const scope = name === 'global' ? 'global' : name === 'webhookChannel' ? 'shared' : 'user';
      return { headers, refusal: tooManyRequests(window.endsAt - now, scope) };
    }
    return { headers };
  }
}
