import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { RECEIVER_FORMATS, type ReceiverFormat } from '../../src/api/kinds/receiver.ts';
import { PermanentError } from '../../src/base/errors.ts';
import { SIGHTINGS } from '../../src/receivers/formats/sightings.ts';
import { eventModule } from '../../src/receivers/module.ts';
import { readEvents } from '../../src/receivers/read.ts';
import { lacksSamples, sample } from '../support/prerequisites.ts';

const now = Date.parse('2026-03-02T12:00:00Z');

function read(format: ReceiverFormat, body: unknown, { headers = {}, ...spec }: Record<string, any> = {}) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  return readEvents({ metadata: { namespace: 'team', name: 'in' }, spec: { format, ...spec } }, { text, headers, now });
}
const one = (...call: Parameters<typeof read>) => read(...call).events[0]!;

describe('json', () => {
  it('gives the common fields their meaning and keeps the rest as variables', () => {
    const payload = { type: 'deploy', message: 'Rolled back\nProbe failed', app: 'shop', latitude: 51, longitude: 4 };
    const event = one('json', payload);
    expect(event).toMatchObject({ type: 'deploy', nature: 'occurrence', position: { latitude: 51, longitude: 4 } });
    expect(event.data).toMatchObject({ title: 'Rolled back', description: payload.message, app: 'shop', payload });
  });

  it("cannot claim another namespace's identity", () => {
    const claim = { namespace: 'bank', areas: ['bank'], source: { namespace: 'bank' }, module: 'cert', receiver: 'x' };
    expect(one('json', { ...claim, labels: { namespace: 'bank' }, format: 'report' }, { areas: ['eu'] })).toMatchObject(
      {
        module: 'event',
        source: { kind: 'Receiver', namespace: 'team', name: 'in' },
        areas: ['team', 'eu'],
        data: { receiver: 'in', format: 'json' },
      },
    );
  });

  it.each([
    ['the same object in another order', '{"a":1,"b":2}', '{"b":2,"a":1}', true],
    ['a volatile field', '{"a":1,"at":1}', '{"a":1,"at":2}', true],
    ['one id with other news', '{"id":1,"state":"up"}', '{"id":1,"state":"down"}', false],
    ['ids that a double cannot tell apart', '{"id":9007199254740992}', '{"id":9007199254740993}', false],
  ])('tells a duplicate from news: %s', (_, first, second, isSame) => {
    const [a, b] = [first, second].map((body) => one('json', body, { volatileFields: ['at'] }).fingerprint);
    expect(a === b).toBe(isSame);
  });

  it('keeps equal bodies apart when their idempotency keys differ', () => {
    const prints = ['a', 'a', 'b'].map((key) => one('json', {}, { headers: { 'idempotency-key': key } }).fingerprint);
    expect(prints.map((print) => print === prints[0])).toEqual([true, true, false]);
  });

  it('leaves long digits in text and fractions alone', () => {
    const text = '{"id":12345678901234567890,"note":"a\\":12345678901234567890","x":0.12345678901234567890}';
    expect(one('json', text).data.payload).toEqual({ ...JSON.parse(text), id: '12345678901234567890' });
  });

  it('is a state when it has a subject and is firing, until that is resolved', () => {
    const bodies = [
      { subject: 'shop', status: 'Firing' },
      { subject: 'shop', status: 'resolved' },
      { status: 'firing' },
    ];
    expect(read('json', bodies).events).toMatchObject([
      { subject: 'shop', nature: 'state' },
      { subject: 'shop', nature: 'ended' },
      { nature: 'occurrence' },
    ]);
  });
});

