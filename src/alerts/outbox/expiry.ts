import { readQueued, updateDeliveries, type DeliveryRow } from '../../store/alerts/deliveries.ts';
import { lockQueue, saveQueue, type Queue } from '../../store/alerts/queues.ts';
import { transact } from '../../store/alerts/sql.ts';
import type { Transaction } from '../../store/schema.ts';
import type { AlertServices } from '../services.ts';

const PAGE = 1000;

export function hasExpired({ expires_at }: DeliveryRow, now: number): boolean {
  return expires_at !== null && expires_at <= now;
}

export async function drop(transaction: Transaction, rows: readonly DeliveryRow[], now: number): Promise<void> {
  const change = { status: 'dropped', queue: null } as const;
  const [expired, old] = [rows.filter((row) => hasExpired(row, now)), rows.filter((row) => !hasExpired(row, now))];
  await updateDeliveries(transaction, expired, { ...change, error: 'its event expired before it could be sent' });
  await updateDeliveries(transaction, old, { ...change, error: 'it waited for longer than it may be kept' });
}

/** For a queue that is not being sent: drops what has expired, and what has waited longer than `maxAgeMs`. */
export async function dropStale(
  { store, clock, activity }: AlertServices,
  { key }: Queue,
  maxAgeMs?: number,
): Promise<void> {
  const now = clock.now();
  const stale = { now, queuedBefore: maxAgeMs === undefined ? 0 : now - maxAgeMs };
  for (let count = PAGE; count === PAGE;) {
    const dropped = await transact(store, async (transaction) => {
      const queue = await lockQueue(transaction, key);
      const rows = queue ? await readQueued(transaction, queue, PAGE, stale) : [];
      if (!queue || rows.length === 0) return undefined;
      await drop(transaction, rows, now);
      await saveQueue(transaction, { ...queue, size: queue.size - rows.length, head: null });
      return { queue, count: rows.length };
    });
    if (!dropped) return;
    count = dropped.count;
    activity.delivered(dropped.queue, 'dropped', count);
    activity.queueChanged(dropped.queue);
  }
}
