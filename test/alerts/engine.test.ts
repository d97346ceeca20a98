import { sql } from 'kysely';
import { expect, it } from 'vitest';
import { scratchStore } from '../support/scratch.ts';
import { outboxContract } from './contract/outbox.ts';
import { rulesContract } from './contract/rules.ts';
import { summariesContract } from './contract/summaries.ts';
import { engineOn, sink, titled } from './harness.ts';
import { rule, template } from './objects.ts';

rulesContract(scratchStore);
outboxContract(scratchStore);
summariesContract(scratchStore);

it('refuses an event that a full disk has no room for, and does not take its retry for a duplicate', async () => {
  const [store, hook] = [await scratchStore(), await sink()];
  const engine = engineOn(store);
  engine.apply(rule('watch'), template([hook.destination]));
  const large = titled('large', { data: { padding: 'x'.repeat(100_000) } });
  await sql`pragma max_page_count = 1`.execute(store.db);
  await expect(engine.send(large)).rejects.toThrow(/full/);

  await sql`pragma max_page_count = 100000`.execute(store.db);
  await engine.send(large);
  engine.start();
  await expect.poll(hook.heard).toEqual(['large']);
});
