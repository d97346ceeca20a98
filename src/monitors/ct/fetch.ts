import type { z } from 'zod';
import type { Clock } from '../../base/clock.ts';
import { formatPath, TransientError } from '../../base/errors.ts';
import { hasTooManyContainers } from '../../base/json-bounds.ts';
import { retryAfterMs, type HttpClient, type HttpRequest } from '../../net/http.ts';

const MAX_RETRY_AFTER_MS = 24 * 3_600_000;
const REASONS: Readonly<Record<number, string>> = {
  401: 'Unauthorized',
  403: 'Unauthorized',
  404: 'NotFound',
  429: 'RateLimited',
};

export interface Network {
  http: HttpClient;
  clock: Clock;
}

export function badReply(message: string): TransientError {
  return new TransientError('BadReply', message);
}

/** The body of a 200 reply. Any other is an error that carries the server's `Retry-After`. */
export async function fetchBytes({ http, clock }: Network, request: HttpRequest): Promise<Buffer> {
  const { status, headers, body } = await http.request({
    ...request,
    headers: { 'accept-encoding': 'gzip', ...request.headers },
  });
  if (status === 200) return body;
  const waitMs = retryAfterMs(headers, clock.now());
  throw new TransientError(REASONS[status] ?? 'BadStatus', `${new URL(request.url).host} answered ${status}`, {
    retryAfterMs: waitMs && Math.min(waitMs, MAX_RETRY_AFTER_MS),
  });
}

export async function fetchJson<T>(network: Network, request: HttpRequest, schema: z.ZodType<T>): Promise<T> {
  const text = (await fetchBytes(network, request)).toString().replace(/^\uFEFF/, '');
  const { host } = new URL(request.url);
  if (hasTooManyContainers(text)) throw badReply(`${host} answered with too many objects and lists`);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw badReply(`${host} did not answer with JSON`);
  }
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const path = formatPath(result.error.issues[0]?.path.filter((step) => typeof step !== 'symbol') ?? []);
  throw badReply(`${host} answered with JSON of another shape${path && `, at ${path}`}`);
}
