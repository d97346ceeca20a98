import { z } from 'zod';
import { PermanentError, TransientError } from '../base/errors.ts';
import { redact } from '../base/redact.ts';
import { truncate } from '../base/text.ts';
import type { HttpClient } from '../net/http.ts';

export interface PoracleConnection {
  http: HttpClient;
  /** With or without `/api`. */
  url: string;
  secret?: string;
}

export interface PoracleRequest<Reply> {
  method: 'GET' | 'POST' | 'DELETE';
  /** Below `/api`. Errors show this, since `{id}` may be a webhook's URL, token and all. */
  route: string;
  id?: string;
  body?: object;
  reply: z.ZodType<Reply>;
  signal?: AbortSignal;
}

const failure = z.object({
  message: z.string().optional(),
  error: z.string().optional(),
  detail: z.string().optional(),
});

/** Poracle's words, made fit for a status. */
export function quote(text: string): string {
  return truncate(redact(text).replace(/\s+/g, ' ').trim(), 200);
}

function parseJson(body: Buffer): unknown {
  try {
    return JSON.parse(body.toString());
  } catch {
    return undefined;
  }
}

export class PoracleRefusal extends PermanentError {
  readonly status: number;

  constructor(message: string, status: number) {
    super('PoracleRefused', message);
    this.status = status;
  }
}

/** For `.catch`: turns a refusal with this status into undefined. */
export function ignoreStatus(status: number): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof PoracleRefusal && error.status === status) return undefined;
    throw error;
  };
}

export async function callPoracle<Reply>(
  { http, url, secret }: PoracleConnection,
  { method, route, id = '', body, reply, signal }: PoracleRequest<Reply>,
): Promise<Reply> {
  const response = await http.request({
    url: `${url.replace(/(\/api)?\/*$/, '')}/api${route.replace('{id}', () => encodeURIComponent(id))}`,
    method,
    headers: { ...(secret && { 'x-poracle-secret': secret }), ...(body && { 'content-type': 'application/json' }) },
    body: body && JSON.stringify(body),
    maxRedirects: 0,
    signal,
  });
  const { status } = response;
  const json = parseJson(response.body);
  const what = `${method} /api${route}`;
  if (status === 401)
    throw new PermanentError(
      'PoracleUnauthorized',
      'Poracle refused the secret; put its api_secret in the Secret of spec.poracle.secretRef',
    );
  if (status >= 300) {
    const { message, error, detail } = failure.safeParse(json).data ?? {};
    const text = `Poracle answered ${what} with ${status}: ${quote(message ?? error ?? detail ?? 'check spec.poracle.url')}`;
    throw status >= 500 || status === 429
      ? new TransientError('PoracleUnavailable', text)
      : new PoracleRefusal(text, status);
  }
  const parsed = reply.safeParse(json);
  if (parsed.success) return parsed.data;
  throw new PermanentError('NotPoracle', `the answer to ${what} is not PoracleNG's; check spec.poracle.url`);
}
