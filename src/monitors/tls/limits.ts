// Ways of taking turns that the scanner needs beyond a plain semaphore.
import { Semaphore } from '../../base/async.ts';
import type { Cancel, Clock } from '../../base/clock.ts';

/** More turns of the event loop than a handshake needs. */
const LEASE_TICKS = 8;

/**
 * Like `clock.after`, but in ticks, each with a turn of the event loop before the next. A process that is starved of
 * CPU thus reads the answers that have long been there, and does not blame its own slowness on the server.
 */
export function afterTicks(clock: Clock, delayMs: number, ticks: number, callback: () => void): Cancel {
  let cancel: Cancel;
  const arm = (left: number): void => {
    cancel = clock.after(delayMs / ticks, left > 1 ? () => arm(left - 1) : callback);
  };
  arm(ticks);
  return () => cancel();
}

/** What one tenant, or one port of a host, may have of a limit, so that some is always left for the others. */
export function shareOf(size: number): number {
  return Math.max(1, Math.floor(size * 0.75));
}

/** A semaphore for each key, which exists only while someone holds or awaits it. */
export class KeyedSemaphore<Notes extends object = object> {
  readonly #size: number;
  readonly #entries = new Map<string, { semaphore: Semaphore; users: number; notes: Partial<Notes> }>();

  constructor(size: number) {
    this.#size = size;
  }

  /** The work may leave notes for those who wait behind it. */
  async run<T>(key: string, work: (notes: Partial<Notes>) => Promise<T>): Promise<T> {
    const entry = this.#entries.get(key) ?? { semaphore: new Semaphore(this.#size), users: 0, notes: {} };
    this.#entries.set(key, entry);
    entry.users++;
    try {
      return await entry.semaphore.run(() => work(entry.notes));
    } finally {
      if (--entry.users === 0) this.#entries.delete(key);
    }
  }
}

/** Lets only so much work be young at once. Work that has outlived its lease is merely waiting, and counts no more. */
export class Pacer {
  readonly #semaphore: Semaphore;
  readonly #leaseMs: number;
  readonly #clock: Clock;

  constructor(size: number, leaseMs: number, clock: Clock) {
    this.#semaphore = new Semaphore(size);
    this.#leaseMs = leaseMs;
    this.#clock = clock;
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    const { result } = await this.#semaphore.run(
      () =>
        new Promise<{ result: Promise<T> }>((release) => {
          const cancel = afterTicks(this.#clock, this.#leaseMs, LEASE_TICKS, () => release({ result: running }));
          const running = work();
          const finish = (): void => {
            cancel();
            release({ result: running });
          };
          running.then(finish, finish);
        }),
    );
    return result;
  }
}
