import type { Clock } from './clock.ts';

const MAX_KEYS = 50_000;

/** Totals by key, over fixed windows. Memory is bounded: the oldest windows are forgotten first. */
export class Tally {
  readonly #windows = new Map<string, { endsAt: number; total: number }>();
  readonly #clock: Clock;
  readonly #windowMs: number;

  constructor(clock: Clock, windowMs: number) {
    this.#clock = clock;
    this.#windowMs = windowMs;
  }

  add(key: string, amount: number): void {
    const now = this.#clock.monotonic();
    const window = this.#windows.get(key);
    if (window && window.endsAt > now) {
      window.total += amount;
      return;
    }
    for (const [oldest, { endsAt }] of this.#windows) {
      if (endsAt > now && this.#windows.size < MAX_KEYS) break;
      this.#windows.delete(oldest);
    }
    this.#windows.set(key, { endsAt: now + this.#windowMs, total: amount });
  }

  /** For how much longer the total is at the limit or over it; 0 if it is not. A limit of 0 is none. */
  fullForMs(key: string, limit: number): number {
    const window = this.#windows.get(key);
    return window && limit > 0 && window.total >= limit ? Math.max(0, window.endsAt - this.#clock.monotonic()) : 0;
  }
}
