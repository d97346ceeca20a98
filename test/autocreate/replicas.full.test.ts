import { describe, expect, it, onTestFinished } from 'vitest';
import { AutocreateRule } from '../../src/api/kinds/autocreate-rule.ts';
import { parseResource } from '../../src/api/parse.ts';
import { systemClock } from '../../src/base/clock.ts';
import { RequestDesk } from '../../src/controllers/autocreate/requests.ts';
import type { Catalog } from '../../src/runtime/catalog.ts';
import { findRecordsWith, raiseDoubts } from '../../src/store/autocreate.ts';
import { openStore } from '../../src/store/open.ts';
import { readOpenRequests } from '../../src/store/sync-requests.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { lacksPostgres, startPostgres } from '../support/postgres.ts';
import { ruleSite } from './fixture.ts';

describe.skipIf(lacksPostgres())('two replicas on PostgreSQL', () => {
  it("hand a standby's request and a deletion to the leader, and say so when there is none", async () => {
    const postgres = await startPostgres();
    const databaseUrl = await postgres.createDatabase();
    const [leaderStore, standbyStore] = [
      await openStore({ state: '', databaseUrl }),
      await openStore({ state: '', databaseUrl }),
    ];
    const stop = new AbortController();
    const running: Promise<unknown>[] = [];
    onTestFinished(async () => {
      stop.abort();
      await Promise.all(running);
      await Promise.all([leaderStore.close(), standbyStore.close()]);
      await postgres.close();
    });
    const { site, discord, guild } = await ruleSite();
    site.store = leaderStore;
    const key = { namespace: 'default', name: 'areas' };
    const catalog = {
      resource: () => parseResource(AutocreateRule, site.get('AutocreateRule', 'areas')),
    } as unknown as Catalog;
    const standby = new RequestDesk({ store: standbyStore, catalog, clock: systemClock });

    const clock = new FakeClock(new Date().toISOString());
    let unserved: unknown;
    void new RequestDesk({ store: standbyStore, catalog, clock }).ask(key, {}).then((answer) => (unserved = answer));
    await expect.poll(() => readOpenRequests(standbyStore.db)).toHaveLength(1);
    expect((await standby.ask(key, {})).result).toBe('busy');
    await expect.poll(() => clock.advance(20_000).then(() => unserved)).toMatchObject({ result: 'unavailable' });

    let whileBuilding;
    discord.inject({ on: /^POST/, run: async () => (whileBuilding = await standby.ask(key, {})) });
    await site.sync();
    expect(whileBuilding).toMatchObject({ result: 'busy' });

    const leader = new RequestDesk({ store: leaderStore, catalog, clock: systemClock });
    running.push(leader.serve(() => void running.push(site.sync()), stop.signal));
    expect(await standby.ask(key, { dryRun: true })).toMatchObject({ result: 'ok', dryRun: true, reused: ['Aalst'] });

    const [picker] = guild.messages();
    guild.deleteMessage(picker!);
    const records = await findRecordsWith(standbyStore.db, guild.id, [picker!.id, '1']);
    await standbyStore.transaction((transaction) => raiseDoubts(transaction, guild.id, records));
    await expect.poll(() => guild.messages()).toMatchObject([{ pinned: true }]);
  });
});