describe('alertmanager', () => {
  const alert = {
    status: 'firing',
    labels: { alertname: 'DiskFull', namespace: 'payments', severity: 'warning' },
    annotations: { summary: 'Disk is 95% full', description: 'Grow it.', runbook_url: 'https://example.com/disk' },
    startsAt: '2026-03-02T11:00:00Z',
    endsAt: '0001-01-01T00:00:00Z',
    generatorURL: 'https://prometheus.example.com/graph',
  };
  const of = (change: object = {}, spec = {}) => one('alertmanager', { alerts: [{ ...alert, ...change }] }, spec);

  it('reads as a message', () => {
    expect(eventModule.describe(of())).toEqual({
      title: 'Disk is 95% full',
      summary: 'Grow it.',
      url: alert.generatorURL,
      facts: Object.entries({ ...alert.labels, runbook_url: 'https://example.com/disk' }).map(([name, value]) => ({
        name,
        value,
      })),
    });
    expect(eventModule.describe(of({ generatorURL: 'javascript:alert(1)' })).url).toBeUndefined();
  });

  it('is one state from firing to resolved, whatever its annotations say', () => {
    const { subject, fingerprint } = of();
    const labels = Object.fromEntries(Object.entries(alert.labels).reverse());
    expect(of({ labels, annotations: { summary: '97%' } })).toMatchObject({ subject, fingerprint, nature: 'state' });
    expect(of({ status: 'resolved' })).toMatchObject({ subject, fingerprint, nature: 'ended' });
    expect(of({ startsAt: '2026-03-02T11:59:00Z' }).fingerprint).not.toBe(fingerprint);
  });

  it('keeps long label sets apart', () => {
    const [a, b] = ['1', '2'].map((z) => of({ labels: { a: 'x'.repeat(5000), z } }).subject);
    expect(a).not.toBe(b);
    expect(a).toHaveLength(200);
  });

  it("tells by its end whether one of Prometheus's own alerts is over", () => {
    const ends = [undefined, alert.endsAt, '2026-03-02T12:04:00Z', '2026-03-02T11:59:00Z'];
    const { events } = read(
      'alertmanager',
      ends.map((endsAt) => ({ labels: alert.labels, endsAt })),
    );
    expect(events.map(({ nature }) => nature)).toEqual(['state', 'state', 'state', 'ended']);
  });

  it('takes an area from the label that the Receiver names', () => {
    expect(of({}, { areaLabel: 'namespace' }).areas).toEqual(['team', 'payments']);
    expect(of({}, { areaLabel: 'constructor' }).areas).toEqual(['team']);
  });
});

describe('cloudevents', () => {
  const attributes = { specversion: '1.0', id: '1', source: '/shop', type: 'com.example.order', subject: 'café' };
  const data = { total: 5 };

  it('reads the structured, batched and binary modes alike', () => {
    const headers = Object.fromEntries(
      Object.entries(attributes).map(([name, value]) => [`ce-${name}`, encodeURI(value)]),
    );
    const structured = one('cloudevents', { ...attributes, data });
    expect(structured.data).toMatchObject({ title: 'com.example.order: café', total: 5, labels: attributes });
    expect(one('cloudevents', [{ ...attributes, data }])).toEqual(structured);
    expect(one('cloudevents', data, { headers })).toEqual(structured);
    expect(one('cloudevents', 'Sold', { headers: { ...headers, 'content-type': 'text/plain' } }).data.title).toBe(
      'Sold',
    );
    const encoded = { ...attributes, datacontenttype: 'application/json', data_base64: btoa(JSON.stringify(data)) };
    expect(one('cloudevents', encoded).data.payload).toEqual(data);
  });

  it('knows an event by its source and id', () => {
    const changes = [{}, { time: '2026-03-02T12:00:00Z' }, { id: '2' }, { source: '/bank' }];
    const prints = changes.map((change) => one('cloudevents', { ...attributes, ...change }).fingerprint);
    expect(prints.map((print) => print === prints[0])).toEqual([true, true, false, false]);
  });

  it('names the attributes that are missing', () => {
    expect(() => read('cloudevents', { id: '1', type: 'x' })).toThrow('not a CloudEvent; add specversion, source');
  });
});

