import type { Clock } from '../base/clock.ts';
import { isObject } from '../base/json.ts';
import { routeOf, type Method } from './client.ts';
import { DiscordCode, DiscordRateLimit, DiscordRefusal, hasCode } from './errors.ts';

export interface Call {
  method: Method;
  path: string;
  body: unknown;
}

const EVERYTHING = '*';
const DEAD_WEBHOOK_MS = 60 * 60_000;

export function describeCall({ method, path }: Call): string {
  return `${method} ${routeOf(path)}`;
}

function webhookOf(path: string): string | undefined {
  return /^\/webhooks\/[^/]+\/[^/]+/.exec(path)?.[0];
}

// Renames have a small quota of their own, which must not hold up a channel's other edits.
function keyOf({ method, path, body }: Call): string {
  const isRename = method === 'PATCH' && isObject(body) && ('name' in body || 'topic' in body);
  return `${method} ${path}${isRename ? ' rename' : ''}`;
}

/** Requests that are sure to fail and so are not sent: Discord bans an address for too many 401, 403 and 429. */
export class Holds {
  readonly #clock: Clock;
  readonly #holds = new Map<string, { until: number; refusal?: DiscordRefusal }>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  check(call: Call): void {
    if (this.#holds.size === 0) return;
    const now = this.#clock.monotonic();
    for (const key of [EVERYTHING, keyOf(call), webhookOf(call.path) ?? EVERYTHING]) {
      const hold = this.#holds.get(key);
      if (hold && hold.until > now) throw hold.refusal ?? new DiscordRateLimit(describeCall(call), hold.until - now);
    }
  }

  limited(call: Call, waitMs: number, isGlobal: boolean): void {
    this.#add(isGlobal ? EVERYTHING : keyOf(call), waitMs);
  }

  failed(call: Call, refusal: Error): void {
    if (!(refusal instanceof DiscordRefusal)) return;
    const webhook = webhookOf(call.path);
    if (webhook === undefined) {
      if (refusal.status === 401 && !call.path.startsWith('/interactions/')) this.#add(EVERYTHING, Infinity, refusal);
    } else if (hasCode(refusal, DiscordCode.UnknownWebhook, DiscordCode.InvalidWebhookToken)) {
      this.#add(webhook, DEAD_WEBHOOK_MS, refusal);
    }
  }

  #add(key: string, forMs: number, refusal?: DiscordRefusal): void {
    const now = this.#clock.monotonic();
    for (const [known, { until }] of this.#holds) if (until <= now) this.#holds.delete(known);
    this.#holds.set(key, { until: now + forMs, refusal });
  }
}
