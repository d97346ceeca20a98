import type { ResponseLike, RESTOptions } from '@discordjs/rest';
import { request, type Dispatcher } from 'undici';
import { z } from 'zod';
import type { Clock } from '../base/clock.ts';
import { routeOf, type Method } from './client.ts';
import { DiscordCode, DiscordOutage, DiscordRateLimit, refusalOf } from './errors.ts';
import { describeCall, type Call, type Holds } from './holds.ts';

export type Observer = (exchange: { method: string; route: string; status: string; tookMs: number }) => void;

export interface TransportOptions {
  apiUrl: string;
  clock: Clock;
  dispatcher: Dispatcher;
  maxWaitMs: number;
  observe: Observer;
}

const MAX_REPLY_BYTES = 32 * 2 ** 20;

const failureReply = z.object({
  message: z.string(),
  code: z.number().optional(),
  errors: z.unknown().optional(),
  retry_after: z.number().optional(),
});
type Failure = z.infer<typeof failureReply>;

function parseJson(text: unknown): unknown {
  try {
    return typeof text === 'string' && text !== '' ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/** The leaves of the tree in which Discord says which fields are wrong. */
function fieldErrors(node: unknown, path: string[] = []): string[] {
  if (typeof node !== 'object' || node === null || path.length > 12) return [];
  if ('message' in node && typeof node.message === 'string')
    return [`${path.slice(0, -2).join('.') || 'body'}: ${node.message}`];
  return Object.entries(node).flatMap(([key, child]) => fieldErrors(child, [...path, key]));
}

async function readText(body: AsyncIterable<Buffer>): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > MAX_REPLY_BYTES) throw new RangeError(`the reply is over the limit of ${MAX_REPLY_BYTES} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

function errorOf(call: Call, status: number, failure: Failure | undefined): Error {
  // A 4xx that is not Discord's JSON comes from something in between, such as a proxy.
  if (status >= 500 || !failure || failure.code === DiscordCode.Overloaded)
    return new DiscordOutage(describeCall(call), `HTTP ${status}`);
  const text = [failure.message, ...fieldErrors(failure.errors)].join('\n');
  return refusalOf(describeCall(call), { status, code: failure.code, text });
}

/** discord.js is told of a failure this way, so that it still reads the rate-limit headers that came with it. */
export type Outcome = { value: unknown } | { error: Error };

/**
 * The network half of discord.js's client. The library paces requests and sits out short rate limits. Long ones are
 * hidden from it, since it would sleep through days, and become holds instead.
 */
export function createTransport(options: TransportOptions, holds: Holds): RESTOptions['makeRequest'] {
  const { apiUrl, clock, dispatcher, maxWaitMs, observe } = options;

  async function exchange(
    url: string,
    call: Call,
    init: Parameters<RESTOptions['makeRequest']>[1],
  ): Promise<{ status: number; headers: Headers; json: unknown }> {
    const startedAt = clock.monotonic();
    let status = 'error';
    try {
      const reply = await request(url, {
        method: call.method,
        headers: init.headers as Record<string, string>,
        body: init.body as string | undefined,
        signal: init.signal,
        dispatcher,
      });
      const json = parseJson(await readText(reply.body));
      status = String(reply.statusCode);
      const limits = Object.entries(reply.headers).filter(([name]) => /^(x-ratelimit-|retry-after)/.test(name));
      return {
        status: reply.statusCode,
        headers: new Headers(limits.map(([name, value]) => [name, String(value)])),
        json,
      };
    } finally {
      observe({ method: call.method, route: routeOf(call.path), status, tookMs: clock.monotonic() - startedAt });
    }
  }

  function holdIfExhausted(call: Call, headers: Headers): void {
    const waitMs = Number(headers.get('x-ratelimit-reset-after')) * 1000;
    if (headers.get('x-ratelimit-remaining') !== '0' || waitMs <= maxWaitMs) return;
    holds.limited(call, waitMs, false);
    headers.delete('x-ratelimit-remaining');
  }

  return async (url, init) => {
    const [path = ''] = url.slice(`${apiUrl}/v10`.length).split('?');
    const method = init.method as Method;
    const call = { method, path, body: method === 'PATCH' ? parseJson(init.body) : undefined };
    holds.check(call);
    const { status, headers, json } = await exchange(url, call, init);
    holdIfExhausted(call, headers);
    const failure = status < 300 ? undefined : failureReply.safeParse(json).data;

    if (status === 429) {
      // The body has the fraction that the header rounds up.
      const waitMs = (failure?.retry_after ?? (Number(headers.get('retry-after')) || 1)) * 1000;
      if (waitMs > maxWaitMs) {
        holds.limited(call, waitMs, headers.has('x-ratelimit-global'));
        throw new DiscordRateLimit(describeCall(call), waitMs);
      }
      headers.set('retry-after', String(waitMs / 1000));
      return responseOf(429, headers);
    }
    headers.delete('retry-after');
    if (status < 300) return responseOf(200, headers, { value: json });
    const error = errorOf(call, status, failure);
    holds.failed(call, error);
    return responseOf(200, headers, { error });
  };
}

function responseOf(status: number, headers: Headers, outcome?: Outcome): ResponseLike {
  return { status, ok: status === 200, headers, json: () => Promise.resolve(outcome) } as unknown as ResponseLike;
}