describe('poracle', () => {
  const at = { latitude: 51.2, longitude: 4.4 };
  const stats = { individual_attack: 15, individual_defense: 14, individual_stamina: 14, pokemon_level: 30 };
  const pokemon = { ...at, ...stats, encounter_id: '7', pokemon_id: 25, disappear_time: 1_800_000_000 };
  const of = (type: string, message: object) => one('poracle', [{ type, message }]);

  it('derives what subscriptions filter on', () => {
    const event = of('pokemon', { ...pokemon, pvp: { great: [{ rank: 40 }, { rank: 3 }, { rank: 0 }, null] } });
    expect(event).toMatchObject({ position: at, expiresAt: 1_800_000_000_000 });
    expect(event.data).toMatchObject({ iv: 95.56, level: 30, atk: 15, great: 3, ultra: 9999, pokemon_id: 25 });
    expect(of('pokemon', { ...pokemon, individual_attack: null }).data.iv).toBe(-1);
  });

  it('reads numbers that were sent as text', () => {
    const asText = (message: object) =>
      Object.fromEntries(Object.entries(message).map(([key, value]) => [key, `${value}`]));
    expect(of('pokemon', asText(pokemon))).toMatchObject({
      position: at,
      expiresAt: 1_800_000_000_000,
      data: { iv: 95.56 },
    });
    expect(of('raid', asText({ ...at, pokemon_id: 25, level: 5 }))).toMatchObject({ type: 'raid', data: { level: 5 } });
  });

  it('takes a second visit for a duplicate, and new stats for news', () => {
    const { fingerprint } = of('pokemon', pokemon);
    expect(of('pokemon', { ...pokemon, last_modified_time: 5, disappear_time: 1 }).fingerprint).toBe(fingerprint);
    expect(of('pokemon', { ...pokemon, individual_attack: 3 }).fingerprint).not.toBe(fingerprint);
    expect(of('pokemon', { ...pokemon, encounter_id: '8' }).fingerprint).not.toBe(fingerprint);
  });

  it("words a quest, and ends it at midnight in the Receiver's zone", () => {
    const questAt = (time: string, timeZone?: string) => {
      const rewards = [{ type: 3, info: { amount: 200 } }];
      const message = { ...at, title: 'quest_catch_plural', target: 5, rewards, updated: Date.parse(time) / 1000 };
      const source = { metadata: { namespace: 'a', name: 'b' }, spec: { format: 'poracle' as const, timeZone } };
      return readEvents(source, { text: JSON.stringify([{ type: 'quest', message }]), now: 0 }).events[0]!;
    };
    // The clocks go forward in that night.
    const [early, late] = ['00:05+01:00', '23:55+02:00'].map((time) =>
      questAt(`2026-03-29T${time}`, 'Europe/Brussels'),
    );
    expect(early).toMatchObject({
      expiresAt: Date.parse('2026-03-30T00:00+02:00'),
      fingerprint: late!.fingerprint,
      data: { title: 'Quest for 200 Stardust (catch ×5)' },
    });
    expect(questAt('2026-03-30T00:05+02:00', 'Europe/Brussels').fingerprint).not.toBe(early!.fingerprint);
    expect(questAt('2026-03-29T12:00Z').expiresAt).toBeUndefined();
  });

  it('splits raids from eggs and lures from invasions, and names an unknown type', () => {
    const raid = { ...at, gym_id: 'g', level: 5, start: 100, end: 200 };
    const { events, rejected } = read('poracle', [
      { type: 'raid', message: { ...raid, pokemon_id: 0 } },
      { type: 'account', message: {} },
      { type: 'raid', message: { ...raid, pokemon_id: 150 } },
      { type: 'pokestop', message: { ...at, pokestop_id: 's', lure_expiration: 300, incident_expiration: 400 } },
    ]);
    expect(events.map(({ type, expiresAt }) => `${type} ${expiresAt}`)).toEqual([
      'egg 100000',
      'raid 200000',
      'lure 300000',
      'invasion 400000',
    ]);
    expect(rejected).toEqual([{ index: 1, error: expect.stringContaining('type must be one of pokemon') }]);
  });

  it.skipIf(lacksSamples())("reads every one of Poracle's own test events as a distinct event with a place", () => {
    const items = JSON.parse(readFileSync(sample('poracle/events/testdata.json'), 'utf8'));
    const { events, rejected } = read(
      'poracle',
      items.map(({ type, webhook }: any) => ({ type, message: webhook })),
    );
    expect(rejected).toEqual([]);
    expect(new Set(events.map(({ fingerprint }) => fingerprint)).size).toBe(items.length);
    expect(events.filter(({ position }) => !position)).toEqual([]);
    expect(events[items.findIndex(({ test }: any) => test === 'hundo')]?.data).toMatchObject({ iv: 100, great: 1 });
  });
});

it.each(RECEIVER_FORMATS)('makes of any JSON either well-formed %s events or a refusal', (format) => {
  const fields =
    'type subject status title labels annotations data data_base64 pvp new old level end latitude id __proto__';
  const key = fc.constantFrom(...fields.split(' '));
  const loose = fc.dictionary(key, fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.string({ unit: 'binary' })));
  const required = { specversion: '1.0', id: '1', source: '/', labels: { a: 'b' }, latitude: 1, longitude: 2 };
  const item = fc.tuple(fc.constantFrom(...SIGHTINGS.keys()), loose).map(([type, extra]) => ({
    ...{ ...required, type, message: { ...required, ...extra } },
    ...extra,
  }));
  let seen = 0;
  fc.assert(
    fc.property(fc.oneof(fc.jsonValue(), fc.array(item, { maxLength: 4 })), (body) => {
      let events;
      try {
        ({ events } = read(format, JSON.stringify(body)));
      } catch (error) {
        return void expect(error).toBeInstanceOf(PermanentError);
      }
      for (const event of events) {
        seen++;
        eventModule.data.parse(event.data);
        expect(event.subject + event.type).toMatch(/^\P{Cc}{2,400}$/u);
        expect(eventModule.describe(event).title).not.toBe('');
      }
    }),
    { seed: 6, numRuns: 150 },
  );
  expect(seen).toBeGreaterThan(50);
});
