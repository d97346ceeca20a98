import { splitKey } from '../api/resource.ts';
import { backoffMs } from '../base/async.ts';
import type { Cancel, Clock } from '../base/clock.ts';

const FIRST_RETRY_MS = 750;
const MAX_RETRY_MS = 15 * 60_000;
/** Work that never touches a socket would otherwise drain a long queue while probes and the Lease wait. */
const MAX_STARTS_PER_TURN = 32;

export interface QueueObserver {
  added(): void;
  retried(): void;
  started(waitedMs: number): void;
  finished(tookMs: number): void;
}

export interface QueueOptions {
  clock: Clock;
  concurrency: number;
  observer: QueueObserver;
  /** Never rejects. */
  work(key: string): Promise<void>;
}

/**
 * A queue of `namespace/name` keys. Duplicates collapse, a key never runs twice at once, and a key added while it
 * runs goes once more. Namespaces take turns, and none gets every worker, so one cannot starve another.
 */
export class WorkQueue {
  readonly #options: QueueOptions;
  /** Per namespace, each waiting key with the time that it was added. Map order is turn order. */
  readonly #waiting = new Map<string, Map<string, number>>();
  readonly #running = new Map<string, { since: number; done: Promise<void> }>();
  readonly #runningIn = new Map<string, number>();
  readonly #again = new Set<string>();
  readonly #timers = new Map<string, { at: number; cancel: Cancel }>();
  readonly #failures = new Map<string, number>();
  #startsThisTurn = 0;
  #stopped = false;

  constructor(options: QueueOptions) {
    this.#options = options;
  }

  get depth(): number {
    return [...this.#waiting.values()].reduce((total, keys) => total + keys.size, 0);
  }

  /** How long each running key has been at it. */
  get runningForMs(): number[] {
    return [...this.#running.values()].map(({ since }) => this.#options.clock.monotonic() - since);
  }

  add(key: string): void {
    if (this.#stopped) return;
    if (this.#running.has(key)) {
      this.#again.add(key);
      return;
    }
    const { namespace } = splitKey(key);
    const keys = this.#waiting.get(namespace) ?? new Map<string, number>();
    if (keys.has(key)) return;
    this.#waiting.set(namespace, keys.set(key, this.#options.clock.monotonic()));
    this.#options.observer.added();
    this.#startWork();
  }

  /** Of two delays for one key, the earlier wins. A run of the key, for whatever cause, cancels its delay. */
  addAfter(key: string, delayMs: number): void {
    const at = this.#options.clock.monotonic() + delayMs;
    if (this.#stopped || (this.#timers.get(key)?.at ?? Infinity) <= at) return;
    this.#cancelTimer(key);
    this.#timers.set(key, { at, cancel: this.#options.clock.after(delayMs, () => this.add(key)) });
  }

  /** Adds the key after a delay that doubles with each failure in a row, and is no less than `atLeastMs`. */
  retry(key: string, atLeastMs = 0): void {
    const failures = (this.#failures.get(key) ?? 0) + 1;
    this.#failures.set(key, failures);
    this.#options.observer.retried();
    this.addAfter(key, Math.max(atLeastMs, backoffMs(failures, FIRST_RETRY_MS, MAX_RETRY_MS)));
  }

  resetBackoff(key: string): void {
    this.#failures.delete(key);
  }

  /** Starts nothing more, and resolves when the running keys are done. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#waiting.clear();
    for (const key of this.#timers.keys()) this.#cancelTimer(key);
    await Promise.all([...this.#running.values()].map(({ done }) => done));
  }

  #cancelTimer(key: string): void {
    this.#timers.get(key)?.cancel();
    this.#timers.delete(key);
  }

  #startWork(): void {
    const { concurrency } = this.#options;
    const share = Math.max(1, Math.floor(concurrency * 0.75));
    // A namespace that goes to the back is met again by this same loop.
    for (const [namespace, keys] of this.#waiting) {
      if (this.#running.size >= concurrency || this.#startsThisTurn >= MAX_STARTS_PER_TURN) return;
      const [next] = keys;
      if (!next || (this.#runningIn.get(namespace) ?? 0) >= share) continue;
      keys.delete(next[0]);
      this.#waiting.delete(namespace);
      if (keys.size > 0) this.#waiting.set(namespace, keys);
      this.#run(next[0], namespace, next[1]);
    }
  }

  #run(key: string, namespace: string, addedAt: number): void {
    const { clock, observer } = this.#options;
    const since = clock.monotonic();
    observer.started(since - addedAt);
    if (this.#startsThisTurn++ === 0) {
      setImmediate(() => {
        this.#startsThisTurn = 0;
        this.#startWork();
      });
    }
    this.#cancelTimer(key);
    this.#countRunning(namespace, 1);
    const done = Promise.resolve()
      .then(() => this.#options.work(key))
      .finally(() => {
        observer.finished(clock.monotonic() - since);
        this.#running.delete(key);
        this.#countRunning(namespace, -1);
        if (this.#again.delete(key)) this.add(key);
        this.#startWork();
      });
    this.#running.set(key, { since, done });
  }

  #countRunning(namespace: string, change: number): void {
    const count = (this.#runningIn.get(namespace) ?? 0) + change;
    if (count > 0) this.#runningIn.set(namespace, count);
    else this.#runningIn.delete(namespace);
  }
}
