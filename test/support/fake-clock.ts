import type { Clock } from '../../src/base/clock.ts';

/** A clock that moves only when told. */
export class FakeClock implements Clock {
  #now: number;
  #timers = new Set<{ at: number; callback: () => void }>();

  constructor(start = '2026-03-02T12:00:00Z') {
    this.#now = Date.parse(start);
  }

  now = () => this.#now;
  monotonic = () => this.#now;

  after(delayMs: number, callback: () => void) {
    const timer = { at: this.#now + Math.max(0, delayMs), callback };
    this.#timers.add(timer);
    return () => void this.#timers.delete(timer);
  }

  /** Fires the timers that fall due, in order, and lets what each one started run. */
  async advance(ms: number) {
    const end = this.#now + ms;
    for (;;) {
      await new Promise(setImmediate);
      const [next] = [...this.#timers].filter(({ at }) => at <= end).sort((a, b) => a.at - b.at);
      if (!next) break;
      this.#timers.delete(next);
      this.#now = next.at;
      next.callback();
    }
    this.#now = end;
  }
}
