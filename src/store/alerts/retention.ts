// Keeps the history within its age and size. What still waits to be delivered is never deleted.
import type { Database } from '../schema.ts';
import { slices } from './sql.ts';

const PAGE = 1000;

export async function listHistoryNamespaces(db: Database): Promise<string[]> {
  const namespaces: string[] = [];
  // One step through the index for each, where `select distinct` would read all of it.
  for (;;) {
    const next = await db
      .selectFrom('alerts')
      .select('namespace')
      .where('namespace', '>', namespaces.at(-1) ?? '')
      .orderBy('namespace')
      .limit(1)
      .executeTakeFirst();
    if (!next) return namespaces;
    namespaces.push(next.namespace);
  }
}

/** The id of the newest alert that is beyond the namespace's share, or 0. */
export async function lastIdBeyond(db: Database, namespace: string, keep: number): Promise<number> {
  const row = await db
    .selectFrom('alerts')
    .select('id')
    .where('namespace', '=', namespace)
    .orderBy('id', 'desc')
    .limit(1)
    .offset(keep)
    .executeTakeFirst();
  return row?.id ?? 0;
}

async function deleteAlerts(db: Database, ids: readonly number[]): Promise<void> {
  const removed = await db.deleteFrom('deliveries').where('alert_id', 'in', ids).returning('digest_id').execute();
  await db.deleteFrom('alerts').where('id', 'in', ids).execute();
  for (const digest of new Set(removed.flatMap(({ digest_id }) => digest_id ?? []))) {
    const member = db.selectFrom('deliveries').select('id').where('digest_id', '=', digest);
    await db
      .deleteFrom('deliveries')
      .where('id', '=', digest)
      .where((where) => where.not(where.exists(member)))
      .execute();
  }
}

/** Works through one page from `after`, and returns where the next begins if there may be more to delete. */
export async function pruneHistory(
  db: Database,
  { namespace, before, upToId }: { namespace: string; before: number; upToId: number },
  after: number,
): Promise<number | undefined> {
  const page = await db
    .selectFrom('alerts')
    .select((select) => [
      'id',
      'time',
      'seen_at',
      select
        .selectFrom('deliveries')
        .select('deliveries.id')
        .whereRef('alert_id', '=', 'alerts.id')
        .where('status', 'not in', ['sent', 'failed', 'dropped'])
        .limit(1)
        .as('waiting'),
    ])
    .where('namespace', '=', namespace)
    .where('id', '>', after)
    .orderBy('id')
    .limit(PAGE)
    .execute();
  const spent = page.filter(({ id, seen_at, waiting }) => waiting === null && (id <= upToId || seen_at < before));
  for (const slice of slices(spent.map(({ id }) => id))) await deleteAlerts(db, slice);
  const last = page.at(PAGE - 1);
  return last && (last.id < upToId || last.time < before) ? last.id : undefined;
}
