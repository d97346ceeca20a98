import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { appendHistory, readHistory } from '../../src/store/monitors.ts';
import { openStore } from '../../src/store/open.ts';
import { readSetting, writeSetting } from '../../src/store/settings.ts';
import { lacksPostgres, startPostgres, type Postgres } from '../support/postgres.ts';
import { belfry } from '../support/process.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventOn, monitor, storeContract } from './contract.ts';

describe.skipIf(lacksPostgres())('PostgreSQL', () => {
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

  storeContract(open);

  it('carries on after the server crashes, and keeps the password out of its errors', async () => {
    const url = await postgres.createDatabase();
    const store = await open(url);
    await store.transaction((transaction) => writeSetting(transaction, 'before', 1));
    await postgres.halt();
    await expect(open(url.replace('belfry@', 'belfry:s3cret@'))).rejects.toThrow(
      /^cannot open the database at --database-url: (?!.*s3cret)/,
    );
    await postgres.start();
    expect(await readSetting(store.db, 'before')).toBe(1);
  });

  it('takes over a SQLite database with its rows and ids, and only once', async () => {
    const state = scratchFolder();
    const sqlite = await openStore({ state });
    const events = Array.from({ length: 1200 }, (_, index) => eventOn(`subject-${index % 20}`, index));
    await sqlite.transaction(async (transaction) => {
      await appendHistory(transaction, monitor, events);
      await transaction.deleteFrom('monitor_history').where('id', '=', 1200).execute();
    });
    const before = await readHistory(sqlite.db, monitor, { offset: 0, limit: 2000 });
    await sqlite.close();

    const url = await postgres.createDatabase();
    const command = ['migrate-database', '--state', state, '--database-url', url];
    expect(await belfry(command)).toMatchObject({ code: 0, stdout: expect.stringContaining('Copied 1199 rows') });
    expect(await belfry(command)).toMatchObject({ code: 1, stderr: expect.stringContaining('name an empty one') });

    const store = await open(url);
    expect(await readHistory(store.db, monitor, { offset: 0, limit: 2000 })).toEqual(before);
    await store.transaction((transaction) => appendHistory(transaction, monitor, [eventOn('new', 0)]));
    expect((await readHistory(store.db, monitor, { offset: 0, limit: 1 })).entries[0]!.id).toBe(1201);
  });
});
