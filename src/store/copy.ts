import { sql, type Kysely } from 'kysely';
import { PermanentError } from '../base/errors.ts';
import type { Store } from './schema.ts';

const ROWS_PER_INSERT = 500;
const KEPT_BY_EACH = ['format_versions', 'alert_phases'];

type AnyDatabase = Kysely<Record<string, Record<string, unknown>>>;

async function tablesOf(source: AnyDatabase): Promise<string[]> {
  // In order of creation, which puts a table after those that it refers to.
  const { rows } = await sql<{ name: string }>`
    select name from sqlite_master where type = 'table' and name not like 'sqlite_%' order by rowid
  `.execute(source);
  return rows.map(({ name }) => name).filter((name) => !KEPT_BY_EACH.includes(name));
}

async function copyRows(source: AnyDatabase, target: AnyDatabase, table: string): Promise<number> {
  let count = 0;
  let batch: Record<string, unknown>[] = [];
  const flush = async (): Promise<void> => {
    if (batch.length > 0) await target.insertInto(table).values(batch).execute();
    count += batch.length;
    batch = [];
  };
  for await (const row of source.selectFrom(table).selectAll().stream()) {
    if (batch.push(row) === ROWS_PER_INSERT) await flush();
  }
  await flush();
  return count;
}

/** Ids go on from the highest that was ever given out, since receivers deduplicate by them. */
async function copySequences(source: AnyDatabase, target: AnyDatabase): Promise<void> {
  for (const { name, seq } of await source.selectFrom('sqlite_sequence').selectAll().where('seq', '>', 0).execute()) {
    await sql`select setval(pg_get_serial_sequence(${name}, 'id'), ${seq})`.execute(target);
  }
}

/** Copies a SQLite database into an empty PostgreSQL one, whole or not at all. Returns the rows per table. */
export async function copyToPostgres(from: Store, to: Store): Promise<Record<string, number>> {
  const source = from.db as unknown as AnyDatabase;
  const tables = await tablesOf(source);
  return to.transaction(async (transaction) => {
    const target = transaction as unknown as AnyDatabase;
    const counts: Record<string, number> = {};
    for (const table of tables) {
      if (
        await target
          .selectFrom(table)
          .select(sql`1`.as('found'))
          .limit(1)
          .executeTakeFirst()
      ) {
        throw new PermanentError(
          'DatabaseNotEmpty',
          `the database at --database-url already has rows in ${table}; name an empty one`,
        );
      }
      counts[table] = await copyRows(source, target, table);
    }
    await copySequences(source, target);
    return counts;
  });
}
