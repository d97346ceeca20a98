import { describe, expect, it } from 'vitest';
import { runSchedule } from '../../../src/alerts/summaries/run.ts';
import { rfc3339 } from '../../../src/base/clock.ts';
import { reportFinding } from '../../../src/report/event.ts';
import type { Store } from '../../../src/store/schema.ts';
import { engineOn, sink, titled } from '../harness.ts';
import { manifest, rule, template } from '../objects.ts';

export function summariesContract(open: () => Promise<Store>) {
  /** The clock starts on a Monday at noon. */
  async function engineWith(spec: object) {
    const [engine, hook] = [engineOn(await open()), await sink()];
    const { services, clock } = engine;
    const schedule = (changed: object) => engine.apply(manifest('SummarySchedule', 'daily', changed));
    schedule(spec);
    engine.apply(rule('watch', { summaryRef: { name: 'daily' } }), template([hook.destination]));
    engine.start();
    const key = { namespace: 'default', name: 'daily' };
    const look = (isRequested = false) =>
      runSchedule(services, {
        key,
        summary: services.summaries.get(key)!,
        isRequested,
        buildReport: () => reportFinding(services.store.db, 'default', clock.now()),
      });
    await look();
    return { engine, hook, look, schedule };
  }

  describe('summaries', () => {
    it('holds alerts until its time, then sends each group in numbered chunks', async () => {
      const { engine, hook, look } = await engineWith({ times: ['every13'], groupBy: '{{reward}}', maxPerMessage: 2 });
      await engine.send(
        ...['candy', 'dust', 'candy', 'candy'].map((reward, index) => titled(`stop-${index}`, { data: { reward } })),
      );
      engine.clock.skip('59m');
      expect(await look()).toMatchObject({ buffered: 4 });
      engine.clock.skip('1m');
      expect(await look()).toMatchObject({ buffered: 0, lastDelivered: 4 });
      await expect.poll(() => engine.history({ status: 'sent' })).toHaveLength(4);
      expect(
        hook.accepted().map(({ group, chunk, chunks, alerts }) => `${group} ${chunk}/${chunks}: ${alerts.length}`),
      ).toEqual(['candy 1/2: 2', 'candy 2/2: 1', 'dust 1/1: 1']);
    });

    it("names a group from the tables of the alert's template", async () => {
      const { engine, hook, look } = await engineWith({ groupBy: "{{map 'items' item}}" });
      engine.apply(template([hook.destination], { messages: { tables: { items: { 1301: 'Rare Candy' } } } }));
      await engine.send(...['a', 'b'].map((stop) => titled(stop, { data: { item: 1301 } })));
      await look(true);
      await expect.poll(hook.accepted).toMatchObject([{ title: 'Rare Candy ×2' }]);
    });

    it('fires once for all the times that it missed, and not for one that an edit puts in the past', async () => {
      const { engine, look, schedule } = await engineWith({ times: ['every13'] });
      await engine.send('a');
      engine.clock.skip('3d');
      const caughtUp = await look();
      expect([caughtUp.lastDelivered, rfc3339(caughtUp.summary.at!)]).toEqual([1, '2026-03-05T13:00:00Z']);
      await expect.poll(engine.fates).toEqual(['a: sent']);
      await engine.send('b');
      expect(await look()).toMatchObject({ buffered: 1 });
      schedule({ times: ['every11'] });
      expect(await look()).toMatchObject({ buffered: 1 });
    });

    it('with no times only buffers, and drops what expires or grows too old', async () => {
      const { engine, look } = await engineWith({ maxAge: '2d' });
      await engine.send('old');
      engine.clock.skip('1d');
      await engine.send(titled('brief', { expiresAt: engine.clock.now() + 1000 }), 'kept');
      engine.clock.skip('25h');
      expect(await look()).toMatchObject({ buffered: 1, summary: { at: undefined } });
      await look(true);
      await expect.poll(engine.fates).toEqual(['old: dropped', 'brief: dropped', 'kept: sent']);
    });

    it('sends the report at its own time, once, and leaves the buffer alone', async () => {
      const { engine, hook, look } = await engineWith({ report: { templateRef: { name: 'oncall' } } });
      await engine.send('a');
      engine.clock.skip('6d21h');
      await look();
      expect(await look()).toMatchObject({ buffered: 1, report: { at: Date.parse('2026-03-16T09:00:00Z') } });
      await engine.drained();
      expect(hook.accepted()).toMatchObject([{ kind: 'report', event_data: { type: 'report' } }]);
    });
  });
}
