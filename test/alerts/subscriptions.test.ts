import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Audience } from '../../src/alerts/subscriptions/audience.ts';
import { compileCommands } from '../../src/alerts/subscriptions/commands.ts';
import { circleLocator, distanceM, fenceLocator } from '../../src/alerts/subscriptions/geometry.ts';
import type { BelfryEvent, Severity } from '../../src/api/event.ts';
import { parseJsonc } from '../../src/base/jsonc.ts';
import { lacksSamples, sample } from '../support/prerequisites.ts';
import { eventAt } from './harness.ts';

const GHENT = { latitude: 51.05, longitude: 3.72 };

type Case = Partial<BelfryEvent> & { severity?: Severity };

function subscriptionFor(commands: string[], { severity = 'medium', ...event }: Case) {
  expect(compileCommands(commands).problems).toEqual([]);
  const targets = [{ channelId: '1', name: 'alerts', item: 'team', commands, position: GHENT }];
  return new Audience({ guild: '1', targets, fences: [] }).subscribersOf(eventAt(0, event), severity)[0]?.subscription;
}

describe('subscriptions', () => {
  it.each<[string, Case[], Case[]]>([
    ['track everything', [{}, { module: 'cert' }], []],
    ['area add "Old Town" b; track everything', [{ areas: ['old_town'] }, { areas: ['x', 'B'] }], [{ areas: ['old'] }]],
    ['area add a; area remove a; track everything', [], [{ areas: ['a'] }]],
    [
      '!TRACK Cert severity:High',
      [{ module: 'cert', severity: 'critical' }],
      [{ module: 'cert' }, { severity: 'high' }],
    ],
    ['track deploy', [{ type: 'Deploy' }], [{ type: 'build' }]],
    ['track everything iv100', [{ data: { iv: 100 } }], [{ data: { iv: 97.8 } }, {}]],
    ['track everything iv0-0', [{ data: { iv: 0 } }], [{ data: { iv: -1 } }, { data: { iv: 2 } }]],
    [
      'track pokemon level30 maxiv50',
      [{ type: 'pokemon', data: { level: 35, iv: 50 } }],
      [{ type: 'pokemon', data: { level: 35, iv: -1 } }],
    ],
    [
      'raid level5 level6',
      [{ type: 'raid', data: { level: 6 } }],
      [
        { type: 'raid', data: { level: 7 } },
        { type: 'egg', data: { level: 5 } },
      ],
    ],
    ['egg level1', [{ type: 'egg', data: { level: 1 } }], [{ type: 'egg', data: { level: 3 } }]],
    ['track everything great5 ultra5', [{ data: { great: 9999, ultra: 5 } }], [{ data: { great: 6, ultra: 9999 } }]],
    [
      'track everything rarityultra-rare maxrarityultra-rare',
      [{ data: { rarity: 5 } }, { data: { rarity: 'Ultra-Rare' } }],
      [{ data: { rarity: 6 } }],
    ],
    [
      'area add far; track everything d2000',
      [{ position: { ...GHENT, latitude: 51.067 } }],
      [{ position: { ...GHENT, latitude: 51.069 } }, { areas: ['far'] }],
    ],
    [
      'track everything where validity_days < 7',
      [{ module: 'cert', data: { validity_days: 6 } }],
      [{ module: 'cert', data: { validity_days: 7 } }, { module: 'dns' }, {}],
    ],
    ['track event where title == "say where"', [{ data: { title: 'say where' } }], [{}]],
  ])('%s', (commands, wanted, unwanted) => {
    const hears = (event: Case) => subscriptionFor(commands.split('; '), event) !== undefined;
    expect([...wanted, ...unwanted].map(hears)).toEqual([...wanted.map(() => true), ...unwanted.map(() => false)]);
  });

  it('tells a channel once, and at once if any subscription that matches is not a summary', () => {
    const commands = ['track everything summary', 'track everything severity:high clean templateLoud'];
    expect(subscriptionFor(commands, {})).toMatchObject({ summary: true });
    expect(subscriptionFor(commands, { severity: 'high' })).toMatchObject({ clean: true, templateId: 'Loud' });
  });

  it.each([
    ['trak everything', 'did you mean track?'],
    ['track everythng', 'did you mean everything?'],
    ['track pikachu iv100', 'goes by its number'],
    ['track iv100', 'first name what to track'],
    ['track everything loudly', '"loudly" is not understood'],
    ['track everything iv100-90', 'empty range'],
    ['track everything severity:bad', 'low, medium, high, critical'],
    ['track cert where validity_dayz < 1', 'column 1: Unknown variable'],
    ['track everything where', 'add a condition'],
    ['track everything d500', 'needs a position'],
    ['area add "old town', 'quote is not closed'],
    ['area add ""', 'area add NAME'],
    ['', 'unknown command'],
  ])('reports %j, and keeps the other commands', (command, message) => {
    const { problems, subscriptions } = compileCommands(['track cert', command], { hasPosition: false });
    expect(problems).toEqual([{ index: 1, message: expect.stringContaining(message) }]);
    expect(subscriptions).toMatchObject([{ subject: 'cert' }]);
  });

  it('does not let a misspelt area command open a channel to every area', () => {
    expect(compileCommands(['aera add payments', 'track everything']).areas).toEqual(new Set());
  });

  it.skipIf(lacksSamples())("understands every command of Poracle's channel templates", () => {
    const commands: string[] = [];
    const folder = sample('poracle', 'channel-templates');
    for (const file of readdirSync(folder))
      JSON.stringify(parseJsonc(readFileSync(`${folder}/${file}`, 'utf8')), (key, value) => {
        if (key === 'commands') commands.push(...value);
        return value;
      });
    expect(commands.length).toBeGreaterThan(50);
    expect(compileCommands(commands).problems).toEqual([]);
  });
});

describe('geometry', () => {
  const square = (from: number, to: number): [number, number][] => [
    [from, from],
    [to, from],
    [to, to],
    [from, to],
  ];

  it('finds the fences of a position, through holes and several polygons', () => {
    const locate = fenceLocator([
      { name: 'ring', polygons: [[square(0, 10), square(4, 6)], [square(20, 30)]] },
      {
        name: 'wedge',
        polygons: [
          [
            [
              [0, 0],
              [12, 0],
              [0, 12],
              [0, 0],
            ],
          ],
        ],
      },
    ]);
    expect([1, 5, 8, 15, 25].map((at) => locate({ latitude: at, longitude: at }))).toEqual([
      ['ring', 'wedge'],
      ['wedge'],
      ['ring'],
      [],
      ['ring'],
    ]);
  });

  it('finds the same circles as measuring to each, also at the poles and the date line', () => {
    const degrees = (limit: number) =>
      fc.double({ min: -limit, max: limit, noNaN: true }).chain((any) => fc.constantFrom(any, limit - 1, 1 - limit));
    const position = fc.record({ latitude: degrees(90), longitude: degrees(180) });
    const circles = fc.array(fc.record({ centre: position, radiusM: fc.integer({ min: 1, max: 3_000_000 }) }));
    fc.assert(
      fc.property(circles, position, (all, at) => {
        expect(circleLocator(all)(at)).toEqual(all.filter(({ centre, radiusM }) => distanceM(centre, at) <= radiusM));
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});
