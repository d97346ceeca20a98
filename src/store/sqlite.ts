import { open, realpath, type FileHandle } from 'node:fs/promises';
import type { DatabaseSync, DatabaseSyncInstance } from '@photostructure/sqlite';
import { Kysely, SqliteDialect, type SqliteDatabase, type SqliteStatement } from 'kysely';
import type { Database, Store, Tables, Transaction, TransactionOptions } from './schema.ts';
import { SharedSync } from './shared-sync.ts';

const MAX_CACHED_STATEMENTS = 256;
const MAX_WRITES_PER_COMMIT = 256;
const SETTINGS = `
  pragma busy_timeout = 5000;
  pragma journal_mode = wal;
  pragma synchronous = normal;
  pragma wal_autocheckpoint = 4000;
  pragma temp_store = memory`;

type LogFile = Pick<FileHandle, 'datasync' | 'close'>;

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

interface Done {
  write: Write;
  value: unknown;
}

/**
 * Writes that arrive together share one commit, and a savepoint keeps each one's failure its own.
 *
 * `synchronous = full` is `normal` plus a sync of the log after each commit, during which the event loop would stand
 * still. So that one sync is made here, on another thread, and a write is answered only after it.
 */
class SqliteStore implements Store {
  readonly dialect = 'sqlite';
  readonly db: Database;
  readonly #connection: DatabaseSyncInstance;
  readonly #log: LogFile;
  readonly #sync: SharedSync;
  readonly #waiting: Write[] = [];
  #draining: Promise<void> | undefined;
  #answering: Promise<void> | undefined;

  constructor(connection: DatabaseSyncInstance, log: LogFile) {
    this.#connection = connection;
    this.#log = log;
    this.#sync = new SharedSync(() => log.datasync());
    this.db = new Kysely<Tables>({ dialect: new SqliteDialect({ database: adapt(connection) }) });
  }

  transaction<T>(work: (transaction: Transaction) => Promise<T>, options?: TransactionOptions): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ ...options, work, resolve: resolve as Write['resolve'], reject });
      this.#draining ??= this.#drain();
    });
  }

  problem(): string | undefined {
    return this.#sync.failure?.message;
  }

  async close(): Promise<void> {
    await this.#draining;
    await this.#answering;
    await this.#log.close();
    await this.db.destroy();
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length > 0) {
      await new Promise(setImmediate);
      const writes = this.#waiting.splice(0, MAX_WRITES_PER_COMMIT);
      try {
        this.#answer(await this.#commit(writes));
      } catch (error) {
        for (const { reject } of writes) reject(error);
      }
    }
    this.#draining = undefined;
  }

  async #commit(writes: readonly Write[]): Promise<Done[]> {
    if (this.#sync.failure) throw this.#sync.failure;
    const done: Done[] = [];
    let fatal: unknown;
    try {
      await this.db.transaction().execute(async (transaction) => {
        for (const write of writes) {
          this.#connection.exec('savepoint write');
          try {
            done.push({ write, value: await write.work(transaction) });
          } catch (error) {
            // A full disk ends the whole transaction, and the rollback that then fails would hide the cause.
            if (!this.#connection.isTransaction) throw (fatal = error);
            this.#connection.exec('rollback to write');
            write.reject(error);
          }
          this.#connection.exec('release write');
        }
      });
    } catch (error) {
      throw fatal ?? error;
    }
    return done;
  }

  #answer(done: readonly Done[]): void {
    for (const { write, value } of done) if (write.lazy) write.resolve(value);
    const unsynced = done.filter(({ write }) => !write.lazy);
    if (unsynced.length === 0) return;
    this.#answering = this.#sync.request().then(
      () => unsynced.forEach(({ write, value }) => write.resolve(value)),
      (error: unknown) => unsynced.forEach(({ write }) => write.reject(error)),
    );
  }
}

/** SQLite takes no lock on its log, so another handle on it does no harm. It keeps that file while it is connected. */
export async function openSqlite(
  path: string,
  openLog = (file: string): Promise<LogFile> => open(file, 'r+'),
): Promise<Store> {
  const connection = new (await loadDriver())(path);
  try {
    connection.exec(SETTINGS);
    // The first read makes the log, which lies beside the file that a link leads to.
    connection.exec('select 1 from sqlite_schema');
    return new SqliteStore(connection, await openLog(`${await realpath(path)}-wal`));
  } catch (error) {
    connection.close();
    throw error;
  }
}
