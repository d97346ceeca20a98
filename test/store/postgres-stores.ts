import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { openStore } from '../../src/store/open.ts';
import { startPostgres, type Postgres } from '../support/postgres.ts';

/** One server for the enclosing suite. `open` gives a test a store, on a new database unless it names one. */
export function postgresStores() {
  let postgres: Postgres;
  beforeAll(async () => {
    postgres = await startPostgres();
  });
  afterAll(() => postgres.close());

  async function open(databaseUrl?: string) {
    const store = await openStore({ state: '', databaseUrl: databaseUrl ?? (await postgres.createDatabase()) });
    onTestFinished(() => store.close());
    return store;
  }
  return { server: () => postgres, open };
}
