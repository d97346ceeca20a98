import { setMaxListeners } from 'node:events';
import { keyOf, SHARD_LABEL, splitKey, type ObjectKey, type RawObject, type ResourceType } from '../api/resource.ts';
import { aborted, withDeadline } from '../base/async.ts';
import type { Clock } from '../base/clock.ts';
import { BelfryError, PermanentError, TransientError } from '../base/errors.ts';
import type { Logger } from '../base/log.ts';
import type { Cluster } from '../cluster/cluster.ts';
import type { Catalog } from './catalog.ts';
import { intentChanged } from './changes.ts';
import type { Controller, Follower, RunContext } from './controller.ts';
import { Dependencies } from './dependencies.ts';
import { isRequested, runLifecycle, type RunResult } from './lifecycle.ts';
import type { ControllerMetrics } from './metrics.ts';
import { References, type ReferenceSource } from './references.ts';
import { WorkQueue } from './work-queue.ts';

/** Most runs only wait for their status write, and the API server does more with several in hand. */
const DEFAULT_CONCURRENCY = 64;
const DEFAULT_TIMEOUT_MS = 5 * 60_000;

export interface RunnerEnvironment {
  cluster: Cluster;
  catalog: Catalog;
  source: ReferenceSource;
  clock: Clock;
  log: Logger;
  shard: string | undefined;
  metricsFor(controller: string): ControllerMetrics;
}

// Versions are decimal numbers that only grow, and may not fit a double.
function isNewer({ metadata: a }: RawObject, { metadata: b }: RawObject): boolean {
  if (a.resourceVersion.length !== b.resourceVersion.length) return a.resourceVersion.length > b.resourceVersion.length;
  return a.resourceVersion > b.resourceVersion;
}

/** Feeds one controller: turns changes into queued keys, and each run's result into a requeue, a log line and metrics. */
export class Runner {
  readonly type: ResourceType;
  readonly #worker: Controller | Follower;
  readonly #controller: Controller | undefined;
  readonly #environment: RunnerEnvironment;
  readonly #metrics: ControllerMetrics;
  /** Our own writes that the watch has not shown yet. */
  readonly #written = new Map<string, RawObject>();
  #queue: WorkQueue | undefined;

  constructor(worker: Controller | Follower, environment: RunnerEnvironment) {
    this.type = 'kind' in worker ? worker.kind : worker.type;
    this.#worker = worker;
    this.#controller = 'kind' in worker ? worker : undefined;
    this.#environment = environment;
    this.#metrics = environment.metricsFor(this.type.kind.toLowerCase());
    environment.catalog.track(this.type);
  }

  /** Runs the object soon, or after a delay. Does nothing on a replica that does not lead. */
  wake(key: ObjectKey, afterMs?: number): void {
    if (afterMs === undefined) this.#queue?.add(keyOf(key));
    else this.#queue?.addAfter(keyOf(key), afterMs);
  }

  /** Call once the catalog is filled. Returns after the signal aborts and the running work has ended. */
  async run(signal: AbortSignal): Promise<void> {
    const { catalog, clock } = this.#environment;
    const concurrency = this.#controller?.concurrency ?? DEFAULT_CONCURRENCY;
    const dependencies = new Dependencies(catalog, (key) => queue.add(key));
    const queue: WorkQueue = new WorkQueue({
      clock,
      concurrency,
      observer: this.#metrics,
      work: (key) => this.#work(key, queue, dependencies, signal),
    });
    setMaxListeners(0, signal);
    this.#queue = queue;
    this.#metrics.watchQueue(queue, concurrency);

    const remembered = (await this.#controller?.remembered?.()) ?? [];
    const unsubscribe = catalog.subscribe(this.type, (key, before, after) => {
      this.#latest(keyOf(key));
      if (intentChanged(before, after)) queue.add(keyOf(key));
    });
    for (const object of catalog.list(this.type)) queue.add(keyOf(object.metadata));
    for (const key of remembered) if (!catalog.get(this.type, key)) queue.add(keyOf(key));

    await aborted(signal);
    unsubscribe();
    await queue.stop();
    dependencies.stop();
  }

  #isInShard({ metadata }: RawObject): boolean {
    return !this.type.sharded || metadata.labels?.[SHARD_LABEL] === this.#environment.shard;
  }

  /** The newest form of an object. A write of ours is let go once the watch has caught up with it. */
  #latest(key: string): RawObject | undefined {
    const watched = this.#environment.catalog.get(this.type, splitKey(key));
    const written = this.#written.get(key);
    if (written && watched && isNewer(written, watched)) return written;
    this.#written.delete(key);
    return watched;
  }

  async #work(key: string, queue: WorkQueue, dependencies: Dependencies, stop: AbortSignal): Promise<void> {
    const log = this.#environment.log.child({ kind: this.type.kind, ...splitKey(key) });
    dependencies.clear(key);
    const references = new References(this.#environment.source, splitKey(key).namespace, (type, read) =>
      dependencies.add(key, type, read),
    );
    const { failure, againAfterMs } = await this.#attempt(key, { log, references, signal: stop }).catch(
      (error: unknown): RunResult => ({ failure: error }),
    );
    if (stop.aborted) return;

    if (againAfterMs !== undefined) queue.addAfter(key, againAfterMs);
    if (failure === undefined) {
      queue.resetBackoff(key);
      this.#metrics.count(againAfterMs === undefined ? 'success' : 'requeue_after');
      log.debug('reconciled');
      return;
    }
    const terminal = failure instanceof PermanentError;
    if (terminal) queue.resetBackoff(key);
    else queue.retry(key, failure instanceof TransientError ? failure.retryAfterMs : undefined);
    const isExpected = failure instanceof BelfryError;
    this.#metrics.count('error');
    this.#metrics.countError({
      terminal,
      unexpected: !isExpected,
      timedOut: isExpected && failure.reason === 'Timeout',
    });
    log[isExpected ? 'warn' : 'error'](
      { err: failure },
      terminal ? 'reconcile stalled' : 'reconcile failed, will retry',
    );
  }

  async #attempt(
    key: string,
    { log, references, signal: stop }: Pick<RunContext, 'log' | 'references' | 'signal'>,
  ): Promise<RunResult> {
    const { cluster, clock } = this.#environment;
    const worker = this.#worker;
    const object = this.#latest(key);
    if (!object || !this.#isInShard(object)) {
      this.#controller?.release?.(splitKey(key));
      // A shard sees only its own objects, so it cannot tell one that is gone from one that moved.
      if (!object && this.#environment.shard === undefined) await this.#controller?.forget?.(splitKey(key));
      return {};
    }
    const timeoutMs = this.#controller?.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    return withDeadline({ clock, timeoutMs, signal: stop }, async (signal) => {
      setMaxListeners(0, signal);
      const emit: RunContext['emit'] = (event) => {
        // Events expire, and a terminating namespace refuses them, so the log has them too.
        log[event.type === 'Warning' ? 'warn' : 'info']({ reason: event.reason, detail: event.message }, 'event');
        cluster.emit(object, event);
      };
      const context = { log, signal, references, emit, requested: isRequested(object) };
      if (!('kind' in worker)) return worker.follow(object, context).then(() => ({}));
      const onWrite = (stored: RawObject): void => {
        this.#written.set(key, stored);
        this.#latest(key);
      };
      return runLifecycle(
        { controller: worker, cluster, clock, context, onWrite, isStopping: () => stop.aborted },
        object,
      );
    });
  }
}
