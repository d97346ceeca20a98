// The rows of the outbox: how they enter a queue, and how they leave it.
import { randomUUID } from 'node:crypto';
import { sql, type Selectable, type SqlBool } from 'kysely';
import type { DeliveryStatus } from '../../api/history.ts';
import type { ObjectKey } from '../../api/resource.ts';
import { rawQuery } from '../raw.ts';
import type { Database, Tables } from '../schema.ts';
import { laneKey, laneOf, type Lane, type Queue, type QueueKind } from './queues.ts';
import { insertMany, selectWhere, slices, updateWhere } from './sql.ts';

export type DeliveryRow = Selectable<Tables['deliveries']>;

export interface DeliveryOptions {
  templateId?: string;
  clean?: boolean;
  digest?: { kind: 'batch' } | { kind: 'summary'; group: string; count: number; chunk: number; chunks: number };
}

export interface Attempt {
  time: number;
  /** Unset for the one that succeeded. */
  error?: string;
  warnings?: string[];
}

/** A lane, and the way in which an alert is to reach it. */
export interface Recipient extends Lane {
  label: string;
  kind: QueueKind;
  /** For `buffer`. */
  schedule?: string;
  /** For `batch`. */
  batch?: { intervalMs: number; maxSize: number };
  options?: DeliveryOptions;
}

export interface NewDelivery {
  recipient: Recipient;
  alertId: number | null;
  expiresAt?: number;
}

const WAITING: Readonly<Record<QueueKind, DeliveryStatus>> = {
  batch: 'batched',
  buffer: 'buffered',
  hold: 'held',
  send: 'pending',
};
const IS_FAILED = sql<SqlBool>`status = 'failed'`;

function queueKey(recipient: Recipient): string {
  return `${recipient.kind}/${laneKey(recipient)}/${recipient.schedule ?? ''}`;
}

export function optionsOf({ options }: DeliveryRow): DeliveryOptions {
  return options === null ? {} : (JSON.parse(options) as DeliveryOptions);
}

export function attemptsOf({ attempts }: Pick<DeliveryRow, 'attempts'>): Attempt[] {
  return attempts === null ? [] : (JSON.parse(attempts) as Attempt[]);
}

async function growQueues(db: Database, recipients: readonly Recipient[], now: number): Promise<void> {
  const queues = new Map<string, { recipient: Recipient; size: number }>();
  for (const recipient of recipients) {
    const key = queueKey(recipient);
    queues.set(key, { recipient, size: (queues.get(key)?.size ?? 0) + 1 });
  }
  // Every replica locks them in the same order.
  const sorted = [...queues].sort(([a], [b]) => (a < b ? -1 : 1));
  const rows = sorted.map(([key, { recipient, size }]) => {
    const { kind, schedule = '', batch } = recipient;
    const due_at = kind === 'send' || batch ? now + (batch?.intervalMs ?? 0) : null;
    return { ...laneOf(recipient), key, kind, schedule, size, due_at };
  });
  await insertMany(
    db,
    'delivery_queues',
    rows,
    'on conflict (key) do update set size = delivery_queues.size + excluded.size',
  );
  for (const [key, { recipient }] of sorted) {
    if (!recipient.batch) continue;
    await db
      .updateTable('delivery_queues')
      .set({ due_at: now })
      .where('key', '=', key)
      .where('size', '>=', recipient.batch.maxSize)
      .execute();
  }
}

async function insertDeliveries<Returned>(
  db: Database,
  deliveries: readonly NewDelivery[],
  now: number,
  suffix?: string,
): Promise<Returned[]> {
  const rows = deliveries.map(({ recipient, alertId, expiresAt }) => ({
    namespace: recipient.namespace,
    template: recipient.template,
    destination: recipient.destination,
    target: recipient.target,
    alert_id: alertId,
    key: randomUUID(),
    label: recipient.label,
    status: WAITING[recipient.kind],
    queue: queueKey(recipient),
    options: recipient.options ? JSON.stringify(recipient.options) : null,
    queued_at: now,
    expires_at: expiresAt === undefined ? null : Math.min(Math.round(expiresAt), Number.MAX_SAFE_INTEGER),
  }));
  const returned = await insertMany<'deliveries', Returned>(db, 'deliveries', rows, suffix);
  await growQueues(
    db,
    deliveries.map(({ recipient }) => recipient),
    now,
  );
  return returned;
}

