import { StringDecoder } from 'node:string_decoder';
import { keyOf, splitKey } from '../../api/resource.ts';
import { backoffMs, withDeadline } from '../../base/async.ts';
import { sleep, type Clock } from '../../base/clock.ts';
import { messageOf } from '../../base/errors.ts';
import type { Logger } from '../../base/log.ts';
import type { WatchHandler } from '../cluster.ts';
import { ApiError, hasStatus, type KubernetesApi } from './api.ts';
import type { WatchMetrics } from './metrics.ts';
import { acceptFor, collectionPath, listEach, trim, type Collection, type WireObject } from './objects.ts';

// The first three are client-go's figures.
const FIRST_RETRY_MS = 800;
const MAX_RETRY_MS = 30_000;
const MIN_WATCH_SECONDS = 300;
/** The server sends a bookmark about once a minute, so a longer silence means a dead connection. */
const MAX_SILENCE_MS = 90_000;
/** A watch that lasts this long has worked, even if nothing happened. */
const STEADY_MS = 1000;
const REFUSED_RETRY_MS = 60_000;
const STALE_AFTER_MS = 5 * 60_000;

type WatchEvent =
  | { type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK'; object: WireObject }
  | { type: 'ERROR'; object: { code: number } };

export interface ReflectorOptions extends Collection {
  api: KubernetesApi;
  handler: WatchHandler;
  clock: Clock;
  log: Logger;
  metrics: WatchMetrics;
}

async function* linesOf(body: AsyncIterable<Buffer>): AsyncGenerator<string[]> {
  const decoder = new StringDecoder();
  let partial = '';
  for await (const chunk of body) {
    const lines = decoder.write(chunk).split('\n');
    lines[0] = partial + (lines[0] ?? '');
    partial = lines.pop() ?? '';
    yield lines;
  }
}

/** Keeps a handler in step with one collection by list and watch. No failure ends it, or empties what it has seen. */
export class Reflector {
  readonly #options: ReflectorOptions;
  readonly #known = new Set<string>();
  /** Where the next watch starts. Without one, a list comes first. */
  #version: string | undefined;
  #failures = 0;
  #outage: { since: number; error: unknown } | undefined;

  constructor(options: ReflectorOptions) {
    this.#options = options;
  }

  /** Whether the server says that the collection does not exist or is not ours to read. */
  get isRefused(): boolean {
    return hasStatus(this.#outage?.error, 403, 404);
  }

  get isFailing(): boolean {
    return this.#outage !== undefined;
  }

  problem(): string | undefined {
    const { clock, type } = this.#options;
    if (!this.#outage || clock.monotonic() - this.#outage.since < STALE_AFTER_MS) return undefined;
    return `the watch of ${type.plural} keeps failing: ${messageOf(this.#outage.error)}`;
  }

  /** Resolves after the first list, or with the server's refusal of it. Either way it goes on until the signal aborts. */
  start(signal: AbortSignal): Promise<ApiError | undefined> {
    return new Promise((resolve) => void this.#run(signal, resolve).then(() => resolve(undefined)));
  }

  async #run(signal: AbortSignal, onAnswer: (refusal?: ApiError) => void): Promise<void> {
    const isStopped = (): boolean => signal.aborted;
    while (!isStopped()) {
      try {
        this.#version ??= await this.#list(signal);
        onAnswer();
        await this.#watch(signal);
      } catch (error) {
        if (isStopped()) return;
        if (hasStatus(error, 401, 403, 404)) onAnswer(error);
        this.#noteFailure(error);
      }
      // Counted after a clean end too, so that a server which keeps hanging up is not hammered.
      const delayMs = this.#failures++ === 0 ? 0 : backoffMs(this.#failures - 1, FIRST_RETRY_MS, MAX_RETRY_MS);
      const isAbsent = this.isRefused && this.#options.type.optional;
      await sleep(this.#options.clock, (isAbsent ? REFUSED_RETRY_MS : delayMs) * (1 - Math.random() / 2), signal);
    }
  }

  #noteFailure(error: unknown): void {
    const { clock, log, metrics, type } = this.#options;
    // 410: the version is too old. 504: it is too new, as after etcd was restored. 404: the CRD went, and may return.
    if (hasStatus(error, 404, 410, 504)) this.#version = undefined;
    if (hasStatus(error, 410)) return;
    const isNews = !this.#outage;
    this.#outage = { since: this.#outage?.since ?? clock.monotonic(), error };
    if (this.isRefused && type.optional) {
      if (isNews) log[hasStatus(error, 404) ? 'debug' : 'info']({ err: error }, 'optional type is not available');
      return;
    }
    metrics.failed();
    log[isNews ? 'warn' : 'debug']({ err: error }, 'watch failed, will retry');
  }

  #noteSuccess(): void {
    if (this.#outage) this.#options.log.info('watch resumed');
    this.#outage = undefined;
    this.#failures = 0;
  }

  async #list(signal: AbortSignal): Promise<string> {
    const { api, handler, metrics } = this.#options;
    const missing = new Set(this.#known);
    const version = await listEach(
      api,
      this.#options,
      (object) => {
        const key = keyOf(object.metadata);
        missing.delete(key);
        this.#known.add(key);
        handler.onChange(object);
      },
      signal,
    );
    for (const key of missing) {
      this.#known.delete(key);
      handler.onDelete(splitKey(key));
    }
    metrics.listed();
    return version;
  }

  /** Returns when the server ends the stream or it falls silent. */
  async #watch(stop: AbortSignal): Promise<void> {
    const { api, clock, type, namespace, labelSelector } = this.#options;
    const timeoutSeconds = Math.round(MIN_WATCH_SECONDS * (1 + Math.random()));
    await withDeadline({ clock, timeoutMs: timeoutSeconds * 1000 + MAX_SILENCE_MS, signal: stop }, async (signal) => {
      const body = await withDeadline({ clock, timeoutMs: MAX_SILENCE_MS, signal }, (opening) =>
        api.stream({
          path: collectionPath(type, namespace),
          query: {
            watch: 'true',
            allowWatchBookmarks: 'true',
            resourceVersion: this.#version,
            timeoutSeconds: String(timeoutSeconds),
            labelSelector,
          },
          accept: acceptFor(type, ''),
          signal: opening,
        }),
      );
      const hangUp = (): void => void body.destroy(new Error('the stream fell silent'));
      signal.addEventListener('abort', hangUp);
      const cancelSteady = clock.after(STEADY_MS, () => this.#noteSuccess());
      let cancelSilence = clock.after(MAX_SILENCE_MS, hangUp);
      try {
        for await (const lines of linesOf(body)) {
          cancelSilence();
          cancelSilence = clock.after(MAX_SILENCE_MS, hangUp);
          for (const line of lines) this.#dispatch(JSON.parse(line) as WatchEvent);
        }
      } finally {
        cancelSteady();
        cancelSilence();
      }
    });
  }

  #dispatch(event: WatchEvent): void {
    if (event.type === 'ERROR') throw new ApiError(event.object.code, event.object);
    const { type, handler } = this.#options;
    const object = trim(type, event.object);
    this.#version = object.metadata.resourceVersion;
    if (event.type === 'BOOKMARK') return;
    if (event.type === 'DELETED') {
      this.#known.delete(keyOf(object.metadata));
      handler.onDelete(object.metadata);
    } else {
      this.#known.add(keyOf(object.metadata));
      handler.onChange(object);
    }
  }
}
