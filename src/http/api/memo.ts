import type { Clock } from '../../base/clock.ts';

const KEEP_FACTOR = 20;
const MAX_KEEP_MS = 60_000;

/** Shares costly answers. Each is kept 20 times as long as it took, so asking again and again adds little load. */
export class Memo<T> {
  readonly #answers = new Map<string, { value: Promise<T>; until: number }>();
  readonly #clock: Clock;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get(key: string, work: () => Promise<T>): Promise<T> {
    const start = this.#clock.monotonic();
    for (const [other, { until }] of this.#answers) if (until <= start) this.#answers.delete(other);
    const known = this.#answers.get(key);
    if (known) return known.value;

    const answer = { value: work(), until: Infinity };
    const keep = (): void => {
      const end = this.#clock.monotonic();
      answer.until = end + Math.min(MAX_KEEP_MS, KEEP_FACTOR * (end - start));
    };
    answer.value.then(keep, keep);
    this.#answers.set(key, answer);
    return answer.value;
  }
}