export async function enqueue(db: Database, deliveries: readonly NewDelivery[], now: number): Promise<void> {
  await insertDeliveries(db, deliveries, now);
}

/** Queues one message in place of several rows, which from then on follow its status. */
export async function enqueueDigest(
  db: Database,
  recipient: Recipient,
  members: readonly number[],
  now: number,
): Promise<void> {
  const [digest] = await insertDeliveries<{ id: number }>(db, [{ recipient, alertId: null }], now, 'returning id');
  await updateWhere(db, 'deliveries', { digest_id: digest?.id, queue: null, status: 'pending' }, ['id', members]);
}

/** Oldest first. With `stale`, only those that have expired or were queued too long ago. */
export function readQueued(
  db: Database,
  { key }: Queue,
  limit: number,
  stale?: { now: number; queuedBefore: number },
): Promise<DeliveryRow[]> {
  const isStale = stale ? 'and (expires_at <= ? or queued_at < ?)' : '';
  const times = stale ? [stale.now, stale.queuedBefore] : [];
  // Were the limit a parameter, SQLite would plan the query again each time.
  return rawQuery(db, `select * from deliveries where queue = ? ${isStale} order by id limit ${limit}`, [
    key,
    ...times,
  ]);
}

export function readDeliveries(
  db: Database,
  by: 'id' | 'alert_id' | 'digest_id',
  ids: readonly number[],
): Promise<DeliveryRow[]> {
  return selectWhere(db, 'deliveries', [by, ids]);
}

export async function updateDeliveries(
  db: Database,
  rows: readonly DeliveryRow[],
  change: Partial<Pick<DeliveryRow, 'status' | 'queue' | 'queued_at' | 'attempts' | 'error' | 'digest_id'>>,
): Promise<void> {
  await updateWhere(db, 'deliveries', change, ['id', rows.map(({ id }) => id)]);
  const { status } = change;
  const digests = rows.flatMap(({ id, alert_id }) => (alert_id === null ? id : []));
  if (status) await updateWhere(db, 'deliveries', { status }, ['digest_id', digests]);
}

export async function deleteDeliveries(db: Database, rows: readonly DeliveryRow[]): Promise<void> {
  for (const slice of slices(rows.map(({ id }) => id)))
    await db.deleteFrom('deliveries').where('id', 'in', slice).execute();
}

/** Puts a template's failed deliveries back, under their old keys. Returns the ids of at most `limit` of them. */
export async function requeueFailed(
  db: Database,
  { namespace, name }: ObjectKey,
  { now, after, limit }: { now: number; after: number; limit: number },
): Promise<number[]> {
  const rows = await db
    .selectFrom('deliveries')
    .selectAll()
    .where(IS_FAILED)
    .where((where) => where.and({ namespace, template: name }))
    .where('digest_id', 'is', null)
    .where('id', '>', after)
    .orderBy('id')
    .limit(limit)
    .execute();
  const recipientOf = (row: DeliveryRow): Recipient => ({ ...laneOf(row), label: row.label, kind: 'send' });
  await growQueues(db, rows.map(recipientOf), now);
  for (const queue of new Set(rows.map((row) => queueKey(recipientOf(row))))) {
    const ofQueue = rows.filter((row) => queueKey(recipientOf(row)) === queue);
    await updateDeliveries(db, ofQueue, { status: 'pending', queue, queued_at: now, error: null });
  }
  return rows.map(({ id }) => id);
}

export function countFailed(
  db: Database,
  { namespace, name }: ObjectKey,
): Promise<{ destination: string; count: number; error: string | null }[]> {
  const counts = db
    .selectFrom('deliveries')
    .select((select) => ['destination', select.fn.countAll<number>().as('count'), select.fn.max('id').as('last')])
    .where(IS_FAILED)
    .where((where) => where.and({ namespace, template: name }))
    .where('digest_id', 'is', null)
    .groupBy('destination');
  return db
    .selectFrom(counts.as('counts'))
    .innerJoin('deliveries', 'deliveries.id', 'counts.last')
    .select(['counts.destination', 'counts.count', 'deliveries.error'])
    .execute();
}
