// What monitors remember: the last look of each, and a bounded history of what it saw.
import type { Expression, ExpressionBuilder, SqlBool } from 'kysely';
import type { BelfryEvent } from '../api/event.ts';
import type { ObjectKey } from '../api/resource.ts';
import { rawQuery } from './raw.ts';
import type { Database, Tables } from './schema.ts';

export const MAX_HISTORY_PER_SUBJECT = 100;
export const MAX_HISTORY_PER_MONITOR = 2000;

export type MonitorKey = ObjectKey & { kind: string };

export interface StoredLook<Result = unknown> {
  lookedAt: number;
  /** A digest of the spec and whatever it refers to. */
  inputs: string;
  /** The events that still hold. */
  states: BelfryEvent[];
  result: Result;
}

type Filter = (where: ExpressionBuilder<Tables, 'monitor_looks' | 'monitor_history'>) => Expression<SqlBool>;

function ownedBy({ kind, namespace, name }: MonitorKey): Filter {
  return (where) => where.and({ kind, namespace, name });
}

const IS_OWNED = 'kind = ? and namespace = ? and name = ?';

function keyValues({ kind, namespace, name }: MonitorKey): string[] {
  return [kind, namespace, name];
}

export async function readLook<Result>(db: Database, monitor: MonitorKey): Promise<StoredLook<Result> | undefined> {
  const [row] = await rawQuery<{ look: string }>(
    db,
    `select look from monitor_looks where ${IS_OWNED}`,
    keyValues(monitor),
  );
  return row && (JSON.parse(row.look) as StoredLook<Result>);
}

export async function writeLook(db: Database, monitor: MonitorKey, look: StoredLook): Promise<void> {
  await rawQuery(
    db,
    `insert into monitor_looks (kind, namespace, name, looked_at, look) values (?, ?, ?, ?, ?)
      on conflict (kind, namespace, name) do update set looked_at = excluded.looked_at, look = excluded.look`,
    [...keyValues(monitor), look.lookedAt, JSON.stringify(look)],
  );
}

/** The last looks of one kind, read a page at a time so that memory stays flat. */
export async function* allLooks<Result>(
  db: Database,
  kind: string,
  namespace?: string,
): AsyncGenerator<MonitorKey & StoredLook<Result>> {
  let after: ObjectKey | undefined = { namespace: '', name: '' };
  while (after) {
    const from: ObjectKey = after;
    const rows = await db
      .selectFrom('monitor_looks')
      .select(['namespace', 'name', 'look'])
      .where('kind', '=', kind)
      .$if(namespace !== undefined, (query) => query.where('namespace', '=', namespace ?? ''))
      .where((where) => where(where.refTuple('namespace', 'name'), '>', where.tuple(from.namespace, from.name)))
      .orderBy('namespace')
      .orderBy('name')
      .limit(200)
      .execute();
    for (const { look, ...key } of rows) yield { kind, ...key, ...(JSON.parse(look) as StoredLook<Result>) };
    after = rows.at(-1);
  }
}

export function listLookKeys(db: Database, kind: string): Promise<(ObjectKey & { looked_at: number })[]> {
  return db.selectFrom('monitor_looks').select(['namespace', 'name', 'looked_at']).where('kind', '=', kind).execute();
}

async function countHistory(db: Database, monitor: MonitorKey): Promise<number> {
  const text = `select count(*) as total from monitor_history where ${IS_OWNED}`;
  const [row] = await rawQuery<{ total: number }>(db, text, keyValues(monitor));
  return row?.total ?? 0;
}

export async function appendHistory(db: Database, monitor: MonitorKey, events: readonly BelfryEvent[]): Promise<void> {
  if (events.length === 0) return;
  for (const event of events) {
    await rawQuery(
      db,
      'insert into monitor_history (kind, namespace, name, subject, time, event) values (?, ?, ?, ?, ?, ?)',
      [...keyValues(monitor), event.subject, event.time, JSON.stringify(event)],
    );
  }
  // Most monitors are far from either limit, and one count is cheaper than the deletes.
  if ((await countHistory(db, monitor)) <= MAX_HISTORY_PER_SUBJECT) return;
  const newestFirst = db
    .selectFrom('monitor_history')
    .select('id')
    .where(ownedBy(monitor))
    .orderBy('id', 'desc')
    .limit(1);
  const remove = db.deleteFrom('monitor_history').where(ownedBy(monitor));
  for (const subject of new Set(events.map((event) => event.subject))) {
    await remove
      .where('subject', '=', subject)
      .where('id', '<=', newestFirst.where('subject', '=', subject).offset(MAX_HISTORY_PER_SUBJECT))
      .execute();
  }
  await remove.where('id', '<=', newestFirst.offset(MAX_HISTORY_PER_MONITOR)).execute();
}

/** Newest first. */
export async function readHistory(
  db: Database,
  monitor: MonitorKey,
  { offset, limit }: { offset: number; limit: number },
): Promise<{ total: number; entries: { id: number; event: BelfryEvent }[] }> {
  const history = db.selectFrom('monitor_history').where(ownedBy(monitor));
  const total = await countHistory(db, monitor);
  const rows = await history.select(['id', 'event']).orderBy('id', 'desc').limit(limit).offset(offset).execute();
  return { total, entries: rows.map(({ id, event }) => ({ id, event: JSON.parse(event) as BelfryEvent })) };
}

export async function deleteMonitor(db: Database, monitor: MonitorKey): Promise<void> {
  await db.deleteFrom('monitor_looks').where(ownedBy(monitor)).execute();
  await db.deleteFrom('monitor_history').where(ownedBy(monitor)).execute();
}
