// Sent messages that are to be deleted when their event expires.
import { sql, type Selectable } from 'kysely';
import { isPostgres } from '../raw.ts';
import type { Database, Tables } from '../schema.ts';
import { laneOf, type Lane } from './queues.ts';

export type Cleanup = Selectable<Tables['message_cleanups']>;

export async function addCleanup(db: Database, lane: Lane, messageIds: string[], dueAt: number): Promise<void> {
  await db
    .insertInto('message_cleanups')
    .values({ ...laneOf(lane), message_ids: JSON.stringify(messageIds), due_at: dueAt })
    .execute();
}

export async function isCleanupDue(db: Database, now: number): Promise<boolean> {
  const due = await db.selectFrom('message_cleanups').select('id').where('due_at', '<=', now).limit(1).execute();
  return due.length > 0;
}

/** Takes those that are due, by putting them off until `retryAt`. One that is not deleted by then comes up again. */
export function claimCleanups(
  db: Database,
  { now, retryAt, limit }: { now: number; retryAt: number; limit: number },
): Promise<Cleanup[]> {
  const due = db
    .selectFrom('message_cleanups')
    .select('id')
    .where('due_at', '<=', now)
    .orderBy('due_at')
    .limit(limit)
    .$if(isPostgres(db), (query) => query.forUpdate().skipLocked());
  return db
    .updateTable('message_cleanups')
    .set({ due_at: retryAt, attempts: sql`attempts + 1` })
    .where('id', 'in', due)
    .returningAll()
    .execute();
}

export async function deleteCleanup(db: Database, { id }: Cleanup): Promise<void> {
  await db.deleteFrom('message_cleanups').where('id', '=', id).execute();
}
