import { writeFileSync } from 'node:fs';
import { sql } from 'kysely';
import { expect, it } from 'vitest';
import { lockState } from '../../src/store/lock.ts';
import { databaseFile, openStore } from '../../src/store/open.ts';
import { readSetting, writeSetting } from '../../src/store/settings.ts';
import { scratchFolder, scratchStore } from '../support/scratch.ts';
import { storeContract } from './contract.ts';

storeContract(scratchStore);

it('syncs each commit to its write-ahead log', async () => {
  const { db } = await scratchStore();
  expect((await sql`select * from pragma_journal_mode, pragma_synchronous`.execute(db)).rows).toEqual([
    { journal_mode: 'wal', synchronous: 2 },
  ]);
});

it('acknowledges nothing that a full disk undid, and works again once there is room', async () => {
  const store = await scratchStore();
  await sql`pragma max_page_count = 1`.execute(store.db);
  const write = (key: string, size: number) =>
    store.transaction((transaction) => writeSetting(transaction, key, 'x'.repeat(size)));
  const [small, large] = await Promise.allSettled([write('small', 1), write('large', 1_000_000)]);
  expect(large).toMatchObject({ reason: { message: expect.stringContaining('full') } });
  expect(await readSetting(store.db, 'small')).toBe(small.status === 'fulfilled' ? 'x' : undefined);

  await sql`pragma max_page_count = 100000`.execute(store.db);
  await write('large', 1_000_000);
  expect(await readSetting(store.db, 'large')).toHaveLength(1_000_000);
});

it('names the folder when its file is not a database', async () => {
  const state = scratchFolder();
  writeFileSync(databaseFile(state), 'not a database, though long enough to have a header');
  await expect(openStore({ state })).rejects.toThrow(`cannot open the database in --state ${state}`);
});

it('lets one operator at a time have a state folder', async () => {
  const state = scratchFolder();
  const unlock = await lockState(state);
  await expect(lockState(state)).rejects.toThrow('another belfry run is using');
  unlock();
  (await lockState(state))();
});

it('skips the sync only for a commit whose writes are all lazy', async () => {
  const store = await scratchStore();
  const level = (lazy: boolean) =>
    store.transaction(
      async (transaction) => (await sql<any>`pragma synchronous`.execute(transaction)).rows[0].synchronous,
      { lazy },
    );
  expect(await level(true)).toBe(1);
  expect(await Promise.all([level(true), level(false)])).toEqual([2, 2]);
});
