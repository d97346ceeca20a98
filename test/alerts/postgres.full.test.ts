import { describe, expect, it } from 'vitest';
import { lacksPostgres } from '../support/postgres.ts';
import { outboxContract } from './contract/outbox.ts';
import { rulesContract } from './contract/rules.ts';
import { summariesContract } from './contract/summaries.ts';
import { engineOn, sink, SteppedClock } from './harness.ts';
import { rule, template } from './objects.ts';
import { postgresStores } from '../store/postgres-stores.ts';

describe.skipIf(lacksPostgres())('on PostgreSQL', () => {
  const { server, open } = postgresStores();

  async function twoReplicas(destinations: object[]) {
    const [url, clock] = [await server().createDatabase(), new SteppedClock()];
    const replicas = [engineOn(await open(url), { clock }), engineOn(await open(url), { clock })] as const;
    for (const replica of replicas) replica.apply(rule('watch'), template(destinations));
    return replicas;
  }

  rulesContract(open);
  outboxContract(open);
  summariesContract(open);

  it('two replicas that both publish and deliver send each alert once, in order', async () => {
    const hooks = await Promise.all([sink(), sink(), sink()]);
    const replicas = await twoReplicas(hooks.map(({ destination }) => destination));
    for (const replica of replicas) replica.start();
    const titles = Array.from({ length: 40 }, (_, index) => `alert-${index}`);
    for (const [index, title] of titles.entries()) await replicas[index % 2]!.send(title);
    await replicas[0].drained();
    expect(hooks.map(({ heard }) => heard())).toEqual([titles, titles, titles]);
  });

  it('takes over from a replica that froze while sending, which sends no more when it thaws', async () => {
    const hook = await sink();
    const [frozen, other] = await twoReplicas([hook.destination]);
    let thaw = () => {};
    hook.answer(() => new Promise((resolve) => (thaw = () => resolve(200))));
    await frozen.send('a', 'b', 'c');
    frozen.start();
    await expect.poll(() => hook.requests).toHaveLength(1);
    hook.answer(200);
    other.start();
    other.clock.skip('15s');
    await other.drained();
    thaw();
    await frozen.stop();

    const sent = hook.requests.map(({ json, headers }) => [json.event_data.title, headers['idempotency-key']]);
    expect(sent.map(([title]) => title)).toEqual(['a', 'a', 'b', 'c']);
    expect(sent[1]).toEqual(sent[0]);
    expect((await other.history()).map(({ deliveries }) => deliveries[0]?.attempts.length)).toEqual([1, 1, 1]);
  });
});
