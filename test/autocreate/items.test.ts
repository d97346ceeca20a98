import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compileCommands, foldArea } from '../../src/alerts/subscriptions/commands.ts';
import { ChannelTemplate } from '../../src/api/kinds/channel-template.ts';
import { parseSyncValue } from '../../src/autocreate/annotation.ts';
import { grantsOf } from '../../src/autocreate/grants.ts';
import { restore, summarize, type Owned } from '../../src/autocreate/inventory.ts';
import { parseDocument } from '../../src/autocreate/items/document.ts';
import { listingOf } from '../../src/autocreate/items/item.ts';
import { listNamespaces } from '../../src/autocreate/items/namespaces.ts';
import { fillCommand, fillText, splitArguments } from '../../src/autocreate/placeholders.ts';
import { bounded, LISTS, reportOf } from '../../src/autocreate/report.ts';
import { compileSelector, select } from '../../src/autocreate/selection.ts';
import { measure, templateProblems } from '../../src/autocreate/template.ts';
import { AREA } from './site.ts';

const RING = [
  [4, 50],
  [6, 50],
  [6, 52],
  [4, 50],
];
const FEATURE = {
  type: 'Feature',
  properties: { name: 'Aalst', group: 'East', level: 5 },
  geometry: { type: 'Polygon', coordinates: [RING] },
};
const COLLECTION = { type: 'FeatureCollection', features: [FEATURE] };
const FENCE = {
  name: 'Aalst',
  group: 'East',
  level: 5,
  path: [
    [50, 4],
    [50, 6],
    [52, 6],
  ],
};

describe('source files', () => {
  it.each([
    ['GeoJSON', COLLECTION],
    ['one feature', FEATURE],
    ['Poracle fences', [FENCE]],
    ['a multipath', [{ ...FENCE, path: [], multipath: [FENCE.path] }]],
    ['a Koji reply', { data: COLLECTION, status: 'ok' }],
    ["Koji's Poracle format", { data: [FENCE] }],
    ["Poracle's fence route", { status: 'ok', geofence: [FENCE] }],
  ])('reads %s as a closed fence, longitude first', (_, document) => {
    expect(parseDocument(`// fences\n${JSON.stringify(document)}`).items).toMatchObject([
      {
        name: 'Aalst',
        variables: { group: 'East', level: 5, userSelectable: true },
        polygons: [[RING]],
        position: { latitude: 51, longitude: 5 },
      },
    ]);
  });

  it.each([
    ['JSON', '[{"name": "Aalst", "properties": {"name": "x", "live": false, "lat": 50.95, "lon": 4}},]'],
    ['YAML', '# towns\n- name: Aalst\n  live: false\n  lat: 50.95\n  lon: 4\n'],
    ['YAML under a key', 'items:\n  - {Name: Aalst, live: false, lat: 50.95, lon: 4}\n'],
    ['CSV', 'name,live,lat,lon\n"Aalst",false,50.95,4\n'],
    ["a spreadsheet's CSV", 'sep=;\nTowns;;\n\nName; Live;Lat;Lon\n Aalst ;FALSE;50,95;4\n;;;\n'],
    ['a code fence', '```csv\nname,live,lat,lon\nAalst,false,５０.９５,4\n```\n'],
    ['TSV', 'lat\tname\tlive\tlon\n50.95\tAalst\tfalse\t4'],
  ])('reads a plain list in %s', (_, text) => {
    expect(parseDocument(text)).toMatchObject({
      items: [
        { name: 'Aalst', variables: { name: 'Aalst', live: false }, position: { latitude: 50.95, longitude: 4 } },
      ],
      skipped: [],
    });
  });

  it('keeps holes, numbers a nameless fence, and passes over a bad entry alone', () => {
    const holed = {
      ...FEATURE,
      properties: null,
      geometry: { type: 'MultiPolygon', coordinates: [[RING, RING], [RING]] },
    };
    expect(listingOf([holed, { ...FENCE, path: [[95, 4]] }, { title: 'x' }, 'Gent'])).toMatchObject({
      items: [{ name: 'city1', polygons: [[RING, RING], [RING]] }, { name: 'Gent' }],
      skipped: [
        { item: 'Aalst', reason: 'each latitude must be a number from -90 to 90' },
        { reason: 'entry 3 has no name' },
      ],
    });
  });

  it.each([
    ['Service unavailable', 'found no list'],
    ['{"error": "no"}', 'found no list'],
    ['town,group\nAalst,East', 'CSV with a name column'],
    ['name,group\nGent, East,North', 'row 1 has more cells'],
    ['- a\n b: [', 'line 1'],
  ])('refuses %j', (text, words) => expect(() => parseDocument(text)).toThrow(words));

  it('gives the labels and annotations of the Namespaces that match', () => {
    const namespace = (name: string, labels: object, more = {}): any => ({
      metadata: { name, labels, annotations: { owner: 'ann' }, ...more },
    });
    const all = [
      namespace('b', { team: 'x', name: 'other' }),
      namespace('a', {}),
      namespace('c', { team: 'x' }, { deletionTimestamp: 'now' }),
    ];
    expect(listNamespaces(all, { matchLabels: { team: 'x' } }).items).toMatchObject([
      { name: 'b', variables: { name: 'b', team: 'x', owner: 'ann', labels: { name: 'other' } } },
    ]);
  });
});

