// The alerts that rules raised.
import { sql, type Insertable, type Selectable } from 'kysely';
import type { Alert, BelfryEvent } from '../../api/event.ts';
import type { Database, Tables } from '../schema.ts';
import { insertMany, selectWhere, slices } from './sql.ts';

export type AlertRow = Selectable<Tables['alerts']>;
export type NewAlert = Required<Omit<Insertable<Tables['alerts']>, 'id' | 'repeats'>>;

/** Returns their ids, in the same order. */
export async function insertAlerts(db: Database, alerts: readonly NewAlert[]): Promise<number[]> {
  const rows = await insertMany<'alerts', { id: number }>(db, 'alerts', alerts, 'returning id');
  // Ids are given out in the order of the rows, but need not be returned in it.
  return rows.map(({ id }) => id).sort((a, b) => a - b);
}

export async function readAlerts(db: Database, ids: readonly (number | null)[]): Promise<Map<number, AlertRow>> {
  const rows = await selectWhere(db, 'alerts', ['id', ids.filter((id) => id !== null)]);
  return new Map(rows.map((row) => [row.id, row]));
}

export function alertOf({ id, namespace, rule, severity, state, event }: AlertRow): Alert {
  return {
    id,
    rule: { namespace, name: rule },
    severity,
    state: state === 'resolved' ? state : 'firing',
    event: JSON.parse(event) as BelfryEvent,
  };
}

/** Takes the id of the original once for each duplicate. */
export async function countRepeats(db: Database, ids: readonly number[], now: number): Promise<void> {
  const counts = new Map<number, number>();
  for (const id of ids) counts.set(id, (counts.get(id) ?? 0) + 1);
  for (const count of new Set(counts.values())) {
    for (const slice of slices([...counts.keys()].filter((id) => counts.get(id) === count))) {
      await db
        .updateTable('alerts')
        .set({ repeats: sql`repeats + ${count}`, seen_at: now })
        .where('id', 'in', slice)
        .execute();
    }
  }
}
