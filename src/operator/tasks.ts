import { backoffMs } from '../base/async.ts';
import { sleep, type Clock } from '../base/clock.ts';
import type { Logger } from '../base/log.ts';
import type { Task } from './feature.ts';

const MAX_RESTART_DELAY_MS = 30_000;

/** Keeps a task going until the signal aborts, so that an outage of the database stops nothing for good. */
export async function supervise(
  task: Task,
  { clock, log, signal }: { clock: Clock; log: Logger; signal: AbortSignal },
): Promise<void> {
  const isStopped = (): boolean => signal.aborted;
  for (let failures = 1; !isStopped(); failures++) {
    const startedAt = clock.monotonic();
    try {
      await task(signal);
      return;
    } catch (error) {
      if (isStopped()) return;
      log.error({ err: error }, 'task failed, will restart');
    }
    if (clock.monotonic() - startedAt > MAX_RESTART_DELAY_MS) failures = 1;
    await sleep(clock, backoffMs(failures, 250, MAX_RESTART_DELAY_MS), signal);
  }
}
