import type { z } from 'zod';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface DiscordRequest<Reply = unknown> {
  method: Method;
  /** Below `/api/v10`. */
  path: `/${string}`;
  query?: Record<string, string | number | boolean | undefined>;
  body?: object;
  /** Shown in the guild's audit log. */
  reason?: string;
  /** Parses the answer. Without it the answer is `unknown`. */
  reply?: z.ZodType<Reply>;
  signal?: AbortSignal;
}

/**
 * Waits out short rate limits, and tries again after an outage unless the method is POST, which could make a twin.
 * Throws `DiscordRefusal`, `DiscordRateLimit`, `DiscordOutage`, or the signal's reason; none holds a token.
 */
export interface DiscordClient {
  request<Reply = unknown>(request: DiscordRequest<Reply>): Promise<Reply>;
}

export interface BotClient extends DiscordClient {
  /** The bot's own id. Discord is asked once. */
  userId(signal?: AbortSignal): Promise<string>;
}

export interface DiscordService {
  /** One client for each token, so that all of its users share the rate-limit buckets. */
  bot(token: string): BotClient;
  /** For routes whose path holds the credential: `/webhooks/{id}/{token}` and interaction replies. */
  readonly webhooks: DiscordClient;
  close(): Promise<void>;
}

/** A path without its ids and tokens, fit for errors and metric labels. */
export function routeOf(path: string): string {
  return path.replace(/^(\/(?:webhooks|interactions)\/[^/]+)\/[^/]+/, '$1/:token').replace(/\/\d+(?=\/|$)/g, '/:id');
}
