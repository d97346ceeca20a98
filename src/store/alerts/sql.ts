// What the alert queries share: many rows at a time, and the locks that only PostgreSQL needs.
import { CompiledQuery, PostgresAdapter, sql, type Insertable } from 'kysely';
import { codeOf } from '../../base/errors.ts';
import type { Database, Store, Tables, Transaction, TransactionOptions } from '../schema.ts';

const MAX_ROWS_PER_STATEMENT = 256;
const MAX_DEADLOCK_RETRIES = 3;
const DEADLOCK = '40P01';
const NAMESPACE_LOCKS = 0x616c7274;

/** SQLite has one writer at a time, which is all the locking that it needs. */
export function isPostgres(db: Database): boolean {
  return db.getExecutor().adapter instanceof PostgresAdapter;
}

/** Slices whose lengths are powers of two, so that a few prepared statements serve lists of every length. */
export function* slices<T>(items: readonly T[]): Generator<T[]> {
  for (let start = 0; start < items.length;) {
    const length = Math.min(MAX_ROWS_PER_STATEMENT, 2 ** Math.floor(Math.log2(items.length - start)));
    yield items.slice(start, (start += length));
  }
}

/**
 * Inserts rows that all have the same fields, and returns what `suffix` asks for.
 * The query builder is passed over here, since it would take longer than the database.
 */
export async function insertMany<Table extends keyof Tables, Returned = never>(
  db: Database,
  table: Table,
  rows: readonly Insertable<Tables[Table]>[],
  suffix = '',
): Promise<Returned[]> {
  const columns = Object.keys(rows[0] ?? {}) as (keyof Insertable<Tables[Table]> & string)[];
  const tuple = `(${columns.map(() => '?').join()})`;
  const returned: Returned[] = [];
  for (const slice of slices(rows)) {
    const parameters: unknown[] = [];
    for (const row of slice) for (const column of columns) parameters.push(row[column]);
    let values = tuple + `,${tuple}`.repeat(slice.length - 1);
    let position = 0;
    if (isPostgres(db)) values = values.replaceAll('?', () => `$${++position}`);
    const text = `insert into ${table} (${columns.join()}) values ${values} ${suffix}`;
    returned.push(...(await db.executeQuery<Returned>(CompiledQuery.raw(text, parameters))).rows);
  }
  return returned;
}

/** Replicas that take in the same event at once must take turns to find out which of them has the duplicate. */
export async function lockSources(transaction: Transaction, namespaces: Iterable<string>): Promise<void> {
  if (!isPostgres(transaction)) return;
  for (const namespace of [...new Set(namespaces)].sort())
    await sql`select pg_advisory_xact_lock(${NAMESPACE_LOCKS}, hashtext(${namespace}))`.execute(transaction);
}

/** For work that locks several queues. PostgreSQL ends a deadlock by failing one side, which then goes again. */
export async function transact<T>(
  store: Store,
  work: (transaction: Transaction) => Promise<T>,
  options?: TransactionOptions,
): Promise<T> {
  for (let retries = 0; ; retries++) {
    try {
      return await store.transaction(work, options);
    } catch (error) {
      if (codeOf(error) !== DEADLOCK || retries === MAX_DEADLOCK_RETRIES) throw error;
    }
  }
}
