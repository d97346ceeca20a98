import type { BelfryEvent } from '../api/event.ts';
import type { Database } from './schema.ts';

/** What a monitor's history holds on the same subject just before the entry with this id. */
export async function readEventBefore(db: Database, id: number, event: BelfryEvent): Promise<BelfryEvent | undefined> {
  const { kind, namespace, name } = event.source;
  const row = await db
    .selectFrom('monitor_history')
    .select('event')
    .where((where) => where.and({ kind, namespace, name, subject: event.subject }))
    .where('id', '<', id)
    .orderBy('id', 'desc')
    .limit(1)
    .executeTakeFirst();
  return row && (JSON.parse(row.event) as BelfryEvent);
}

/** The newest entries in the histories of all the monitors of a kind in a namespace. */
export async function readLatestEvents(
  db: Database,
  owners: { kind: string; namespace: string },
  limit: number,
): Promise<BelfryEvent[]> {
  const history = db.selectFrom('monitor_history');
  const newest = history
    .select('id')
    .where((where) => where.and(owners))
    .orderBy('id', 'desc')
    .limit(limit);
  const rows = await history.select('event').where('id', 'in', newest).orderBy('id', 'desc').execute();
  return rows.map(({ event }) => JSON.parse(event) as BelfryEvent);
}
