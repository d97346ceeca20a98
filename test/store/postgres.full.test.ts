import { describe, expect, it } from 'vitest';
import { countPhases, writeMemories } from '../../src/store/alerts/memory.ts';
import { appendHistory, readHistory } from '../../src/store/monitors.ts';
import { openStore } from '../../src/store/open.ts';
import { readSetting, writeSetting } from '../../src/store/settings.ts';
import { lacksPostgres } from '../support/postgres.ts';
import { belfry } from '../support/process.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventOn, monitor, storeContract } from './contract.ts';
import { postgresStores } from './postgres-stores.ts';

describe.skipIf(lacksPostgres())('PostgreSQL', () => {
  const { server, open } = postgresStores();

  storeContract(open);

  it('carries on after the server crashes, and keeps the password out of its errors', async () => {
    const url = await server().createDatabase();
    const store = await open(url);
    await store.transaction((transaction) => writeSetting(transaction, 'before', 1));
    await server().halt();
    await expect(open(url.replace('belfry@', 'belfry:s3cret@'))).rejects.toThrow(
      /^cannot open the database at --database-url: (?!.*s3cret)/,
    );
    await server().start();
    expect(await readSetting(store.db, 'before')).toBe(1);
  });

  it('takes over a SQLite database with its rows and ids, and only once', async () => {
    const state = scratchFolder();
    const sqlite = await openStore({ state });
    const events = Array.from({ length: 1200 }, (_, index) => eventOn(`subject-${index % 20}`, index));
    await sqlite.transaction(async (transaction) => {
      await appendHistory(transaction, monitor, events);
      await writeMemories(transaction, [
        { subject: 's', namespace: 'a', rule: 'x', phase: 'firing', due_at: null, forget_at: 1, content: '{}' },
      ]);
      await transaction.deleteFrom('monitor_history').where('id', '=', 1200).execute();
    });
    const before = await readHistory(sqlite.db, monitor, { offset: 0, limit: 2000 });
    await sqlite.close();

    const url = await server().createDatabase();
    const command = ['migrate-database', '--state', state, '--database-url', url];
    expect(await belfry(command)).toMatchObject({ code: 0, stdout: expect.stringContaining('Copied 1200 rows') });
    expect(await belfry(command)).toMatchObject({ code: 1, stderr: expect.stringContaining('name an empty one') });

    const store = await open(url);
    expect(await readHistory(store.db, monitor, { offset: 0, limit: 2000 })).toEqual(before);
    expect(await countPhases(store.db, { namespace: 'a', name: 'x' })).toEqual({ firing: 1, waiting: 0 });
    await store.transaction((transaction) => appendHistory(transaction, monitor, [eventOn('new', 0)]));
    expect((await readHistory(store.db, monitor, { offset: 0, limit: 1 })).entries[0]!.id).toBe(1201);
  });
});
