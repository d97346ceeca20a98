// Deep scans take the time that routine scans leave. One that cannot start soon is given a later time instead.
import { Semaphore } from '../../base/async.ts';
import type { Clock } from '../../base/clock.ts';
import { KeyedSemaphore, shareOf } from './limits.ts';

const PATIENCE_MS = 5000;
const FIRST_RETURN_MS = 10_000;
/** About how long a deep scan takes across the internet. */
const TYPICAL_SCAN_MS = 3000;

export class DeepQueue {
  readonly #overall: Semaphore;
  readonly #tenants: KeyedSemaphore;
  readonly #spacingMs: number;
  readonly #clock: Clock;
  #bookedUntil = -Infinity;

  constructor(size: number, clock: Clock) {
    this.#overall = new Semaphore(size);
    this.#tenants = new KeyedSemaphore(shareOf(size));
    this.#spacingMs = TYPICAL_SCAN_MS / shareOf(size);
    this.#clock = clock;
  }

  /** Resolves to undefined, with the work not done, if its turn does not come within a few seconds. */
  run<T>(tenant: string, work: () => Promise<T>): Promise<T | undefined> {
    return new Promise((resolve, reject) => {
      let hasLeft = false;
      const cancel = this.#clock.after(PATIENCE_MS, () => {
        hasLeft = true;
        resolve(undefined);
      });
      const start = async (): Promise<T | undefined> => {
        cancel();
        return hasLeft ? undefined : work();
      };
      this.#tenants.run(tenant, () => this.#overall.run(start)).then(resolve, reject);
    });
  }

  /** How long until a deferred scan should come back. The times are spaced, so that they do not all return at once. */
  book(): number {
    const now = this.#clock.monotonic();
    this.#bookedUntil = Math.max(now + FIRST_RETURN_MS, this.#bookedUntil + this.#spacingMs);
    return Math.round(this.#bookedUntil - now);
  }
}
