// Keeps the database from growing without end.
import { deleteLapsedMemories } from '../store/alerts/memory.ts';
import { listQueues } from '../store/alerts/queues.ts';
import { lastIdBeyond, listHistoryNamespaces, pruneHistory } from '../store/alerts/retention.ts';
import { dropStale } from './outbox/expiry.ts';
import type { AlertServices } from './services.ts';
import { scheduleOf } from './summaries/buffers.ts';

export interface Retention {
  ageMs: number;
  /** Alerts in each namespace. */
  count: number;
}

/** What waits for a template, channels or a schedule that never came has no other end. */
async function dropAbandoned(services: AlertServices, { ageMs }: Retention): Promise<void> {
  const { store, summaries, router } = services;
  for (const queue of await listQueues(store.db, {})) {
    const lacksSchedule = queue.kind === 'buffer' && !summaries.get(scheduleOf(queue));
    if (lacksSchedule || router.locate(queue).state === 'waiting') await dropStale(services, queue, ageMs);
  }
}

/** Works in many small transactions, so that alerts keep flowing meanwhile. */
export async function keepHouse(services: AlertServices, retention: Retention, signal: AbortSignal): Promise<void> {
  const { store, clock } = services;
  const now = clock.now();
  const inPages = async <Cursor>(
    start: Cursor,
    page: (after: Cursor) => Promise<Cursor | undefined>,
  ): Promise<void> => {
    for (let after: Cursor | undefined = start; after !== undefined && !signal.aborted;) after = await page(after);
  };

  await dropAbandoned(services, retention);
  for (const namespace of await listHistoryNamespaces(store.db)) {
    const upToId = await lastIdBeyond(store.db, namespace, retention.count);
    const limits = { namespace, before: now - retention.ageMs, upToId };
    await inPages(0, (after) => store.transaction((transaction) => pruneHistory(transaction, limits, after)));
  }
  await inPages('', (after) => store.transaction((transaction) => deleteLapsedMemories(transaction, now, after)));
}
