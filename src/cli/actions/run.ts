import { systemClock } from '../../base/clock.ts';
import { createLogger } from '../../base/log.ts';
import { keepHeapSmall } from '../../operator/heap.ts';
import { parseFlags, RUN_FLAGS } from '../../operator/settings.ts';
import { EXIT } from '../output.ts';

// Within Kubernetes' default grace period of 30 s.
const STOP_DEADLINE_MS = 25_000;

export async function run(options: Record<string, string>): Promise<void> {
  const settings = parseFlags(RUN_FLAGS, options);
  const log = createLogger(settings.logLevel);
  const stop = new AbortController();
  const die = (error: unknown): never => {
    log.error({ err: error }, 'stopped by an error');
    process.exit(EXIT.failed);
  };
  // Node would print the error with all its properties, which may hold a token.
  process.on('uncaughtException', die);
  for (const signal of ['SIGTERM', 'SIGINT'] as const) {
    process.once(signal, () => {
      log.info({ signal }, 'stopping');
      stop.abort();
      setTimeout(() => die(new Error('work was still running at the deadline')), STOP_DEADLINE_MS).unref();
    });
  }

  const followLoad = keepHeapSmall();
  const { runOperator } = await import('../../operator/run.ts');
  followLoad();
  const progress = { isReady: false };
  try {
    await runOperator({
      settings,
      clock: systemClock,
      log,
      signal: stop.signal,
      onReady: () => (progress.isReady = true),
    });
  } catch (error) {
    // A failure to start is for the person at the keyboard; a later one belongs in the log.
    if (!progress.isReady) throw error;
    die(error);
  }
  log.info('stopped');
  process.exit(0);
}
