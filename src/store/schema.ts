import type { Kysely, Transaction as KyselyTransaction } from 'kysely';
import type { AlertTables } from './migrations/003-alerts.ts';
import type { AutocreateTables } from './migrations/002-autocreate.ts';
import type { IssuanceTables } from './migrations/004-issuances.ts';
import type { CoreTables } from './migrations/001-core.ts';

export type Tables = CoreTables & AutocreateTables & AlertTables & IssuanceTables;

export type Database = Kysely<Tables>;
export type Transaction = KyselyTransaction<Tables>;
export type Dialect = 'sqlite' | 'postgres';

export interface TransactionOptions {
  /** Need not wait for the disk. The commit outlasts the process, and a power cut once an ordinary one has followed. */
  lazy?: boolean;
}

/**
 * One set of queries serves both databases, so columns are only `text`, `integer`, `bigint` (times, in epoch
 * milliseconds) and `double precision`: JSON is text, and booleans are 0 and 1.
 */
export interface Store {
  readonly dialect: Dialect;
  /** For reads. Inside `transaction`, use its argument instead: SQLite has one connection, and this would wait forever. */
  readonly db: Database;
  /** Resolves once the work is on disk. The work does nothing but query, since it holds up other writers. */
  transaction<T>(work: (transaction: Transaction) => Promise<T>, options?: TransactionOptions): Promise<T>;
  /** Why the process should be restarted, if so. */
  problem?(): string | undefined;
  close(): Promise<void>;
}
