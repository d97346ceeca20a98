import type { DatabaseSync, DatabaseSyncInstance } from '@photostructure/sqlite';
import { Kysely, SqliteDialect, type SqliteDatabase, type SqliteStatement } from 'kysely';
import type { Database, Store, Tables, Transaction, TransactionOptions } from './schema.ts';

const MAX_CACHED_STATEMENTS = 256;
const MAX_WRITES_PER_COMMIT = 256;

// Node 22 and later ship SQLite; Node 20 gets the backport, which has the same API.
export async function loadDriver(): Promise<typeof DatabaseSync> {
  const builtIn = process.getBuiltinModule('node:sqlite') as { DatabaseSync: typeof DatabaseSync } | undefined;
  return (builtIn ?? (await import('@photostructure/sqlite'))).DatabaseSync;
}

function adapt(connection: DatabaseSyncInstance): SqliteDatabase {
  const statements = new Map<string, SqliteStatement>();
  const prepare = (text: string): SqliteStatement => {
    const statement = connection.prepare(text);
    return {
      reader: /^\s*(select|with|pragma|explain)\b|\breturning\b/i.test(text),
      all: (parameters) => statement.all(...parameters) as unknown[],
      run: (parameters) => statement.run(...parameters),
      iterate: (parameters) => statement.iterate(...parameters),
    };
  };
  return {
    close: () => connection.close(),
    prepare(text) {
      // Taking the write lock up front makes another process's write a short wait instead of an error.
      const statement = statements.get(text) ?? prepare(text === 'begin' ? 'begin immediate' : text);
      if (statements.size >= MAX_CACHED_STATEMENTS) statements.clear();
      statements.set(text, statement);
      return statement;
    },
  };
}

interface Write extends TransactionOptions {
  work: (transaction: Transaction) => Promise<unknown>;
  resolve: (value: unknown) => void;
  reject: (error: unknown) => void;
}

/** Writes that arrive together share one commit, and so one fsync. A savepoint keeps each one's failure its own. */
class SqliteStore implements Store {
  readonly dialect = 'sqlite';
  readonly db: Database;
  readonly #connection: DatabaseSyncInstance;
  readonly #waiting: Write[] = [];
  #draining: Promise<void> | undefined;

  constructor(connection: DatabaseSyncInstance) {
    this.#connection = connection;
    this.db = new Kysely<Tables>({ dialect: new SqliteDialect({ database: adapt(connection) }) });
  }

  transaction<T>(work: (transaction: Transaction) => Promise<T>, options?: TransactionOptions): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ ...options, work, resolve: resolve as Write['resolve'], reject });
      this.#draining ??= this.#drain();
    });
  }

  async close(): Promise<void> {
    await this.#draining;
    await this.db.destroy();
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length > 0) {
      await new Promise(setImmediate);
      await this.#commit(this.#waiting.splice(0, MAX_WRITES_PER_COMMIT));
    }
    this.#draining = undefined;
  }

  async #commit(writes: readonly Write[]): Promise<void> {
    const answers: (() => void)[] = [];
    let fatal: unknown;
    try {
      this.#connection.exec(`pragma synchronous = ${writes.every(({ lazy }) => lazy) ? 'normal' : 'full'}`);
      await this.db.transaction().execute(async (transaction) => {
        for (const { work, resolve, reject } of writes) {
          this.#connection.exec('savepoint write');
          try {
            const value = await work(transaction);
            answers.push(() => resolve(value));
          } catch (error) {
            // A full disk ends the whole transaction, and the rollback that then fails would hide the cause.
            if (!this.#connection.isTransaction) throw (fatal = error);
            this.#connection.exec('rollback to write');
            answers.push(() => reject(error));
          }
          this.#connection.exec('release write');
        }
      });
      for (const answer of answers) answer();
    } catch (error) {
      for (const { reject } of writes) reject(fatal ?? error);
    }
  }
}

export async function openSqlite(path: string): Promise<Store> {
  const connection = new (await loadDriver())(path);
  connection.exec(
    'pragma busy_timeout = 5000; pragma journal_mode = wal; pragma synchronous = full; pragma temp_store = memory',
  );
  return new SqliteStore(connection);
}
