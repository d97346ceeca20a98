import { describe, expect, it } from 'vitest';
import { certModule } from '../../../src/monitors/tls/module.ts';
import { rulesFiredSince } from '../../../src/store/alert-history.ts';
import { writeLook } from '../../../src/store/monitors.ts';
import type { Store } from '../../../src/store/schema.ts';
import { engineOn, eventAt, sink, state, titled, type Engine } from '../harness.ts';
import { manifest, rule, template } from '../objects.ts';

const NOWHERE = { webhook: { url: 'http://127.0.0.1:9' } };
const BAD = { bad: true };
const GOOD = { bad: false };

function scan({ clock }: Engine, title: string, data: object) {
  const source = { kind: 'CertMonitor', namespace: 'default', name: 'api' };
  const sample = certModule.sample(clock.now()).data;
  return eventAt(clock.now(), { ...state(title, { ...sample, ...data }), module: 'cert', source });
}

export function rulesContract(open: () => Promise<Store>) {
  /** With nothing being sent, each delivery stays `pending`. */
  async function engineWith(ruleSpec: object = {}, templateSpec: object = {}) {
    const engine = engineOn(await open());
    engine.apply(rule('watch', ruleSpec), template([NOWHERE], templateSpec));
    return engine;
  }

  describe('deduplication', () => {
    it('suppresses the same news for the window, also after a restart, and counts it on the original', async () => {
      const first = await engineWith({}, { dedupWindow: '1h' });
      await first.send('a', 'a', 'b');
      const restarted = engineOn(first.services.store, { clock: first.clock });
      restarted.apply(rule('watch'), template([NOWHERE], { dedupWindow: '1h' }));
      first.clock.skip('59m');
      await restarted.send('a');
      first.clock.skip('1m');
      await restarted.send('a');

      const history = await restarted.history();
      expect(history.map(({ event, duplicates }) => [event.subject, duplicates])).toEqual([
        ['a', 2],
        ['b', 0],
        ['a', 0],
      ]);
    });

    it('sends every match from the moment that the window is set to zero', async () => {
      const engine = await engineWith();
      await engine.send('a');
      engine.apply(template([NOWHERE], { dedupWindow: '0s' }));
      await engine.send('a', 'a');
      expect(await engine.fates()).toEqual(['a: pending', 'a: pending', 'a: pending']);
    });

    it('raises one alert when two replicas take the same events at once', async () => {
      const one = await engineWith();
      const other = engineOn(one.services.store, { clock: one.clock });
      other.apply(rule('watch'), template([NOWHERE]));
      await Promise.all(['a', 'b', 'c', 'd'].flatMap((title) => [one.send(title), other.send(title)]));
      expect((await one.fates()).sort()).toEqual(['a: pending', 'b: pending', 'c: pending', 'd: pending']);
    });

    it('keeps subjects apart that are long or hold a NUL', async () => {
      const engine = await engineWith();
      const titles = ['x\0a', 'x\0b', `${'y'.repeat(9000)}a`, `${'y'.repeat(9000)}b`];
      await engine.send(...titles, ...titles);
      expect((await engine.history()).map(({ event }) => event.subject)).toEqual(titles);
    });

    it.each([
      ['both match', {}, BAD, ['old', 'new']],
      ['one matches', {}, GOOD, ['old']],
      ['one matches and resolutions are sent', { sendResolved: true }, GOOD, ['old', 'resolved new', 'old']],
    ])('goes quiet while a load balancer alternates and %s', async (_, spec, second, expected) => {
      const engine = await engineWith({ condition: 'bad', ...spec });
      for (let round = 0; round < 6; round++) await engine.send(state('old', BAD), state('new', second));
      expect(await engine.fates()).toEqual(expected.map((title) => `${title}: pending`));
    });

    it('resolves a state that flapped once it has stayed clear', async () => {
      const engine = await engineWith({ condition: 'bad', sendResolved: true });
      const [down, up] = [state('down', BAD), state('up', GOOD)];
      await engine.send(down, up, down, up, up, up);
      expect(await engine.fates()).toHaveLength(3);
      await engine.send(up);
      expect((await engine.fates()).at(-1)).toBe('resolved up: pending');
    });
  });

  describe('states', () => {
    it('fires when `for` has passed, with no further event, and not if it cleared before', async () => {
      const [engine, hook] = [await engineWith({ condition: 'bad', for: '10m' }), await sink()];
      engine.apply(template([hook.destination]));
      engine.start();
      await engine.send(state('blip', BAD), state('fine', GOOD));
      engine.clock.skip('5m');
      await engine.send(state('lasting', BAD));
      engine.clock.skip('9m');
      await engine.send(state('still', BAD));
      expect(await engine.fates()).toEqual([]);
      engine.clock.skip('1m');
      await expect.poll(hook.heard).toEqual(['still']);
    });

    it('resolves what its producer ends, and takes the next outage as news', async () => {
      const engine = await engineWith({ sendResolved: true });
      const [firing, ended] = [state('disk'), state('disk', {}, 'ended')];
      await engine.send(ended, firing, ended, ended, firing, ended);
      expect(await engine.fates()).toEqual(
        ['disk', 'resolved disk', 'disk', 'resolved disk'].map((title) => `${title}: pending`),
      );
    });

    it('does not take a failed or unfinished scan for a renewal', async () => {
      const engine = await engineWith({
        module: 'cert',
        condition: '!has_error && (validity_days < 30 || size(ciphers) == 0)',
        sendResolved: true,
      });
      await engine.send(
        scan(engine, 'expiring', { validity_days: 5 }),
        scan(engine, 'unreachable', { has_error: true }),
        scan(engine, 'shallow', { validity_days: 90, ciphers: [], unknown: ['ciphers'] }),
      );
      expect(await engine.fates()).toEqual(['expiring: pending']);
      await engine.send(scan(engine, 'renewed', { validity_days: 90 }));
      expect(await engine.fates()).toEqual(['expiring: pending', 'resolved renewed: pending']);
    });

    it('offers what holds now to a rule or destination that comes later, and to nobody twice', async () => {
      const [engine, first, second] = [engineOn(await open()), await sink(), await sink()];
      const states = [scan(engine, 'expiring', { validity_days: 5 })];
      await engine.services.store.transaction((transaction) =>
        writeLook(transaction, states[0]!.source, { lookedAt: 0, inputs: '', result: {}, states }),
      );
      engine.start();
      engine.apply(rule('watch', { module: 'cert', condition: 'validity_days < 30' }));
      await expect.poll(engine.fates).toEqual(['expiring: held']);
      engine.apply(template([first.destination], { dedupWindow: '0s' }));
      await expect.poll(first.heard).toEqual(['expiring']);
      engine.clock.skip('1h');
      engine.apply(template([second.destination, first.destination], { dedupWindow: '0s' }));
      await expect.poll(engine.fates).toEqual(['expiring: sent', 'expiring: sent']);
      expect([first.heard(), second.heard()]).toEqual([['expiring'], ['expiring']]);
    });

    it('tells in order what fired and ended while the template was suspended', async () => {
      const [engine, hook] = [await engineWith({ condition: 'bad', sendResolved: true }), await sink()];
      engine.apply(template([hook.destination]));
      await engine.send(state('slow', BAD));
      engine.apply(template([hook.destination], { suspend: true }));
      await engine.send(state('down', BAD), state('up', GOOD));
      engine.apply(template([hook.destination]));
      engine.start();
      await expect.poll(hook.heard).toEqual(['slow', 'down', 'resolved up']);
    });
  });

  describe('silences', () => {
    it('records what it silences, spares what its condition does not pick, and announces what outlasts it', async () => {
      const silence = { until: '2026-03-02T15:00:00+01:00', condition: 'title != "urgent"', comment: 'migration' };
      const [engine, hook] = [await engineWith({ silences: [silence] }), await sink()];
      engine.apply(template([hook.destination]));
      engine.start();
      await engine.send('passing', state('lasting'), state('lasting'), 'urgent');
      await expect.poll(engine.fates).toEqual(['passing: silenced', 'lasting: silenced', 'urgent: sent']);
      expect((await engine.history({ status: 'silenced' }))[0]?.reason).toBe(
        'silenced until 2026-03-02T14:00:00Z: migration',
      );
      engine.clock.skip('2h');
      await expect.poll(hook.heard).toEqual(['urgent', 'lasting']);
    });
  });

  describe('tenancy', () => {
    it("shows a rule its own namespace, and only the operator's rules those that they select", async () => {
      const engine = engineOn(await open());
      const selecting = { ...rule('').spec, scoreImpact: 7, namespaceSelector: { matchLabels: { team: 'yes' } } };
      engine.apply(
        { kind: 'Namespace', metadata: { name: 'payments', labels: { team: 'yes' } } },
        rule('own'),
        manifest('AlertRule', 'central', selecting, { namespace: 'belfry' }),
        manifest('AlertRule', 'nosy', selecting, { namespace: 'other' }),
      );
      const from = (namespace: string) => titled(namespace, { source: { kind: 'Receiver', namespace, name: 'in' } });
      await engine.send(...['default', 'payments', 'other', 'belfry'].map(from));

      expect((await engine.history()).map(({ rule: name, event }) => [name, event.subject])).toEqual([
        ['own', 'default'],
        ['central', 'payments'],
      ]);
      expect(await engine.history({ namespace: 'payments' })).toEqual([]);
      expect(await rulesFiredSince(engine.services.store.db, 'payments', 0)).toEqual([
        {
          rule: { namespace: 'belfry', name: 'central' },
          module: 'event',
          severity: 'medium',
          scoreImpact: 7,
          count: 1,
          lastFiredAt: engine.clock.now(),
        },
      ]);
    });
  });
}
