// IANA's lists of RDAP servers. Each is fetched when first needed and refreshed daily.
import { z } from 'zod';
import type { Clock } from '../../base/clock.ts';
import { messageOf, TransientError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import type { HttpClient } from '../../net/http.ts';
import { listOf, MAX_REPLY_BYTES, parseReply, textOf, textsOf } from './json.ts';

const MAX_AGE_MS = 24 * 3_600_000;
const RETRY_MS = 15 * 60_000;

export type BootstrapFile = 'dns' | 'ipv4' | 'ipv6' | 'asn' | 'object-tags';

const service = z.object({ keys: z.array(z.string()), urls: z.array(z.string()) });
const copy = z.object({ url: z.string(), freshUntil: z.number(), services: z.array(service) });

export type Service = z.output<typeof service>;
type Copy = z.output<typeof copy>;

/** Keeps copies from one process to the next. */
export interface BootstrapCache {
  read(file: BootstrapFile): Promise<unknown>;
  write(file: BootstrapFile, content: unknown): Promise<void>;
}

export function readServices(file: JsonObject): Service[] {
  return listOf(file.services).flatMap((entry) => {
    // An entry for object tags has a list of contacts in front.
    const [keys, urls] = listOf(entry).slice(-2);
    const usable = textsOf(urls).filter((url) => /^https?:\/\//i.test(url) && URL.canParse(url));
    return usable.length > 0 ? { keys: listOf(keys).map((key) => textOf(key).toLowerCase()), urls: usable } : [];
  });
}

export interface BootstrapOptions {
  baseUrl: string;
  http: HttpClient;
  clock: Clock;
  cache: BootstrapCache;
}

export class Bootstrap {
  readonly #options: BootstrapOptions;
  readonly #copies = new Map<BootstrapFile, Copy>();
  readonly #loading = new Map<BootstrapFile, Promise<Copy>>();

  constructor(options: BootstrapOptions) {
    this.#options = options;
  }

  /** An old copy serves for as long as no new one can be had. */
  async services(file: BootstrapFile): Promise<Service[]> {
    let held = this.#copies.get(file);
    if (!held || held.freshUntil <= this.#options.clock.now()) {
      const loading = this.#loading.get(file) ?? this.#load(file).finally(() => this.#loading.delete(file));
      this.#loading.set(file, loading);
      held = await loading;
      this.#copies.set(file, held);
    }
    return held.services;
  }

  async #load(file: BootstrapFile): Promise<Copy> {
    const { baseUrl, clock, cache } = this.#options;
    const url = `${baseUrl}/${file}.json`;
    const cached = copy.safeParse(await cache.read(file)).data;
    const old = cached?.url === url ? cached : undefined;
    if (old && clock.now() < old.freshUntil) return old;
    try {
      const fresh = { url, freshUntil: clock.now() + MAX_AGE_MS, services: await this.#fetch(url) };
      await cache.write(file, fresh);
      return fresh;
    } catch (cause) {
      if (old) return { ...old, freshUntil: clock.now() + RETRY_MS };
      throw new TransientError('BootstrapFailed', `cannot load the list of RDAP servers: ${messageOf(cause)}`, {
        cause,
      });
    }
  }

  async #fetch(url: string): Promise<Service[]> {
    const { host } = new URL(url);
    const { status, body } = await this.#options.http.request({ url, maxBytes: MAX_REPLY_BYTES });
    if (status !== 200) throw new Error(`${host} answered ${status}`);
    const services = readServices(parseReply(body, host));
    if (services.length === 0) throw new Error(`${host} sent a list without servers`);
    return services;
  }
}
