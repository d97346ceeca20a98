// What the alert queries share: many rows at a time, and the locks that only PostgreSQL needs.
import { sql, type Insertable, type Selectable, type Updateable } from 'kysely';
import { codeOf } from '../../base/errors.ts';
import { isPostgres, rawQuery } from '../raw.ts';
import type { Database, Store, Tables, Transaction, TransactionOptions } from '../schema.ts';

const MAX_ROWS_PER_STATEMENT = 256;
const MIN_ROWS_TO_SHARE = 16;
const MAX_DEADLOCK_RETRIES = 3;
const DEADLOCK = '40P01';
const NAMESPACE_LOCKS = 0x616c7274;

/** Slices whose lengths are powers of two, so that a few prepared statements serve lists of every length. */
export function* slices<T>(items: readonly T[]): Generator<T[]> {
  for (let start = 0; start < items.length;) {
    const length = Math.min(MAX_ROWS_PER_STATEMENT, 2 ** Math.floor(Math.log2(items.length - start)));
    yield items.slice(start, (start += length));
  }
}

function marks(count: number): string {
  return '?' + ',?'.repeat(count - 1);
}

/** Inserts rows that all have the same fields, and returns what `suffix` asks for. */
export async function insertMany<Table extends keyof Tables, Returned = never>(
  db: Database,
  table: Table,
  rows: readonly Insertable<Tables[Table]>[],
  suffix = '',
): Promise<Returned[]> {
  const columns = Object.keys(rows[0] ?? {}) as (keyof Insertable<Tables[Table]> & string)[];
  const returned: Returned[] = [];
  for (const slice of slices(rows)) {
    // Handing SQLite a value costs as much as storing it, and the rows of a batch have most of theirs in common.
    const [first] = slice.length >= MIN_ROWS_TO_SHARE && !isPostgres(db) ? slice : [];
    // The first column is never shared, since a row of `values` cannot be empty.
    const shared = first
      ? columns.slice(1).filter((column) => slice.every((row) => row[column] === first[column]))
      : [];
    const own = columns.filter((column) => !shared.includes(column));
    const parameters: unknown[] = shared.map((column) => first?.[column]);
    for (const row of slice) for (const column of own) parameters.push(row[column]);
    const values = `values (${marks(own.length)})${`,(${marks(own.length)})`.repeat(slice.length - 1)}`;
    // Without a `where`, SQLite would read the `on` of an upsert as that of a join.
    const source = shared.length > 0 ? `select ${marks(shared.length)}, * from (${values}) where true` : values;
    const text = `insert into ${table} (${[...shared, ...own].join()}) ${source} ${suffix}`;
    returned.push(...(await rawQuery<Returned>(db, text, parameters)));
  }
  return returned;
}

/** The rows whose column has one of the values. */
type Among<Table extends keyof Tables> = [column: keyof Tables[Table] & string, values: readonly unknown[]];

/** In order of id within each slice of the values. */
export async function selectWhere<Table extends 'alerts' | 'deliveries'>(
  db: Database,
  table: Table,
  [column, values]: Among<Table>,
): Promise<Selectable<Tables[Table]>[]> {
  const rows: Selectable<Tables[Table]>[][] = [];
  for (const slice of slices(values))
    rows.push(
      await rawQuery(db, `select * from ${table} where ${column} in (${marks(slice.length)}) order by id`, slice),
    );
  return rows.flat();
}

export async function updateWhere<Table extends keyof Tables>(
  db: Database,
  table: Table,
  change: Updateable<Tables[Table]>,
  [column, values]: Among<Table>,
): Promise<void> {
  const fields = Object.entries<unknown>(change).filter(([, value]) => value !== undefined);
  const assignments = fields.map(([name]) => `${name} = ?`).join();
  for (const slice of slices(values)) {
    const text = `update ${table} set ${assignments} where ${column} in (${marks(slice.length)})`;
    await rawQuery(db, text, [...fields.map(([, value]) => value), ...slice]);
  }
}

/**
 * Replicas that take in the same event at once must take turns to find out which of them has the duplicate.
 * SQLite has one writer at a time, which is all the locking that it needs.
 */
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
