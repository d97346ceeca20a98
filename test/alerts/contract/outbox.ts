import { describe, expect, it } from 'vitest';
import { keepHouse } from '../../../src/alerts/housekeeping.ts';
import { resendFailed } from '../../../src/alerts/outbox/resend.ts';
import { durationMs } from '../../../src/base/duration.ts';
import { readAlertHistory } from '../../../src/store/alert-history.ts';
import { countFailed } from '../../../src/store/alerts/deliveries.ts';
import { listQueues } from '../../../src/store/alerts/queues.ts';
import type { Store } from '../../../src/store/schema.ts';
import { writeTargetSet } from '../../../src/store/targets.ts';
import { discordStandIn } from '../../standins/discord/fixture.ts';
import { engineOn, sink, titled, type Engine } from '../harness.ts';
import { manifest, rule, secret, template } from '../objects.ts';

const ONCALL = { namespace: 'default', name: 'oncall' };
const POST_MESSAGE = 'POST /channels/{channel}/messages';

const numbered = (count: number) => Array.from({ length: count }, (_, index) => `alert-${index}`);

/** How long the one queue that has failed this often will wait. */
async function backoff({ services, clock }: Engine, failures: number) {
  const failing = async () => (await listQueues(services.store.db, {})).find((queue) => queue.failures === failures);
  await expect.poll(failing).toBeDefined();
  return (await failing())!.due_at! - clock.now();
}

