import { sleep, type Clock } from '../../base/clock.ts';
import { formatAge } from '../../base/duration.ts';
import { TransientError } from '../../base/errors.ts';

/** A look-up waits this long for its turn at most. */
const MAX_WAIT_MS = 30_000;
const BURST = 5;
const MAX_PAUSE_MS = 24 * 3_600_000;
/** Servers that allow less than most. */
const MAX_PER_MINUTE: ReadonlyMap<string, number> = new Map([['rdap.lacnic.net', 10]]);

/** Our own queue for a server is long. That says nothing about the server or the object. */
export class QueueFullError extends TransientError {
  constructor(host: string, retryAfterMs: number) {
    super('WaitingForTurn', `other look-ups are queued for ${host}; this one follows shortly`, { retryAfterMs });
  }
}

export class RateLimitedError extends TransientError {
  constructor(host: string, retryAfterMs: number) {
    super('RateLimited', `${host} asks for a pause of ${formatAge(retryAfterMs)} before the next request`, {
      retryAfterMs,
    });
  }
}

/** Spaces out the requests to each server after a short burst, and stops them for as long as it asks. */
export class Pacer {
  readonly #clock: Clock;
  readonly #perMinute: number;
  /** Per server, when the requests admitted so far would have ended at the steady rate. */
  readonly #bookedUntil = new Map<string, number>();
  readonly #pausedUntil = new Map<string, number>();

  constructor(clock: Clock, perMinute: number) {
    this.#clock = clock;
    this.#perMinute = perMinute;
  }

  async turn(host: string, signal?: AbortSignal): Promise<void> {
    // A pause may begin while a request waits.
    do {
      const waitMs = this.#book(host);
      if (waitMs > 0) await sleep(this.#clock, waitMs, signal);
      signal?.throwIfAborted();
    } while (this.#leftOf(this.#pausedUntil, host) > 0);
  }

  pause(host: string, forMs: number): void {
    const longestMs = Math.max(forMs, this.#leftOf(this.#pausedUntil, host));
    this.#pausedUntil.set(host, this.#clock.monotonic() + Math.min(longestMs, MAX_PAUSE_MS));
  }

  /** Takes the next free turn, and returns the wait for it. */
  #book(host: string): number {
    const now = this.#clock.monotonic();
    for (const times of [this.#bookedUntil, this.#pausedUntil])
      for (const [server, until] of times) if (until <= now) times.delete(server);

    const pausedMs = this.#leftOf(this.#pausedUntil, host);
    if (pausedMs > MAX_WAIT_MS) throw new RateLimitedError(host, pausedMs);
    const gapMs = 60_000 / Math.min(this.#perMinute, MAX_PER_MINUTE.get(host) ?? Infinity);
    const bookedMs = Math.max(pausedMs, this.#leftOf(this.#bookedUntil, host));
    const waitMs = Math.max(pausedMs, bookedMs - (BURST - 1) * gapMs);
    if (waitMs > MAX_WAIT_MS) throw new QueueFullError(host, waitMs);
    this.#bookedUntil.set(host, now + bookedMs + gapMs);
    return waitMs;
  }

  #leftOf(times: ReadonlyMap<string, number>, host: string): number {
    return Math.max(0, (times.get(host) ?? -Infinity) - this.#clock.monotonic());
  }
}
