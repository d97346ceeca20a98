// How a sync that is asked of any replica reaches the leader, and its answer comes back.
import type { ObjectKey } from '../api/resource.ts';
import type { Database } from './schema.ts';

export interface OpenRequest<Content> extends ObjectKey {
  id: number;
  content: Content;
  askedAt: number;
  isTaken: boolean;
}

/** Undefined if the rule has an open request already. */
export async function openRequest(
  db: Database,
  { namespace, name }: ObjectKey,
  content: object,
  now: number,
): Promise<number | undefined> {
  const row = await db
    .insertInto('autocreate_requests')
    .values({ namespace, name, request: JSON.stringify(content), asked_at: now })
    .onConflict((conflict) => conflict.doNothing())
    .returning('id')
    .executeTakeFirst();
  return row?.id;
}

export async function readOpenRequests<Content>(db: Database): Promise<OpenRequest<Content>[]> {
  const rows = await db.selectFrom('autocreate_requests').selectAll().where('answer', 'is', null).execute();
  return rows.map(({ id, namespace, name, request, asked_at, is_taken }) => ({
    ...{ id, namespace, name },
    content: JSON.parse(request) as Content,
    askedAt: asked_at,
    isTaken: is_taken === 1,
  }));
}

export async function takeRequest(db: Database, id: number): Promise<void> {
  await db.updateTable('autocreate_requests').set({ is_taken: 1 }).where('id', '=', id).execute();
}

export async function answerRequest(db: Database, id: number, answer: object): Promise<void> {
  await db
    .updateTable('autocreate_requests')
    .set({ answer: JSON.stringify(answer) })
    .where('id', '=', id)
    .where('answer', 'is', null)
    .execute();
}

export async function readAnswer(db: Database, id: number): Promise<unknown> {
  const row = await db.selectFrom('autocreate_requests').select('answer').where('id', '=', id).executeTakeFirst();
  return row?.answer ? JSON.parse(row.answer) : undefined;
}

/** False if the leader has taken it after all. */
export async function withdrawRequest(db: Database, id: number): Promise<boolean> {
  const { numDeletedRows } = await db
    .deleteFrom('autocreate_requests')
    .where('id', '=', id)
    .where('is_taken', '=', 0)
    .executeTakeFirst();
  return numDeletedRows > 0n;
}

export async function deleteRequestsBefore(db: Database, time: number): Promise<void> {
  await db.deleteFrom('autocreate_requests').where('asked_at', '<', time).execute();
}
