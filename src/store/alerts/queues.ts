// The queues of the outbox, and how a replica claims one. Whoever changes a queue's rows holds the lock on its row.
import type { Selectable, Updateable } from 'kysely';
import type { Lane, QueueKind } from '../migrations/003-alerts.ts';
import { isPostgres, rawQuery } from '../raw.ts';
import type { Database, Tables } from '../schema.ts';
import { slices, updateWhere } from './sql.ts';

export type { Lane, QueueKind };
export type Queue = Selectable<Tables['delivery_queues']>;
export type QueueFilter = Partial<Pick<Queue, 'kind' | 'namespace' | 'template' | 'schedule' | 'target'>>;

export function laneKey({ namespace, template, destination, target }: Lane): string {
  return `${namespace}/${template}/${destination}/${target}`;
}

export function laneOf({ namespace, template, destination, target }: Lane): Lane {
  return { namespace, template, destination, target };
}

export function listQueues(db: Database, filter: QueueFilter): Promise<Queue[]> {
  return db
    .selectFrom('delivery_queues')
    .selectAll()
    .where((where) => where.and(filter))
    .orderBy('key')
    .execute();
}

/** The longest due of each destination come first, so that one with many channels cannot crowd out the rest. */
export function listDueQueues(db: Database, now: number, perDestination: number): Promise<Queue[]> {
  return rawQuery(
    db,
    `select * from (
      select *, row_number() over (partition by namespace, template, destination, kind order by due_at) as rank
      from delivery_queues where due_at <= ?
    ) as due where rank <= ? order by rank, due_at`,
    [now, perDestination],
  );
}

/** Undefined if the queue is empty. */
export async function lockQueue(db: Database, key: string): Promise<Queue | undefined> {
  const lock = isPostgres(db) ? 'for update' : '';
  return (await rawQuery<Queue>(db, `select * from delivery_queues where key = ? ${lock}`, [key]))[0];
}

/** Undefined if it is no longer due, or another replica is at it. */
export async function lockDueQueue(db: Database, key: string, now: number): Promise<Queue | undefined> {
  const lock = isPostgres(db) ? 'for update skip locked' : '';
  return (
    await rawQuery<Queue>(db, `select * from delivery_queues where key = ? and due_at <= ? ${lock}`, [key, now])
  )[0];
}

/** Stores a locked queue as it now stands, or deletes it if it is empty. */
export async function saveQueue(db: Database, queue: Queue): Promise<void> {
  const { key, size, due_at, owner, head, failures, error } = queue;
  if (size > 0)
    await updateWhere(db, 'delivery_queues', { size, due_at, owner, head, failures, error }, ['key', [key]]);
  else await rawQuery(db, 'delete from delivery_queues where key = ?', [key]);
}

/** Changes queues only while they are still the owner's, and returns the keys of those that are. */
export async function updateOwned(
  db: Database,
  { owner, keys }: { owner: string; keys: readonly string[] },
  change: Updateable<Tables['delivery_queues']>,
): Promise<string[]> {
  const owned: string[] = [];
  for (const slice of slices(keys)) {
    const rows = await db
      .updateTable('delivery_queues')
      .set(change)
      .where('key', 'in', slice)
      .where('owner', '=', owner)
      .returning('key')
      .execute();
    owned.push(...rows.map(({ key }) => key));
  }
  return owned;
}

/** For SQLite, where a claim that is found at the start can only be that of a process that has died. */
export async function releaseAllClaims(db: Database, now: number): Promise<void> {
  await db.updateTable('delivery_queues').set({ owner: null, due_at: now }).where('owner', 'is not', null).execute();
}

/** Ends the wait of the queues that nobody is working on. Returns how many deliveries they hold. */
export async function makeDue(db: Database, filter: QueueFilter, now: number): Promise<number> {
  const rows = await db
    .updateTable('delivery_queues')
    .set({ due_at: now })
    .where((where) => where.and(filter))
    .where('owner', 'is', null)
    .returning('size')
    .execute();
  return rows.reduce((total, { size }) => total + size, 0);
}