export function outboxContract(open: () => Promise<Store>) {
  async function engineWithSink(templateSpec: object = {}) {
    const [engine, hook] = [engineOn(await open()), await sink()];
    engine.apply(rule('watch'), template([hook.destination], templateSpec));
    engine.start();
    return { engine, hook };
  }

  async function engineWithChannels(commands: Record<string, string[]>) {
    const discord = await discordStandIn();
    const engine = engineOn(await open(), { discordUrl: discord.url });
    const spec = {
      guild: discord.guild.id,
      tokenRef: { name: 'bot' },
      templateRef: { name: 'team' },
      source: { items: [] },
      params: ['{{name}}'],
    };
    engine.apply(
      secret('bot', { token: discord.token }),
      manifest('AutocreateRule', 'teams', spec),
      template([{ autocreate: { ruleRef: { name: 'teams' } } }]),
      rule('watch'),
    );
    const build = async (channels: Record<string, string[]>) => {
      const targets = Object.entries(channels).map(([name, each]) => ({
        name,
        item: name,
        commands: each,
        channelId: discord.guild.addChannel(name).id,
      }));
      await engine.services.store.transaction((transaction) =>
        writeTargetSet(
          transaction,
          { namespace: 'default', name: 'teams' },
          { guild: discord.guild.id, targets, fences: [] },
        ),
      );
    };
    await build(commands);
    const shown = (name: string) =>
      discord.guild.messages(name).map(({ embeds }) => embeds.map(({ title }: any) => /[\w-]+$/.exec(title)?.[0]));
    return { engine, discord, build, shown };
  }

  describe('the outbox', () => {
    it('backs off, obeys Retry-After, keeps the order and the key, and records each attempt', async () => {
      const { engine, hook } = await engineWithSink();
      hook.answer(503);
      await engine.send('a', 'b');
      expect(await backoff(engine, 1)).toBe(1000);
      engine.clock.skip('1s');
      expect(await backoff(engine, 2)).toBe(2000);
      hook.answer({ status: 429, headers: { 'retry-after': '90' } });
      engine.clock.skip('2s');
      expect(await backoff(engine, 3)).toBe(90_000);
      hook.answer(200);
      engine.clock.skip('90s');
      await engine.drained();

      expect(hook.heard()).toEqual(['a', 'b']);
      const [delivery] = (await engine.history())[0]!.deliveries;
      expect(hook.requests.slice(0, 4).map(({ headers }) => headers['idempotency-key'])).toEqual(
        Array(4).fill(expect.stringContaining(delivery!.key)),
      );
      expect(delivery?.attempts.map(({ error }) => /\b\d{3} /.exec(error ?? '')?.[0])).toEqual([
        '503 ',
        '503 ',
        '429 ',
        undefined,
      ]);
    });

    it('lets a destination that hangs delay no other', async () => {
      const [{ engine, hook }, hung] = [await engineWithSink(), await sink()];
      hung.answer('hang');
      engine.apply(template([hung.destination, hook.destination]));
      await engine.send(...numbered(5));
      await expect.poll(hook.heard).toEqual(numbered(5));
      expect(hung.heard()).toEqual([]);
    });

    it('goes on past a refusal, gives up at the deadline, and can send both again', async () => {
      const { engine, hook } = await engineWithSink();
      hook.answer(({ json }) => (json.event_data.title === 'refused' ? 400 : 500));
      await engine.send('refused', 'late', 'later');
      await backoff(engine, 1);
      engine.clock.skip('3d1s');
      await expect.poll(engine.fates).toEqual(['refused: failed', 'late: failed', 'later: failed']);
      expect(await countFailed(engine.services.store.db, ONCALL)).toMatchObject([
        { count: 3, error: expect.stringMatching(/^gave up retrying: .*500/) },
      ]);

      hook.answer(200);
      expect(await resendFailed(engine.services, ONCALL)).toBe(3);
      await expect.poll(hook.heard).toEqual(['refused', 'late', 'later']);
    });

    it('drops an alert whose event expires while it waits', async () => {
      const { engine, hook } = await engineWithSink();
      hook.answer(500);
      await engine.send(titled('brief', { expiresAt: engine.clock.now() + 500 }), 'lasting');
      await backoff(engine, 1);
      hook.answer(200);
      engine.clock.skip('1s');
      await expect.poll(engine.fates).toEqual(['brief: dropped', 'lasting: sent']);
    });

    it('hands the backlog of a corrected address to the new one, and to no destination that had it', async () => {
      const [{ engine, hook: steady }, mistyped, corrected] = [await engineWithSink(), await sink(), await sink()];
      mistyped.answer(503);
      engine.apply(template([mistyped.destination, steady.destination]));
      await engine.send('a', 'b');
      await backoff(engine, 1);
      engine.apply(template([steady.destination, corrected.destination]));
      await expect.poll(() => (engine.clock.skip('1s'), engine.fates())).toEqual(['a: sent sent', 'b: sent sent']);
      expect([steady.heard(), corrected.heard()]).toEqual([
        ['a', 'b'],
        ['a', 'b'],
      ]);
    });

    it('sends a batch when it is full or its interval has passed', async () => {
      const { engine, hook } = await engineWithSink({ frequency: 'batch', batchInterval: '10m', maxBatchSize: 3 });
      const sizes = () => hook.accepted().map(({ alerts }) => alerts.length);
      await engine.send(...numbered(7));
      await expect.poll(sizes).toEqual([3, 3]);
      engine.clock.skip('9m');
      await engine.send('last');
      expect(await engine.fates({ status: 'batched' })).toEqual(['alert-6: batched', 'last: batched']);
      engine.clock.skip('1m');
      await expect.poll(() => engine.history({ status: 'sent' })).toHaveLength(8);
      expect(sizes()).toEqual([3, 3, 2]);
    });

    it('packs a backlog ten to a message, and repeats none after a reply is lost', async () => {
      const { engine, discord, shown } = await engineWithChannels({ all: ['track everything'] });
      await engine.send(...numbered(3));
      discord.inject({ on: POST_MESSAGE, times: 1, afterEffect: true, status: 502 });
      engine.start();
      await backoff(engine, 1);
      await engine.send(...numbered(15).slice(3));
      engine.clock.skip('1s');
      await engine.drained();
      expect(shown('all')).toEqual([numbered(3), numbered(13).slice(3), numbered(15).slice(13)]);
    });

    it('follows a channel that was made again, and says so when nobody subscribes', async () => {
      const { engine, build, shown } = await engineWithChannels({ before: ['track deploy'] });
      await engine.send(titled('wanted', { type: 'deploy' }), 'unwanted');
      await build({ after: ['track deploy'] });
      engine.start();
      await expect
        .poll(() => (engine.clock.skip('1s'), engine.fates()))
        .toEqual(['wanted: sent', 'unwanted: unrouted']);
      expect([...shown('before'), ...shown('after')]).toEqual([['wanted']]);
    });

    it('deletes the message of a `clean` subscription when its event expires', async () => {
      const { engine, shown } = await engineWithChannels({
        tidy: ['track everything clean'],
        kept: ['track everything'],
      });
      const ending = (title: string, after: string) =>
        titled(title, { expiresAt: engine.clock.now() + durationMs(after) });
      await engine.send(ending('soon', '10m'), ending('later', '1h'));
      engine.start();
      await engine.drained();
      expect(shown('tidy')).toEqual([['soon'], ['later']]);
      engine.clock.skip('10m');
      await expect.poll(() => shown('tidy')).toEqual([['later']]);
      expect(shown('kept')).toEqual([['soon', 'later']]);
    });
  });

  describe('history', () => {
    it('comes in pages, newest first', async () => {
      const { engine } = await engineWithSink();
      await engine.send(...numbered(3));
      const { db } = engine.services.store;
      const first = await readAlertHistory(db, { limit: 2 });
      const second = await readAlertHistory(db, { limit: 2, before: first.next });
      expect([...first.entries, ...second.entries].map(({ event }) => event.subject)).toEqual(numbered(3).reverse());
      expect(second.next).toBeUndefined();
    });

    it('is kept within its age and size, but never loses what is still to be sent', async () => {
      const [{ engine, hook }, down] = [await engineWithSink({ frequency: 'batch', maxBatchSize: 2 }), await sink()];
      const { services } = engine;
      const tidy = (count: number) =>
        keepHouse(services, { ageMs: durationMs('1d'), count }, new AbortController().signal);
      down.answer(500);
      await engine.send('a', 'b', 'c', 'd');
      await expect.poll(() => engine.history({ status: 'sent' })).toHaveLength(4);
      engine.apply(template([hook.destination, down.destination]));
      await engine.send('stuck');

      await tidy(2);
      expect((await engine.history()).map(({ event }) => event.subject)).toEqual(['d', 'stuck']);
      engine.clock.skip('25h');
      await tidy(2);
      await expect.poll(engine.fates).toEqual(['stuck: sent pending']);
      expect(await services.store.db.selectFrom('deliveries').select('id').execute()).toHaveLength(2);
      expect(await services.store.db.selectFrom('alert_memory').select('subject').execute()).toEqual([]);
    });
  });
}
