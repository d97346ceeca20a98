import type { Clock } from './clock.ts';
import { TransientError } from './errors.ts';

export function aborted(signal: AbortSignal): Promise<void> {
  if (signal.aborted) return Promise.resolve();
  return new Promise((resolve) => signal.addEventListener('abort', () => resolve(), { once: true }));
}

/**
 * Runs work under a signal that aborts at the deadline or with its parent.
 * AbortSignal.any is avoided: on Node 20 it leaks through a long-lived parent.
 */
export async function withDeadline<T>(
  limit: { clock: Clock; timeoutMs: number; signal?: AbortSignal },
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  limit.signal?.throwIfAborted();
  const controller = new AbortController();
  const relay = (): void => controller.abort(limit.signal?.reason);
  const cancel = limit.clock.after(limit.timeoutMs, () =>
    controller.abort(new TransientError('Timeout', `timed out after ${limit.timeoutMs / 1000}s`)),
  );
  limit.signal?.addEventListener('abort', relay);
  try {
    return await work(controller.signal);
  } finally {
    cancel();
    limit.signal?.removeEventListener('abort', relay);
  }
}

/** The wait before retry number `failures` (from 1): doubles from `firstMs` up to `maxMs`. */
export function backoffMs(failures: number, firstMs: number, maxMs: number): number {
  return Math.min(maxMs, firstMs * 2 ** Math.min(failures - 1, 40));
}

/** Lets at most `size` pieces of work run at once, in order of arrival. */
export class Semaphore {
  readonly #waiting: (() => void)[] = [];
  #free: number;

  constructor(size: number) {
    this.#free = size;
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#free++;
    }
  }
}
