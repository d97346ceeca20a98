import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { BelfryError, messageOf, PermanentError } from '../base/errors.ts';
import { migrate } from './migrate.ts';
import type { Store } from './schema.ts';
import { openSqlite } from './sqlite.ts';

export interface StoreLocation {
  /** The folder of the SQLite database, unless `databaseUrl` is set. */
  state: string;
  databaseUrl?: string;
}

export function databaseFile(state: string): string {
  return join(state, 'belfry.db');
}

async function connect({ state, databaseUrl }: StoreLocation): Promise<Store> {
  if (databaseUrl) return (await import('./postgres.ts')).openPostgres(databaseUrl);
  await mkdir(state, { recursive: true, mode: 0o700 });
  return openSqlite(databaseFile(state));
}

/** Opens the database, making or migrating it as needed. */
export async function openStore(location: StoreLocation): Promise<Store> {
  let store: Store | undefined;
  try {
    store = await connect(location);
    await migrate(store);
    return store;
  } catch (cause) {
    await store?.close();
    if (cause instanceof BelfryError) throw cause;
    const where = location.databaseUrl ? 'at --database-url' : `in --state ${location.state}`;
    throw new PermanentError('DatabaseUnavailable', `cannot open the database ${where}: ${messageOf(cause)}`, {
      cause,
    });
  }
}
