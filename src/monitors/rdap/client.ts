import { constants } from 'node:crypto';
import type { RdapMonitorSpec } from '../../api/kinds/rdap-monitor.ts';
import type { Clock } from '../../base/clock.ts';
import { messageOf, PermanentError, TransientError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { retryAfterMs, type HttpClient, type HttpResponse } from '../../net/http.ts';
import type { Bootstrap } from './bootstrap.ts';
import { linkOf, MAX_REPLY_BYTES, parseReply, textOf, textsOf } from './json.ts';
import { RateLimitedError, type Pacer } from './pacer.ts';
import { labelOf, type RdapQuery } from './query.ts';
import { hostName, readRecord, type RdapRecord } from './record.ts';
import { bootstrapFileFor, chooseServer, type ServerOptions } from './servers.ts';

const MAX_REDIRECTS = 5;
const TIMEOUT_MS = 20_000;
/** After a 429 that names no time. */
const DEFAULT_PAUSE_MS = 60_000;
// The certificate is still verified.
const WEAK_TLS = {
  ciphers: 'DEFAULT:@SECLEVEL=0',
  minVersion: 'TLSv1',
  secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT,
} as const;
const WEAK_TLS_SYMPTOM = /dh key too small|unsupported protocol|protocol version|handshake failure|legacy/i;

export type LookupOptions = ServerOptions &
  Pick<RdapMonitorSpec, 'server' | 'followRelated' | 'allowWeakTls'> & { signal?: AbortSignal };

export interface Answer {
  /** Where the redirects ended. */
  url: string;
  raw: JsonObject;
  record: RdapRecord;
}

export interface Lookup {
  registry: Answer;
  /** The registrar's own answer, if the registry refers to one. */
  related?: Answer;
  relatedError?: string;
}

export class NotFoundError extends TransientError {
  constructor(query: RdapQuery, host: string) {
    super('NotFound', `${host} has no record of ${labelOf(query)}`);
  }
}

function explanationIn({ body }: HttpResponse): string {
  try {
    const { title, description } = parseReply(body, '');
    const words = textOf([textOf(title), ...textsOf(description)].filter(Boolean).join(': '));
    return words && ` (${words})`;
  } catch {
    return '';
  }
}

/** Throws unless the reply is the object that was asked for, so that no failure is ever taken for a snapshot. */
export function readAnswer(query: RdapQuery, response: HttpResponse): Answer {
  const { url } = response;
  const { host } = new URL(url);
  const raw = response.status === 200 ? parseReply(response.body, host) : {};
  // Some servers put an error in a reply of 200.
  const status = Number(textOf(raw.errorCode)) || response.status;
  if (status === 404) throw new NotFoundError(query, host);
  if (status !== 200) throw new TransientError('ServerError', `${host} answered ${status}${explanationIn(response)}`);

  const record = readRecord(raw, query.type, url);
  const name = hostName(raw.ldhName);
  const isAsked = record.type.startsWith(query.type) && (query.type !== 'domain' || !name || name === query.value);
  if (!isAsked || !(record.handle || record.name || record.contacts.length > 0))
    throw new TransientError('BadReply', `${host} sent something other than the record of ${labelOf(query)}`);
  return { url, raw, record };
}

function referralOf({ raw, url, record }: Answer): string | undefined {
  const link = linkOf(raw, (rel, type) => rel === 'related' && type.startsWith('application/rdap+json'));
  const isLoop = [url, record.url].some((own) => own.toLowerCase() === link.toLowerCase());
  return /\/domain\/[^/]+\/?$/i.test(link) && !isLoop ? link : undefined;
}

export interface RdapServices {
  http: HttpClient;
  clock: Clock;
  bootstrap: Bootstrap;
  pacer: Pacer;
}

export class RdapClient {
  readonly #services: RdapServices;

  constructor(services: RdapServices) {
    this.#services = services;
  }

  async lookup(query: RdapQuery, given: LookupOptions): Promise<Lookup> {
    // Naming an http:// server is consent enough.
    const options = { ...given, allowHttp: given.allowHttp || /^http:/i.test(given.server ?? '') };
    const server =
      options.server ??
      chooseServer(query, await this.#services.bootstrap.services(bootstrapFileFor(query, options)), options);
    const registry = await this.#follow(query, `${server.replace(/\/$/, '')}/${query.type}/${query.value}`, options);

    const referral = query.type === 'domain' && options.followRelated ? referralOf(registry) : undefined;
    if (referral === undefined) return { registry };
    try {
      return { registry, related: await this.#follow(query, referral, options) };
    } catch (error) {
      options.signal?.throwIfAborted();
      return { registry, relatedError: messageOf(error) };
    }
  }

  // Redirects are followed here and not by the HTTP client, since each hop counts against its own server's limit.
  async #follow(query: RdapQuery, first: string, options: LookupOptions): Promise<Answer> {
    let next = first;
    let from: URL | undefined;
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      if (!URL.canParse(next, from?.href)) throw new TransientError('BadReply', 'the server gave an invalid URL');
      from = new URL(next, from);
      const response = await this.#get(from, options);
      const { location } = response.headers;
      if (Math.floor(response.status / 100) !== 3 || typeof location !== 'string') return readAnswer(query, response);
      next = location;
    }
    throw new TransientError('TooManyRedirects', `${new URL(first).host} redirected more than ${MAX_REDIRECTS} times`);
  }

  async #get(url: URL, options: LookupOptions, mayRetry = true): Promise<HttpResponse> {
    const { clock, pacer } = this.#services;
    if (url.protocol === 'http:' && !options.allowHttp)
      throw new PermanentError('PlainHttp', `${url.host} uses plain HTTP; accept that with allowHttp (--allow-http)`);
    await pacer.turn(url.host, options.signal);
    const response = await this.#request(url, options);

    const askedMs = retryAfterMs(response.headers, clock.now());
    if (response.status !== 429 && (response.status !== 503 || askedMs === undefined)) return response;
    const pauseMs = askedMs ?? DEFAULT_PAUSE_MS;
    pacer.pause(url.host, pauseMs);
    // The pacer sits out a short pause, and refuses a long one.
    if (mayRetry) return this.#get(url, options, false);
    throw new RateLimitedError(url.host, pauseMs);
  }

  async #request(url: URL, { allowWeakTls, signal }: LookupOptions): Promise<HttpResponse> {
    try {
      return await this.#services.http.request({
        url: url.href,
        headers: { accept: 'application/rdap+json, application/json;q=0.5' },
        timeoutMs: TIMEOUT_MS,
        maxBytes: MAX_REPLY_BYTES,
        maxRedirects: 0,
        tls: allowWeakTls ? WEAK_TLS : undefined,
        signal,
      });
    } catch (cause) {
      const [symptom] = WEAK_TLS_SYMPTOM.exec(messageOf(cause).replaceAll(url.host, '')) ?? [];
      if (allowWeakTls || symptom === undefined) throw cause;
      const advice = 'accept that with allowWeakTls (--allow-weak-tls)';
      throw new TransientError('WeakTls', `${url.host} seems to have only weak TLS (${symptom}); ${advice}`, { cause });
    }
  }
}
