import { fstatSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { sql } from 'kysely';
import { expect, it, onTestFinished } from 'vitest';
import { lockState } from '../../src/store/lock.ts';
import { databaseFile, openStore } from '../../src/store/open.ts';
import { readSetting, writeSetting } from '../../src/store/settings.ts';
import { openSqlite } from '../../src/store/sqlite.ts';
import { scratchFolder, scratchStore } from '../support/scratch.ts';
import { storeContract } from './contract.ts';

storeContract(scratchStore);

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

/** A store whose syncs are real, but end only when the test says. */
async function storeWithHeldSyncs() {
  const state = scratchFolder();
  await (await openStore({ state })).close();
  const syncs: { logSize: number; end(error?: Error): void }[] = [];
  const store = await openSqlite(databaseFile(state), async (file) => {
    const log = await open(file, 'r+');
    return {
      close: () => log.close(),
      datasync: () =>
        new Promise((resolve, reject) => {
          syncs.push({
            logSize: fstatSync(log.fd).size,
            end: (error) => (error ? reject(error) : resolve(log.datasync())),
          });
        }),
    };
  });
  onTestFinished(() => store.close());
  const answered: string[] = [];
  const write = (key: string, options?: { lazy: boolean }) =>
    store.transaction((transaction) => writeSetting(transaction, key, 'x'), options).then(() => answered.push(key));
  return { store, syncs, answered, write };
}

it('answers a write only after a sync of the log that began after its commit, unless it is lazy', async () => {
  const { syncs, answered, write } = await storeWithHeldSyncs();
  await write('lazy', { lazy: true });
  expect(syncs).toEqual([]);

  const first = write('first');
  await write('beside first', { lazy: true });
  const later = [write('second')];
  await write('beside second', { lazy: true });
  later.push(write('third'));
  await write('beside third', { lazy: true });
  expect([syncs.length, answered]).toEqual([1, ['lazy', 'beside first', 'beside second', 'beside third']]);

  syncs[0]!.end();
  await first;
  await expect.poll(() => syncs.length).toBe(2);
  expect(answered.slice(4)).toEqual(['first']);
  expect(syncs[1]!.logSize).toBeGreaterThan(syncs[0]!.logSize);
  syncs[1]!.end();
  await Promise.all(later);
  expect([syncs.length, answered.slice(4)]).toEqual([2, ['first', 'second', 'third']]);
});

it('acknowledges nothing after a failed sync, and asks for a restart', async () => {
  const { store, syncs, write } = await storeWithHeldSyncs();
  const first = write('first');
  await write('beside first', { lazy: true });
  expect(store.problem!()).toBeUndefined();
  syncs[0]!.end(new Error('EIO'));
  const message = 'the database could not be synced to disk (EIO); check the volume, and restart';
  await expect(first).rejects.toThrow(message);
  await expect(write('second')).rejects.toThrow(message);
  expect(store.problem!()).toBe(message);
});
