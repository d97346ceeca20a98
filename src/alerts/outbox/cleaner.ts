// Deletes the messages of `clean` subscriptions when their events expire.
import { withDeadline } from '../../base/async.ts';
import { sleep } from '../../base/clock.ts';
import { PermanentError } from '../../base/errors.ts';
import { claimCleanups, deleteCleanup, isCleanupDue, type Cleanup } from '../../store/alerts/cleanups.ts';
import type { OutboxServices } from '../services.ts';
import { routeTo } from './sender.ts';

const POLL_MS = 1000;
const MAX_AT_ONCE = 64;
const TIMEOUT_MS = 30_000;
const RETRY_MS = 60_000;
const MAX_ATTEMPTS = 60;

/** Resolves to whether there is nothing more to be done about it. */
async function remove(services: OutboxServices, cleanup: Cleanup, stop: AbortSignal): Promise<boolean> {
  const { router, courier, clock, log } = services;
  const place = router.locate(cleanup);
  if (place.state !== 'found') return place.state === 'gone';
  try {
    await withDeadline({ clock, timeoutMs: TIMEOUT_MS, signal: stop }, (signal) =>
      courier.remove(routeTo(place, services), JSON.parse(cleanup.message_ids) as string[], signal),
    );
    return true;
  } catch (error) {
    if (!stop.aborted)
      log.warn({ err: error, namespace: cleanup.namespace, template: cleanup.template }, 'cannot delete a message');
    return error instanceof PermanentError;
  }
}

export async function runCleaner(services: OutboxServices, signal: AbortSignal): Promise<void> {
  const { store, clock, audiences } = services;
  while (!signal.aborted) {
    const now = clock.now();
    if (!(await isCleanupDue(store.db, now))) {
      await sleep(clock, POLL_MS, signal);
      continue;
    }
    const due = await store.transaction((transaction) =>
      claimCleanups(transaction, { now, retryAt: now + RETRY_MS, limit: MAX_AT_ONCE }),
    );
    await audiences.refresh();
    await Promise.all(
      due.map(async (cleanup) => {
        if ((await remove(services, cleanup, signal)) || cleanup.attempts >= MAX_ATTEMPTS)
          await store.transaction((transaction) => deleteCleanup(transaction, cleanup));
      }),
    );
  }
}
