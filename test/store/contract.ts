// What both databases must do alike.
import fc from 'fast-check';
import { sql } from 'kysely';
import { expect, it } from 'vitest';
import type { BelfryEvent } from '../../src/api/event.ts';
import type { ObjectKey } from '../../src/api/resource.ts';
import {
  countPhases,
  deleteActiveMemories,
  deleteLapsedMemories,
  readMemories,
  writeMemories,
  type MemoryRow,
} from '../../src/store/alerts/memory.ts';
import { migrate, MIGRATIONS } from '../../src/store/migrate.ts';
import {
  allLooks,
  appendHistory,
  deleteMonitor,
  MAX_HISTORY_PER_SUBJECT,
  readHistory,
  readLook,
  writeLook,
} from '../../src/store/monitors.ts';
import type { Store } from '../../src/store/schema.ts';
import { readSetting, writeSetting } from '../../src/store/settings.ts';
import { readTargetRevisions, readTargetSet, writeTargetSet } from '../../src/store/targets.ts';

export const monitor = { kind: 'CertMonitor', namespace: 'payments', name: 'api' };

export function eventOn(subject: string, time: number): BelfryEvent {
  return {
    module: 'cert',
    type: 'scan',
    source: monitor,
    subject,
    fingerprint: `${time}`,
    nature: 'state',
    time,
    areas: [],
    data: {},
  };
}