describe('filter and params', () => {
  const [item] = listingOf([
    { name: 'Old Town', server: 'uk', level: 7, off: 0, tags: ['premium'], 'a.io/b': 'c' },
  ]).items;

  it.each([
    ['', true],
    ['{{server}}', true],
    ['{{absent}}', false],
    [' {{off}} ', false],
    ['{{eq server "be"}}', false],
    ['{{and (eq server "uk") (gt level 5)}}', true],
    ['{{contains tags "premium"}}', true],
    ['{{not (or off (lte level 7))}}', false],
  ])('%j is %s', (filter, isKept) => {
    expect(compileSelector({ filter, params: ['x'] })(item!) !== undefined).toBe(isKept);
  });

  it('splits at spaces outside quotes, and keeps the place of an empty param', () => {
    const params = ['{{name}}', '{{absent}}', '"{{name}}" {{[a.io/b]}}'];
    expect(compileSelector({ params })(item!)).toEqual([['Old', 'Town'], [''], ['Old Town', 'c']]);
  });

  it('names the field that does not compile', () => {
    expect(() => compileSelector({ filter: '{{eqq a b}}', params: ['ok', '{{#if}'] })).toThrow(
      /^spec.filter: .*; spec.params\[1]: /,
    );
  });

  it('skips an item that Discord could not take, or that would open its channel to all', async () => {
    const template = ChannelTemplate.spec.parse({
      channels: [{ channelName: '{0}', roles: [{ name: '{0}', view: true }] }],
    });
    const listing = listingOf(['ok', 'ok', '!!!', 'x'.repeat(101), '@Everyone']);
    expect(
      (await select(listing, { selector: compileSelector({ params: ['{{name}}'] }), template })).skipped.map(
        ({ reason }) => reason,
      ),
    ).toEqual([
      expect.stringContaining('an earlier item has the same name'),
      expect.stringContaining('would leave nothing'),
      expect.stringContaining("over Discord's 100 characters"),
      expect.stringContaining('would be @everyone'),
    ]);
  });
});

describe('a selection', () => {
  it('that would fill the memory is refused whole, and stops when told to', async () => {
    const template = ChannelTemplate.spec.parse({ channels: [{ channelName: 'a', topic: '{0}'.repeat(300) }] });
    const rule = { selector: () => [['x'.repeat(200_000)]], template };
    await expect(select(listingOf(['a']), rule)).rejects.toThrow('over the limit of 32 MiB');
    await expect(select(listingOf(['a']), { ...rule, signal: AbortSignal.abort(new Error('stop')) })).rejects.toThrow(
      'stop',
    );
  });
});

