// What the replica that tails the CT logs leaves for its successor, for monitors and for the API.
import type { Database } from './schema.ts';
import { readSetting, writeSetting } from './settings.ts';

const HEALTH = 'ct/tail';

export interface LogCursor {
  /** The tree of the entries read so far. */
  read: { size: number; edge: string[] };
  /** The last that equalled a signed tree head. */
  verified: { size: number; edge: string[] };
  treeSize: number;
  movedAt: number;
  caughtUpAt: number;
}

export interface TailHealth {
  /** Why certificates may be going unseen. */
  problem?: string;
  /** By log id. */
  errors: Record<string, string>;
}

export async function readCursors(db: Database): Promise<Map<string, LogCursor>> {
  const rows = await db.selectFrom('ct_cursors').selectAll().execute();
  return new Map(rows.map(({ log_id, content }) => [log_id, JSON.parse(content) as LogCursor]));
}

export async function writeCursor(db: Database, logId: string, cursor: LogCursor): Promise<void> {
  const content = JSON.stringify(cursor);
  await db
    .insertInto('ct_cursors')
    .values({ log_id: logId, content })
    .onConflict((conflict) => conflict.column('log_id').doUpdateSet({ content }))
    .execute();
}

export async function readTailHealth(db: Database): Promise<TailHealth> {
  return ((await readSetting(db, HEALTH)) as TailHealth | undefined) ?? { errors: {} };
}

export function writeTailHealth(db: Database, health: TailHealth): Promise<void> {
  return writeSetting(db, HEALTH, health);
}
