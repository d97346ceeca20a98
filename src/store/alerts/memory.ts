// What rules remember of subjects, which is what deduplication, `for` and resolving rest on.
import { sql, type Selectable, type SqlBool } from 'kysely';
import type { ObjectKey } from '../../api/resource.ts';
import { isPostgres, rawQuery } from '../raw.ts';
import type { Database, Tables } from '../schema.ts';
import { insertMany } from './sql.ts';

export type MemoryRow = Selectable<Tables['alert_memory']>;
type MemoryKey = Pick<MemoryRow, 'subject' | 'namespace' | 'rule'>;

// Spelt as the partial indexes have them: with a parameter, the planner could not tell that they apply.
const IS_ACTIVE = sql<SqlBool>`phase <> 'quiet'`;
const IS_WAITING = sql<SqlBool>`phase = 'waiting'`;

/** Of every rule. */
export function readMemories(db: Database, subjects: readonly string[]): Promise<MemoryRow[]> {
  const each = isPostgres(db) ? 'json_array_elements_text' : 'json_each';
  return rawQuery(db, `select alert_memory.* from ${each}(?) cross join alert_memory where subject = value`, [
    JSON.stringify([...new Set(subjects)]),
  ]);
}

export async function writeMemories(db: Database, rows: readonly MemoryRow[]): Promise<void> {
  await insertMany(
    db,
    'alert_memory',
    rows,
    `on conflict (subject, namespace, rule) do update set
      phase = excluded.phase, due_at = excluded.due_at, forget_at = excluded.forget_at, content = excluded.content`,
  );
}

export function readDueMemories(db: Database, now: number, limit: number): Promise<MemoryRow[]> {
  return db.selectFrom('alert_memory').selectAll().where('due_at', '<=', now).orderBy('due_at').limit(limit).execute();
}

export async function clearDue(db: Database, { subject, namespace, rule }: MemoryKey, now: number): Promise<void> {
  await db
    .updateTable('alert_memory')
    .set({ due_at: null })
    .where((where) => where.and({ subject, namespace, rule }))
    .where('due_at', '<=', now)
    .execute();
}

/** The states that wait out `for` or a silence, a page at a time. */
export async function* waitingMemories(db: Database, { namespace, name }: ObjectKey): AsyncGenerator<MemoryRow[]> {
  for (let after: string | undefined = ''; after !== undefined;) {
    const rows: MemoryRow[] = await db
      .selectFrom('alert_memory')
      .selectAll()
      .where(IS_WAITING)
      .where((where) => where.and({ namespace, rule: name }))
      .where('subject', '>', after)
      .orderBy('subject')
      .limit(500)
      .execute();
    if (rows.length > 0) yield rows;
    after = rows.at(-1)?.subject;
  }
}

export async function countPhases(
  db: Database,
  { namespace, name }: ObjectKey,
): Promise<Record<'firing' | 'waiting', number>> {
  const rows = await db
    .selectFrom('alert_phases')
    .select(['phase', 'count'])
    .where((where) => where.and({ namespace, rule: name }))
    .execute();
  return { firing: 0, waiting: 0, ...Object.fromEntries(rows.map(({ phase, count }) => [phase, count])) };
}

/** What is quiet is left to lapse, so a rule that is deleted and applied again repeats no occurrence. */
export async function deleteActiveMemories(db: Database, { namespace, name }: ObjectKey): Promise<void> {
  // SQLite has to read the whole table to find them.
  const { firing, waiting } = await countPhases(db, { namespace, name });
  if (firing + waiting === 0) return;
  await db
    .deleteFrom('alert_memory')
    .where(IS_ACTIVE)
    .where((where) => where.and({ namespace, rule: name }))
    .execute();
}

/** Looks at one stretch of the table, and returns where the next begins. */
export async function deleteLapsedMemories(db: Database, now: number, after: string): Promise<string | undefined> {
  const end = await db
    .selectFrom('alert_memory')
    .select('subject')
    .where('subject', '>', after)
    .orderBy('subject')
    .limit(1)
    .offset(2000)
    .executeTakeFirst();
  await db
    .deleteFrom('alert_memory')
    .where('subject', '>', after)
    .$if(end !== undefined, (query) => query.where('subject', '<=', end?.subject ?? ''))
    .where('forget_at', '<=', now)
    .execute();
  return end?.subject;
}
