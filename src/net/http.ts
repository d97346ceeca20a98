import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { request, type Dispatcher } from 'undici';
import { withDeadline } from '../base/async.ts';
import type { Clock } from '../base/clock.ts';
import { BelfryError, codeOf, messageOf, PermanentError, TransientError } from '../base/errors.ts';
import { VERSION } from '../base/version.ts';
import { AddressRefusedError, type AddressGuard } from './guard.ts';
import { createDispatcher, usesProxy } from './proxy.ts';

export interface HttpRequest {
  url: string;
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  headers?: Record<string, string>;
  body?: string | Buffer;
  /** For the whole exchange, redirects and body included. 30 s unless set. */
  timeoutMs?: number;
  /** 8 MiB unless set, counted after decompression as well. */
  maxBytes?: number;
  /** 5 for GET, and 0 otherwise, which returns the 3xx reply. */
  maxRedirects?: number;
  /** Trust or cipher settings other than Node's. */
  tls?: Pick<ConnectionOptions, 'ca' | 'ciphers' | 'minVersion' | 'secureOptions'>;
  signal?: AbortSignal;
}

export interface HttpResponse {
  /** Where the redirects ended. */
  url: string;
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

const REDIRECTS = [301, 302, 303, 307, 308];
const MIN_CHUNK_BYTES = 16 * 1024;
const MAX_TLS_PROFILES = 64;
// Only these follow a redirect to another origin, since any other header may be a credential.
const PUBLIC_HEADERS = /^(accept|accept-encoding|content-type)$/i;

function parseUrl(text: string, base?: URL): URL {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (url?.protocol === 'https:' || url?.protocol === 'http:') return url;
  throw new PermanentError('BadUrl', `the ${base ? 'redirect target' : 'address'} is not an http:// or https:// URL`);
}

function redirected(call: HttpRequest, from: URL, location: string): HttpRequest {
  const to = parseUrl(location, from);
  if (from.protocol === 'https:' && to.protocol === 'http:')
    throw new PermanentError('InsecureRedirect', `${from.host} redirected from HTTPS to plain HTTP`);
  const headers = Object.entries(call.headers ?? {}).filter(
    ([name]) => to.origin === from.origin || PUBLIC_HEADERS.test(name),
  );
  return { ...call, url: to.href, headers: Object.fromEntries(headers) };
}

async function readBody(reply: Dispatcher.ResponseData, maxBytes: number, host: string): Promise<Buffer> {
  const tooLarge = (): Error =>
    new PermanentError('ReplyTooLarge', `${host} sent more than the limit of ${maxBytes} bytes`);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of reply.body as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge();
    chunks.push(chunk);
  }
  const body = Buffer.concat(chunks);
  if (reply.headers['content-encoding'] !== 'gzip' || size === 0) return body;
  // Gzip ends with its length. One chunk that holds it all spares a copy, and a trip to another thread every 16 KiB.
  const chunkSize = Math.min(size < 4 ? 0 : body.readUInt32LE(size - 4), maxBytes) + MIN_CHUNK_BYTES;
  return promisify(gunzip)(body, { maxOutputLength: maxBytes, chunkSize }).catch((error: unknown) => {
    throw codeOf(error) === 'ERR_BUFFER_TOO_LARGE' ? tooLarge() : error;
  });
}

/** The wait that a `Retry-After` header asks for, given in seconds or as a date. */
export function retryAfterMs(headers: IncomingHttpHeaders, now: number): number | undefined {
  const value = headers['retry-after'];
  if (!value) return undefined;
  const waitMs = Number.isFinite(Number(value)) ? Number(value) * 1000 : Date.parse(value) - now;
  return Number.isNaN(waitMs) ? undefined : Math.max(0, waitMs);
}

/**
 * Outbound HTTP, bounded in time and size, with every hop behind the address guard.
 * Any status is returned, not thrown. Errors name the host alone, since a URL may be a credential.
 */
export class HttpClient {
  readonly #guard: AddressGuard;
  readonly #clock: Clock;
  readonly #environment: NodeJS.ProcessEnv;
  readonly #dispatchers = new Map<string, Dispatcher>();

  constructor(guard: AddressGuard, clock: Clock, environment: NodeJS.ProcessEnv = process.env) {
    this.#guard = guard;
    this.#clock = clock;
    this.#environment = environment;
  }

  request(first: HttpRequest): Promise<HttpResponse> {
    const maxRedirects = first.maxRedirects ?? ((first.method ?? 'GET') === 'GET' ? 5 : 0);
    return withDeadline(
      { clock: this.#clock, timeoutMs: first.timeoutMs ?? 30_000, signal: first.signal },
      async (signal) => {
        let call = first;
        for (let hops = 0; ; hops++) {
          const url = parseUrl(call.url);
          const response = await this.#exchange(url, call, signal);
          const { location } = response.headers;
          if (maxRedirects === 0 || !REDIRECTS.includes(response.status) || typeof location !== 'string')
            return response;
          if (hops === maxRedirects)
            throw new PermanentError('TooManyRedirects', `${url.host} redirected more than ${maxRedirects} times`);
          call = redirected(call, url, location);
        }
      },
    );
  }

  async close(): Promise<void> {
    await Promise.all([...this.#dispatchers.values()].map((dispatcher) => dispatcher.destroy()));
  }

  async #exchange(url: URL, call: HttpRequest, signal: AbortSignal): Promise<HttpResponse> {
    try {
      await this.#checkBeforeConnecting(url.hostname.replace(/^\[|\]$/g, ''));
      const reply = await request(url, {
        method: call.method ?? 'GET',
        headers: { 'user-agent': `belfry/${VERSION}`, ...call.headers },
        body: call.body,
        dispatcher: this.#dispatcherFor(call.tls),
        signal,
      });
      const body = await readBody(reply, call.maxBytes ?? 8 * 2 ** 20, url.host);
      return { url: url.href, status: reply.statusCode, headers: reply.headers, body };
    } catch (cause) {
      if (cause instanceof BelfryError && cause !== signal.reason) throw cause;
      if (codeOf(cause) === 'UND_ERR_INVALID_ARG')
        throw new PermanentError('BadRequest', `cannot call ${url.host}: ${messageOf(cause)}`);
      throw new TransientError(
        signal.aborted ? 'Timeout' : 'Unreachable',
        `cannot reach ${url.host}: ${messageOf(cause)}`,
        { cause },
      );
    }
  }

  // The socket's look-up hook sees neither an IP literal nor a name that is handed to a proxy.
  async #checkBeforeConnecting(host: string): Promise<void> {
    if (isIP(host)) {
      this.#guard.check(host);
    } else if (usesProxy(this.#environment)) {
      try {
        for (const address of await this.#guard.addressesOf(host)) this.#guard.check(address);
      } catch (error) {
        // Behind a proxy, outside names often resolve only at the proxy.
        if (error instanceof AddressRefusedError) throw error;
      }
    }
  }

  #dispatcherFor(tls: HttpRequest['tls']): Dispatcher {
    const profile = JSON.stringify(tls ?? {});
    let dispatcher = this.#dispatchers.get(profile);
    if (!dispatcher) {
      const [oldest] = this.#dispatchers;
      if (oldest && this.#dispatchers.size >= MAX_TLS_PROFILES) {
        this.#dispatchers.delete(oldest[0]);
        void oldest[1].close();
      }
      dispatcher = createDispatcher(this.#environment, { lookup: this.#guard.lookup, tls });
      this.#dispatchers.set(profile, dispatcher);
    }
    return dispatcher;
  }
}