export function storeContract(open: () => Promise<Store>) {
  it('commits writes that arrive together, and undoes only the one that fails', async () => {
    const store = await open();
    const write = (key: string) =>
      store.transaction(async (transaction) => {
        await writeSetting(transaction, key, { key });
        if (key === 'b') await sql`select * from no_such_table`.execute(transaction);
      });
    const results = await Promise.allSettled(['a', 'b', 'c'].map(write));
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
    expect(await Promise.all(['a', 'b', 'c'].map((key) => readSetting(store.db, key)))).toEqual([
      { key: 'a' },
      undefined,
      { key: 'c' },
    ]);
  });

  it('keeps any text, and times past 32 bits', async () => {
    const store = await open();
    const event = eventOn("'; drop table settings; -- \0 💯", Date.parse('2100-01-01'));
    await store.transaction((transaction) => appendHistory(transaction, monitor, [event]));
    expect(await readHistory(store.db, monitor, { offset: 0, limit: 10 })).toEqual({
      total: 1,
      entries: [{ id: 1, event }],
    });
    expect(await store.db.selectFrom('monitor_history').select('time').execute()).toEqual([{ time: event.time }]);
  });

  it('bounds history per subject, and forgets one monitor without touching another', async () => {
    const store = await open();
    const other = { ...monitor, namespace: 'search' };
    const busy = Array.from({ length: MAX_HISTORY_PER_SUBJECT + 5 }, (_, time) => eventOn('busy', time));
    await store.transaction(async (transaction) => {
      await appendHistory(transaction, monitor, [eventOn('quiet', -1), ...busy]);
      await appendHistory(transaction, other, [eventOn('busy', 0)]);
    });
    const { total, entries } = await readHistory(store.db, monitor, { offset: MAX_HISTORY_PER_SUBJECT - 1, limit: 10 });
    expect([total, entries.map(({ event }) => event.time)]).toEqual([MAX_HISTORY_PER_SUBJECT + 1, [5, -1]]);

    await store.transaction((transaction) => deleteMonitor(transaction, monitor));
    expect((await readHistory(store.db, monitor, { offset: 0, limit: 1 })).total).toBe(0);
    expect((await readHistory(store.db, other, { offset: 0, limit: 1 })).total).toBe(1);
  });

  it('pages through every look once, and within a namespace if asked', async () => {
    const store = await open();
    await store.transaction(async (transaction) => {
      for (let index = 0; index < 410; index++) {
        const key = { ...monitor, namespace: `team-${index % 2}`, name: `m-${index}` };
        await writeLook(transaction, key, { lookedAt: index, inputs: '', states: [], result: index });
      }
    });
    const resultsIn = async (namespace?: string) => {
      const results = [];
      for await (const look of allLooks<number>(store.db, monitor.kind, namespace)) results.push(look.result);
      return results.sort((a, b) => a - b);
    };
    expect(await resultsIn()).toEqual(Array.from({ length: 410 }, (_, index) => index));
    expect(await resultsIn('team-1')).toEqual(Array.from({ length: 205 }, (_, index) => 2 * index + 1));
    expect(await readLook(store.db, monitor)).toBeUndefined();
  });

  it("counts each rule's firing and waiting states through any writes, lapses and deletions", async () => {
    const store = await open();
    const rule = fc.record({ namespace: fc.constantFrom('a', 'b'), name: fc.constantFrom('x', 'y') });
    const phase = fc.constantFrom('firing', 'waiting', 'quiet');
    const step = fc.record({
      rule,
      // Long lists take another form of insert than short ones.
      states: fc.uniqueArray(fc.tuple(fc.nat(60), phase, fc.nat(9)), {
        selector: ([id]) => id,
        maxLength: 40,
        size: 'max',
      }),
      lapsesAt: fc.nat(5),
      deleted: fc.option(rule, { freq: 2 }),
    });
    const model = new Map<string, MemoryRow>();
    const isOf = (row: MemoryRow, key: ObjectKey) => row.namespace === key.namespace && row.rule === key.name;
    for (const { rule, states, lapsesAt, deleted } of fc.sample(step, { seed: 11, numRuns: 60 })) {
      const rows = states.map(([id, phase, forget_at]) => ({
        ...{ subject: `s"${id}`, namespace: rule.namespace, rule: rule.name },
        ...{ phase, due_at: null, forget_at, content: '{}' },
      }));
      await store.transaction(async (transaction) => {
        await writeMemories(transaction, rows);
        await deleteLapsedMemories(transaction, lapsesAt, '');
        if (deleted) await deleteActiveMemories(transaction, deleted);
      });
      for (const row of rows) model.set(`${row.subject} ${row.namespace} ${row.rule}`, row);
      for (const [id, row] of model)
        if (row.forget_at <= lapsesAt || (deleted && isOf(row, deleted) && row.phase !== 'quiet')) model.delete(id);

      const kept = [...model.values()];
      const subjects = kept.map(({ subject }) => subject);
      expect(new Set(await readMemories(store.db, subjects))).toEqual(new Set(kept));
      const count = (phase: string) => kept.filter((row) => isOf(row, rule) && row.phase === phase).length;
      expect(await countPhases(store.db, rule)).toEqual({ firing: count('firing'), waiting: count('waiting') });
    }
  });

  it("changes a rule's revision only with its targets", async () => {
    const store = await open();
    const revisionAfter = async (guild: string) => {
      await store.transaction((transaction) =>
        writeTargetSet(transaction, monitor, { guild, targets: [], fences: [] }),
      );
      return (await readTargetRevisions(store.db))[0]!.revision;
    };
    expect(await revisionAfter('1')).toBe(await revisionAfter('1'));
    expect(await revisionAfter('1')).not.toBe(await revisionAfter('2'));
    expect(await readTargetSet(store.db, monitor)).toMatchObject({ guild: '2' });
  });

  it('migrates whole or not at all, keeps its rows, and refuses a format from the future', async () => {
    const store = await open();
    await store.transaction((transaction) => writeSetting(transaction, 'kept', 1));
    const next: (typeof MIGRATIONS)[number] = (db) => db.schema.createTable('later').addColumn('a', 'text').execute();
    await expect(migrate(store, [...MIGRATIONS, next, () => Promise.reject(new Error('interrupted'))])).rejects.toThrow(
      'interrupted',
    );
    await migrate(store);
    await Promise.all([migrate(store, [...MIGRATIONS, next]), migrate(store, [...MIGRATIONS, next])]);
    expect(await readSetting(store.db, 'kept')).toBe(1);
    await expect(migrate(store)).rejects.toThrow(`has format ${MIGRATIONS.length + 1}`);
  });
}
