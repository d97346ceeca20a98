// For the few queries that run for every event or scan, where the query builder would take longer than the database.
import { CompiledQuery, PostgresAdapter } from 'kysely';
import type { Database } from './schema.ts';

export function isPostgres(db: Database): boolean {
  return db.getExecutor().adapter instanceof PostgresAdapter;
}

/** PostgreSQL's text cannot hold NUL, and one in a user's event must not fail everything committed with it. */
export function withoutNul(value: unknown): unknown {
  return typeof value === 'string' ? value.replaceAll('\0', '\uFFFD') : value;
}

/** Each `?` in the text takes one parameter. */
export async function rawQuery<Row = never>(db: Database, text: string, parameters: unknown[]): Promise<Row[]> {
  let position = 0;
  const query = isPostgres(db)
    ? CompiledQuery.raw(
        text.replaceAll('?', () => `$${++position}`),
        parameters.map(withoutNul),
      )
    : CompiledQuery.raw(text, parameters);
  return (await db.executeQuery<Row>(query)).rows;
}
