// Counts that any replica adds to, and that the leader shows in status.
import type { Selectable } from 'kysely';
import type { ObjectKey } from '../../api/resource.ts';
import type { Database, Tables } from '../schema.ts';
import { insertMany } from './sql.ts';

export type Tally = Selectable<Tables['alert_tallies']>;
export type TallyKey = ObjectKey & { kind: string };

export function emptyTally({ kind, namespace, name }: TallyKey): Tally {
  const counts = { version: 1, matches: 0, alerts: 0, errors: 0, sent: 0 };
  return { kind, namespace, name, ...counts, last_alert_at: null, problem: null, problem_generation: null };
}

export async function addTallies(db: Database, tallies: readonly Tally[]): Promise<void> {
  const sums = ['version', 'matches', 'alerts', 'errors', 'sent'].map(
    (column) => `${column} = alert_tallies.${column} + excluded.${column}`,
  );
  const latest = ['last_alert_at', 'problem', 'problem_generation'].map(
    (column) => `${column} = coalesce(excluded.${column}, alert_tallies.${column})`,
  );
  await insertMany(
    db,
    'alert_tallies',
    tallies,
    `on conflict (kind, namespace, name) do update set ${[...sums, ...latest].join()}`,
  );
}

export async function readTally(db: Database, { kind, namespace, name }: TallyKey): Promise<Tally> {
  const row = await db
    .selectFrom('alert_tallies')
    .selectAll()
    .where((where) => where.and({ kind, namespace, name }))
    .executeTakeFirst();
  return row ?? emptyTally({ kind, namespace, name });
}

export function listTallies(db: Database, kind: string): Promise<(ObjectKey & { version: number })[]> {
  return db.selectFrom('alert_tallies').select(['namespace', 'name', 'version']).where('kind', '=', kind).execute();
}

export async function deleteTally(db: Database, { kind, namespace, name }: TallyKey): Promise<void> {
  await db
    .deleteFrom('alert_tallies')
    .where((where) => where.and({ kind, namespace, name }))
    .execute();
}
