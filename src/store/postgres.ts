import { Kysely, PostgresDialect, PostgresQueryCompiler, type QueryCompiler } from 'kysely';
import pg from 'pg';
import { withoutNul } from './raw.ts';
import type { Store, Tables } from './schema.ts';

class NulFreeCompiler extends PostgresQueryCompiler {
  protected override addParameter(value: unknown): void {
    super.addParameter(withoutNul(value));
  }
}

class NulFreeDialect extends PostgresDialect {
  override createQueryCompiler(): QueryCompiler {
    return new NulFreeCompiler();
  }
}

export function openPostgres(url: string): Store {
  const types = new pg.TypeOverrides();
  // Ids, counts and epoch milliseconds all fit a double, which is how SQLite returns them.
  types.setTypeParser(pg.types.builtins.INT8, Number);
  types.setTypeParser(pg.types.builtins.NUMERIC, Number);
  const pool = new pg.Pool({
    connectionString: url,
    application_name: 'belfry',
    max: 10,
    types,
    keepAlive: true,
    connectionTimeoutMillis: 10_000,
    query_timeout: 60_000,
    // A frozen replica must not keep its row locks.
    idle_in_transaction_session_timeout: 15_000,
  });
  // A lost connection fails the query that uses it and is replaced; unheard, the event would end the process.
  pool.on('error', () => undefined);
  pool.on('connect', (client) => client.on('error', () => undefined));

  const db = new Kysely<Tables>({ dialect: new NulFreeDialect({ pool }) });
  return { dialect: 'postgres', db, transaction: (work) => db.transaction().execute(work), close: () => db.destroy() };
}
