// The database's side of sending: claim a queue, fix what goes next, and record how it went.
import { backoffMs } from '../../base/async.ts';
import type { Progress, Receipt } from '../../destinations/destination.ts';
import { addCleanup } from '../../store/alerts/cleanups.ts';
import {
  attemptsOf,
  optionsOf,
  readDeliveries,
  readQueued,
  updateDeliveries,
  type Attempt,
  type DeliveryRow,
} from '../../store/alerts/deliveries.ts';
import { saveQueue, type Queue } from '../../store/alerts/queues.ts';
import type { Transaction } from '../../store/schema.ts';
import type { DeliveryResult } from '../activity.ts';
import { drop, hasExpired } from './expiry.ts';

const MAX_RECORDED_ATTEMPTS = 20;
const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 60_000;
const MAX_RETRY_AFTER_MS = 24 * 3_600_000;
const PAGE = 1000;

/**
 * What is about to be sent, stored before it is. Whoever takes over after a crash sends the same rows together, and so
 * under the same nonce.
 */
export interface Head {
  ids: number[];
  /** Set once it is known that all of them make one message. */
  isPacked?: boolean;
  progress?: Progress;
}

export interface Turn {
  queue: Queue;
  head: Head;
  rows: DeliveryRow[];
}

export type Outcome = { rows: DeliveryRow[] } & (
  | { result: 'sent'; receipt: Receipt }
  | { result: 'failed'; error: string }
  | { result: 'retried'; error: string; retryAfterMs?: number; head: Head }
);

export type Counts = Partial<Record<DeliveryResult, number>>;

/** A digest is a message of its own, and so is one that will be deleted. */
function shareable(rows: DeliveryRow[]): DeliveryRow[] {
  const loner = rows.findIndex((row) => row.alert_id === null || optionsOf(row).clean);
  return loner < 0 ? rows : rows.slice(0, Math.max(1, loner));
}

async function nextRows(
  transaction: Transaction,
  queue: Queue,
  { now, maxPack }: { now: number; maxPack: number },
): Promise<{ rows: DeliveryRow[]; expired: DeliveryRow[] }> {
  if (queue.head !== null) {
    const rows = await readDeliveries(transaction, 'id', (JSON.parse(queue.head) as Head).ids);
    return rows.every((row) => hasExpired(row, now)) ? { rows: [], expired: rows } : { rows, expired: [] };
  }
  let rows = await readQueued(transaction, queue, maxPack);
  if (rows.some((row) => hasExpired(row, now))) rows = await readQueued(transaction, queue, PAGE);
  if (rows.length === 0) queue.size = 0;
  const live = rows.filter((row) => !hasExpired(row, now));
  return { rows: shareable(live.slice(0, maxPack)), expired: rows.filter((row) => hasExpired(row, now)) };
}

/** Takes a locked queue, as its owner. Undefined if there is nothing to send for now, and the queue is then let go. */
export async function beginTurn(
  transaction: Transaction,
  queue: Queue,
  { now, counts, maxPack }: { now: number; counts: Counts; maxPack: number },
): Promise<Turn | undefined> {
  const { rows, expired } =
    queue.size > 0 ? await nextRows(transaction, queue, { now, maxPack }) : { rows: [], expired: [] };
  await drop(transaction, expired, now);
  if (expired.length > 0) counts.dropped = expired.length;
  const size = queue.size - expired.length;
  if (rows.length === 0) {
    await saveQueue(transaction, { ...queue, size, head: null, owner: null, due_at: now });
    return undefined;
  }
  const head = queue.head === null ? { ids: rows.map(({ id }) => id) } : (JSON.parse(queue.head) as Head);
  const claimed = { ...queue, size, head: JSON.stringify(head) };
  await saveQueue(transaction, claimed);
  return { queue: claimed, head, rows };
}

async function noteAttempt(transaction: Transaction, outcome: Outcome, now: number): Promise<void> {
  const { result, rows } = outcome;
  const error = result === 'sent' ? undefined : outcome.error;
  const warnings = result === 'sent' && outcome.receipt.warnings.length > 0 ? outcome.receipt.warnings : undefined;
  const attempt: Attempt = { time: now, error, warnings };
  for (const earlier of new Set(rows.map(({ attempts }) => attempts))) {
    const attempts = JSON.stringify([...attemptsOf({ attempts: earlier }), attempt].slice(-MAX_RECORDED_ATTEMPTS));
    await updateDeliveries(
      transaction,
      rows.filter((row) => row.attempts === earlier),
      { attempts, error: error ?? null, ...(result !== 'retried' && { status: result, queue: null }) },
    );
  }
}

/** When a destination has been failing for longer than a delivery may wait, those behind the head are as overdue. */
async function giveUp(transaction: Transaction, queue: Queue, error: string, queuedBefore: number): Promise<number> {
  const rows = await readQueued(transaction, queue, PAGE, { now: 0, queuedBefore });
  await updateDeliveries(transaction, rows, { status: 'failed', queue: null, error: `gave up retrying: ${error}` });
  return rows.length;
}

/** Takes a locked queue and returns it as it should now be stored. After a retryable failure it has no owner. */
export async function endTurn(
  transaction: Transaction,
  queue: Queue,
  outcome: Outcome,
  { now, deadlineMs, counts }: { now: number; deadlineMs: number; counts: Counts },
): Promise<Queue> {
  const [first] = outcome.rows;
  await noteAttempt(transaction, outcome, now);
  counts[outcome.result] = outcome.rows.length;
  if (outcome.result !== 'retried') {
    const messageIds = outcome.result === 'sent' ? outcome.receipt.messageIds : [];
    if (first?.expires_at && optionsOf(first).clean && messageIds.length > 0)
      await addCleanup(transaction, queue, messageIds, first.expires_at);
    return { ...queue, size: queue.size - outcome.rows.length, head: null, failures: 0, error: null };
  }

  const { error, retryAfterMs = 0, head } = outcome;
  const failures = queue.failures + 1;
  const waitMs = Math.max(
    Math.min(retryAfterMs, MAX_RETRY_AFTER_MS),
    backoffMs(failures, FIRST_RETRY_MS, MAX_RETRY_MS),
  );
  const waiting = { ...queue, failures, error, owner: null, due_at: now + Math.ceil(waitMs) };
  if (first && first.queued_at >= now - deadlineMs) return { ...waiting, head: JSON.stringify(head) };
  counts.failed = await giveUp(transaction, queue, error, now - deadlineMs);
  return { ...waiting, size: queue.size - counts.failed, head: null };
}
