// Tails every live log once, for all monitors. Matches reach them through the database, whichever shard they are in.
import { setMaxListeners } from 'node:events';
import type { Registry } from 'prom-client';
import { backoffMs, Semaphore } from '../../../base/async.ts';
import { sleep } from '../../../base/clock.ts';
import { messageOf, reasonOf, TransientError } from '../../../base/errors.ts';
import { sameJson } from '../../../base/json.ts';
import type { Logger } from '../../../base/log.ts';
import { readCursors, writeTailHealth, type TailHealth } from '../../../store/ct-cursors.ts';
import type { Store } from '../../../store/schema.ts';
import type { Network } from '../fetch.ts';
import type { FilterIndex } from '../filter.ts';
import { LogFollower, type Watch } from './follow.ts';
import { isLive, loadLogList, type Log } from './list.ts';
import { tailMetrics, type TailMetrics } from './metrics.ts';
import { rfc6962Reader } from './rfc6962.ts';
import { tiledReader } from './tiled.ts';

const MAX_REQUESTS = 32;
const MAX_BACKOFF_MS = 10 * 60_000;
const LIST_CHECK_MS = 15 * 60_000;
const IDLE_CHECK_MS = 1000;
/** Logs fail now and then, as when a front end lacks the newest entries. */
const FAILURES_TOLERATED = 2;

export interface TailServices extends Network {
  store: Store;
  log: Logger;
  registry: Registry;
  listUrl: string;
  intervalMs: number;
  filters(): FilterIndex<Watch>;
}

interface Tailed {
  log: Log;
  follower: LogFollower;
  error?: string;
  stop(): Promise<void>;
}

export class Tail {
  readonly #services: TailServices;
  readonly #metrics: TailMetrics;
  readonly #requests = new Semaphore(MAX_REQUESTS);
  readonly #tailed = new Map<string, Tailed>();

  constructor(services: TailServices) {
    this.#services = services;
    this.#metrics = tailMetrics(services, () =>
      [...this.#tailed.values()].flatMap(({ log, follower: { cursor } }) => (cursor ? { log: log.name, cursor } : [])),
    );
  }

  async run(signal: AbortSignal): Promise<void> {
    const { clock, store, intervalMs } = this.#services;
    let listing: { dueAt: number; problem?: string } = { dueAt: 0 };
    let stored: TailHealth | undefined;
    try {
      while (!signal.aborted) {
        if (this.#services.filters().size === 0) {
          await this.#keepOnly([]);
          listing = { dueAt: 0 };
        } else if (clock.monotonic() >= listing.dueAt) {
          const problem = await this.#followList(signal);
          listing = { problem, dueAt: clock.monotonic() + (problem ? intervalMs : LIST_CHECK_MS) };
        }
        const health = this.#health(listing.problem);
        if (!sameJson(health, stored)) await store.transaction((transaction) => writeTailHealth(transaction, health));
        stored = health;
        await sleep(clock, Math.min(intervalMs, IDLE_CHECK_MS), signal);
      }
    } finally {
      await this.#keepOnly([]);
    }
  }

  /** Returns what keeps it from having any log to follow. */
  async #followList(signal: AbortSignal): Promise<string | undefined> {
    const { clock, listUrl, store } = this.#services;
    let logs;
    try {
      logs = (await loadLogList(this.#services, listUrl, signal)).filter((log) => isLive(log, clock.now()));
    } catch (error) {
      signal.throwIfAborted();
      return `cannot read the log list: ${messageOf(error)}`;
    }
    await this.#keepOnly(logs);
    const cursors = await readCursors(store.db);
    for (const log of logs) {
      if (this.#tailed.has(log.id)) continue;
      const stop = new AbortController();
      setMaxListeners(0, stop.signal);
      const reader = (log.type === 'tiled' ? tiledReader : rfc6962Reader)(log, this.#services, stop.signal);
      const follower = new LogFollower(
        log,
        reader,
        { ...this.#services, requests: this.#requests, onProgress: (made) => this.#metrics.count(log.name, made) },
        cursors.get(log.id),
      );
      const tailed: Tailed = { log, follower, stop: () => (stop.abort(), following) };
      const following = this.#follow(tailed, stop.signal);
      this.#tailed.set(log.id, tailed);
    }
    return logs.length === 0 ? 'the log list has no usable log' : undefined;
  }

  async #keepOnly(logs: readonly Log[]): Promise<void> {
    const gone = [...this.#tailed.values()].filter(({ log }) => !logs.some((kept) => sameJson(kept, log)));
    await Promise.all(gone.map((tailed) => tailed.stop()));
    for (const { log } of gone) this.#tailed.delete(log.id);
  }

  async #follow(tailed: Tailed, signal: AbortSignal): Promise<void> {
    const { clock, intervalMs, log } = this.#services;
    const isStopped = (): boolean => signal.aborted;
    for (let failures = 0; !isStopped();) {
      const position = tailed.follower.cursor?.read.size ?? 0;
      let waitMs = intervalMs;
      try {
        await tailed.follower.catchUp();
        failures = 0;
        tailed.error = undefined;
      } catch (error) {
        if (isStopped()) return;
        // A log that limits the rate lets some through each time, and backing off further would only add to the lag.
        failures = (tailed.follower.cursor?.read.size ?? 0) > position ? 1 : failures + 1;
        tailed.error = failures > FAILURES_TOLERATED ? messageOf(error) : undefined;
        this.#metrics.countFailure(tailed.log.name, reasonOf(error));
        log.warn({ err: error, ctLog: tailed.log.name }, 'cannot read a CT log, will retry');
        const askedMs = error instanceof TransientError ? error.retryAfterMs : undefined;
        waitMs = Math.max(askedMs ?? 0, backoffMs(failures, intervalMs / 10, MAX_BACKOFF_MS));
      }
      await sleep(clock, waitMs, signal);
    }
  }

  /** Each certificate goes to several logs, so a few that fail hide nothing yet. */
  #health(listProblem: string | undefined): TailHealth {
    const failing = [...this.#tailed.values()].flatMap(({ log, error }) => (error ? [[log.id, error] as const] : []));
    const isBlind = failing.length > 0 && failing.length * 2 >= this.#tailed.size;
    return {
      problem: listProblem ?? (isBlind ? `${failing.length} of ${this.#tailed.size} logs cannot be read` : undefined),
      errors: Object.fromEntries(failing),
    };
  }
}
