import type { Dispatcher } from 'undici';
import { withDeadline } from '../../base/async.ts';
import { sleep, type Clock } from '../../base/clock.ts';
import { BelfryError, codeOf, messageOf, TransientError } from '../../base/errors.ts';
import { isObject, sameJson } from '../../base/json.ts';
import { truncate } from '../../base/text.ts';
import { VERSION } from '../../base/version.ts';
import { createDispatcher } from '../../net/proxy.ts';
import { credentialSource, type Credentials } from './credentials.ts';
import type { KubeContext } from './kubeconfig.ts';

const REQUEST_TIMEOUT_MS = 30_000;
const CREDENTIALS_MAX_AGE_MS = 60_000;
const MAX_ATTEMPTS = 5;
const CLOSED_CONNECTION = ['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE'];

export const MERGE_PATCH = 'application/merge-patch+json';

export interface ApiRequest {
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  path: string;
  query?: Record<string, string | undefined>;
  body?: unknown;
  contentType?: string;
  accept?: string;
  timeoutMs?: number;
  signal?: AbortSignal;
}

export interface ApiOptions {
  clock: Clock;
  environment: NodeJS.ProcessEnv;
  /** `code` is `<error>` when no answer came, as in client-go. */
  onResponse?(labels: { code: string; method: string; host: string }): void;
}

/** The API server's refusal, in its own words. */
export class ApiError extends TransientError {
  readonly status: number;

  constructor(status: number, body: unknown) {
    const { reason, message } = isObject(body) ? body : { reason: undefined, message: body };
    const detail = typeof message === 'string' ? truncate(message.trim(), 1000) : '';
    super(typeof reason === 'string' && reason ? reason : 'ApiError', `the API server answered ${status}: ${detail}`);
    this.status = status;
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): error is ApiError {
  return error instanceof ApiError && statuses.includes(error.status);
}

export function ignoreNotFound(error: unknown): undefined {
  if (!hasStatus(error, 404)) throw error;
}

async function refusalOf({ statusCode, body }: Dispatcher.ResponseData): Promise<ApiError> {
  const text = await body.text();
  try {
    return new ApiError(statusCode, JSON.parse(text));
  } catch {
    return new ApiError(statusCode, text);
  }
}

/** A pod's proxy is for the outside world, and no proxy can reach this machine's loopback. */
function proxiesFor({ cluster, server, isInPod }: KubeContext, environment: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const proxy = cluster['proxy-url'];
  if (proxy) return { HTTP_PROXY: proxy, HTTPS_PROXY: proxy };
  return isInPod || /^(localhost|127\.[\d.]+|\[::1\])$/.test(new URL(server).hostname) ? {} : environment;
}

interface Session extends Credentials {
  dispatcher: Dispatcher;
}

/** Authenticated JSON over kept-alive connections to one API server. */
export class KubernetesApi {
  readonly #context: KubeContext;
  readonly #options: ApiOptions;
  readonly #server: URL;
  #readCredentials: (() => Promise<Credentials>) | undefined;
  #cached: { session: Promise<Session>; at: number } | undefined;
  #latest: Session | undefined;

  constructor(context: KubeContext, options: ApiOptions) {
    this.#context = context;
    this.#options = options;
    this.#server = new URL(context.server);
  }

  request<T>(request: ApiRequest): Promise<T> {
    const { timeoutMs = REQUEST_TIMEOUT_MS, signal: parent } = request;
    return withDeadline({ clock: this.#options.clock, timeoutMs, signal: parent }, async (signal) => {
      const body = await this.stream({ ...request, signal });
      return (await body.json()) as T;
    });
  }

  /** Undefined if there is no such object. */
  find<T>(request: ApiRequest): Promise<T | undefined> {
    return this.request<T>(request).catch(ignoreNotFound);
  }

  /** The body of a successful answer. Only the request's signal limits how long it takes. */
  async stream(request: ApiRequest): Promise<Dispatcher.ResponseData['body']> {
    for (let attempt = 1; ; attempt++) {
      const session = await this.#session();
      let response;
      try {
        response = await this.#send(request, session);
      } catch (cause) {
        // The server may close an idle connection just as it is reused. Every request of ours is safe to repeat.
        if (attempt === 1 && CLOSED_CONNECTION.includes(codeOf(cause) ?? '')) continue;
        if (cause instanceof BelfryError) throw cause;
        const message = `cannot reach the API server at ${this.#server.origin}: ${messageOf(cause)}`;
        throw new TransientError('ClusterUnreachable', message, { cause });
      }
      if (response.statusCode < 300) return response.body;

      const refusal = await refusalOf(response);
      if (attempt === MAX_ATTEMPTS) throw refusal;
      if (refusal.status === 429)
        await sleep(this.#options.clock, 1000 * (Number(response.headers['retry-after']) || 1), request.signal);
      else if (refusal.status !== 401 || attempt > 1 || !(await this.#renew(session))) throw refusal;
    }
  }

  async close(): Promise<void> {
    await this.#latest?.dispatcher.destroy();
  }

  async #send(request: ApiRequest, { dispatcher, headers }: Session): Promise<Dispatcher.ResponseData> {
    const { method = 'GET', body, accept = 'application/json', contentType = 'application/json' } = request;
    const query = new URLSearchParams();
    for (const [name, value] of Object.entries(request.query ?? {})) if (value) query.set(name, value);
    let code = '<error>';
    try {
      const response = await dispatcher.request({
        origin: this.#server.origin,
        // Rancher and the like serve a cluster under a path.
        path: `${this.#server.pathname.replace(/\/$/, '')}${request.path}${query.size > 0 ? `?${query.toString()}` : ''}`,
        method,
        headers: { ...headers, accept, 'content-type': contentType, 'user-agent': `belfry/${VERSION}` },
        body: body === undefined ? undefined : JSON.stringify(body),
        signal: request.signal,
      });
      code = String(response.statusCode);
      return response;
    } finally {
      this.#options.onResponse?.({ code, method, host: this.#server.host });
    }
  }

  #session(): Promise<Session> {
    const now = this.#options.clock.monotonic();
    if (this.#cached && now - this.#cached.at < CREDENTIALS_MAX_AGE_MS) return this.#cached.session;
    const session = this.#openSession();
    this.#cached = { session, at: now };
    session.catch(() => (this.#cached = undefined));
    return session;
  }

  async #openSession(): Promise<Session> {
    this.#readCredentials ??= await credentialSource(this.#context);
    const { headers, tls } = await this.#readCredentials();
    let dispatcher = this.#latest?.dispatcher;
    if (!dispatcher || !sameJson(tls, this.#latest?.tls)) {
      // The old connections close once their watches end.
      dispatcher?.close().catch(() => undefined);
      dispatcher = createDispatcher(proxiesFor(this.#context, this.#options.environment), { tls });
    }
    this.#latest = { headers, tls, dispatcher };
    return this.#latest;
  }

  /** Reads refused credentials anew, and says whether that gave others. */
  async #renew(refused: Session): Promise<boolean> {
    // Of many requests that are refused at once, only the first starts the reading.
    if (this.#latest === refused) {
      this.#latest = { ...refused };
      this.#cached = undefined;
      this.#readCredentials = undefined;
    }
    const { headers, dispatcher } = await this.#session();
    return dispatcher !== refused.dispatcher || !sameJson(headers, refused.headers);
  }
}