describe('placeholders', () => {
  it.each([
    ['area add {0}', 'area add "old town"'],
    ['area add "{0}" x-{0}', 'area add "old town" "x-old town"'],
    ['raid level{1}', 'raid level5'],
    [
      'track cert where notes == "{2}" && port > {1} || notes == {0}',
      'track cert where notes == "a\\"b" && port > 5 || notes == "old town"',
    ],
  ])('fills %s', (command, filled) => expect(fillCommand(command, ['old town', '5', 'a"b'])).toBe(filled));

  it('fills in one pass, and refuses an argument that is not there', () => {
    expect(fillText('{1} {0}', ['a', '{0}$&'])).toBe('{0}$& a');
    expect(() => fillText('{2}', ['a', 'b'])).toThrow('the template uses {2}, but only {0} to {1} have a value');
  });

  it('keeps any value one area in a command', () => {
    const property = fc.property(fc.string({ unit: 'binary-ascii' }), (text) => {
      const [value = ''] = splitArguments(`"${text.replaceAll('"', '')}"`);
      fc.pre(foldArea(value) !== '');
      expect(compileCommands([fillCommand('area add {0}', [value])])).toEqual({
        areas: new Set([foldArea(value)]),
        subscriptions: [],
        problems: [],
      });
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('templates', () => {
  it('gives each flag the bit that Discord documents', () => {
    const bits = {
      ...{
        view: 10,
        viewHistory: 16,
        send: 11,
        react: 6,
        pingEveryone: 17,
        embedLinks: 14,
        attachFiles: 15,
        sendTTS: 12,
      },
      ...{
        externalEmoji: 18,
        externalStickers: 37,
        createPublicThreads: 35,
        createPrivateThreads: 36,
        sendThreads: 38,
      },
      ...{ slashCommands: 31, createInvite: 0, connect: 20, speak: 21, autoMic: 25, stream: 9, vcActivities: 39 },
      ...{ prioritySpeaker: 8, mute: 22, deafen: 23, move: 24, channels: 4, messages: 13, roles: 28, webhooks: 29 },
      ...{ threads: 34, events: 33, pinMessages: 51 },
    };
    for (const [flag, bit] of Object.entries(bits)) {
      const grants = grantsOf(
        [true, false, null].map((value) => ({ name: 'r', [flag]: value })),
        [],
      );
      expect(grants.map(({ allow, deny }) => [allow, deny])).toEqual([
        [1n << BigInt(bit), 0n],
        [0n, 1n << BigInt(bit)],
        [0n, 0n],
      ]);
    }
  });

  it('reports twins and Handlebars, and counts what an item gets', () => {
    const channels = [
      { channelName: '{0} a' },
      { channelName: '{1} a' },
      { channelName: '{0}-A' },
      { channelName: '{{name}}' },
    ];
    expect(templateProblems(ChannelTemplate.spec.parse({ channels })).map(({ path }) => path[2])).toEqual([2, 3]);
    expect(measure(ChannelTemplate.spec.parse(AREA))).toEqual({ channels: 1, threads: 2, params: 2 });
  });
});

describe('status', () => {
  const id = (number: number) => String(10n ** 18n + BigInt(number));
  const fullGuild = (prefix: string): Owned[] =>
    Array.from({ length: 500 }, (_, index) => ({
      ...{ kind: 'channel', id: id(index), item: `${prefix}${index}`, slot: '01234567', signature: '89abcdef' },
      threads: [1000, 2000].map((offset) => ({ id: id(offset + index), slot: `0000${offset}`, signature: '89abcdef' })),
    }));

  it('holds every id of a full guild', () => {
    expect(restore(summarize(fullGuild('neighbourhood-'), []))).toEqual(fullGuild('neighbourhood-'));
  });

  it('stays under 256 KiB whatever the names, and keeps the counts whole', () => {
    const entries = Array.from({ length: 5000 }, (_, index) => `${'市'.repeat(90)}${index}`);
    const report = bounded(
      reportOf({ dryRun: false, note: '市'.repeat(5000), ...Object.fromEntries(LISTS.map((list) => [list, entries])) }),
    );
    const status = { ...report, lastRequestedSync: report, inventory: summarize(fullGuild('市'.repeat(190)), []) };
    const forConditions = 2 * 3 * 4096;
    expect(Buffer.byteLength(JSON.stringify(status)) + forConditions).toBeLessThan(256 * 1024);
    expect(report.counts.reused).toBe(5000);
  });

  it('reads the keywords of a sync in any order and case, and never takes dryrun for a token', () => {
    expect(parseSyncValue('v2 FORCE removals')).toEqual({ force: true, removals: true });
    expect(parseSyncValue('dry-run')).toEqual({ dryRun: true });
  });
});
