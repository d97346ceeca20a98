import { describe, expect, it } from 'vitest';
import type { BelfryEvent } from '../../src/api/event.ts';
import type { DtsEntry, Messages } from '../../src/api/messages.ts';
import { renderDiscord } from '../../src/messages/discord/render.ts';
import type { Dispatch } from '../../src/messages/dispatch.ts';
import { describeProblems, type MessageFiles } from '../../src/messages/dts/message-set.ts';
import { renderTelegram } from '../../src/messages/telegram/render.ts';
import { alertOf, contextWith, dispatchOf, eventWith, NOW, only, received, shown } from './support.ts';

const SECONDS = NOW / 1000;
const scanned = (type: string, message: object): BelfryEvent =>
  received([{ type, message: { latitude: 51, longitude: 4, ...message } }], 'poracle')[0]!;
const spawn = { encounter_id: '1', pokemon_id: 25, disappear_time: SECONDS + 3725 };
const hundo = { ...spawn, individual_attack: 15, individual_defense: 15, individual_stamina: 15, pokemon_level: 30 };
const contentOf = (dispatch: Dispatch, messages?: Partial<Messages>, files?: MessageFiles) =>
  renderDiscord(dispatch, contextWith(messages, files)).parts[0]!.content;

describe('selection', () => {
  const entry = (content: string, fields: Partial<DtsEntry>): DtsEntry => ({
    type: 'event',
    platform: 'discord',
    template: { content },
    ...fields,
  });

  it('goes by id and language, then default, then entries for any platform, then the built-in message', () => {
    const entries = [
      entry('id and language', { id: 'Hundo', language: 'de' }),
      entry('id', { id: 'hundo' }),
      entry('default in the language', { id: 1, default: true, language: 'DE' }),
      entry('default', { id: 2, default: true }),
      entry('any default', { id: 3, default: true, language: 'fr' }),
      entry('any platform', { platform: undefined }),
      entry('every module', { type: 'everything' }),
    ];
    const never = [
      entry('other id', { id: 'x' }),
      entry('other platform', { platform: 'telegram' }),
      entry('other type', { type: 'cert' }),
    ];
    const chosen = [...entries.keys(), entries.length].map((skip) =>
      contentOf(
        { ...dispatchOf(), templateId: 'HUNDO' },
        { language: 'de', entries: [...entries.slice(skip), ...never] },
      ),
    );
    expect(chosen).toEqual([...entries.map(({ template }) => template!.content), undefined]);
  });

  it('takes the first default of a list, a further file over the main one, and an inline entry over both', () => {
    const files = { 'a.json': JSON.stringify([entry('a', {})]), 'dts.json': JSON.stringify([entry('main', {})]) };
    expect(contentOf(dispatchOf(), {}, files)).toBe('a');
    expect(contentOf(dispatchOf(), { entries: [entry('first', {}), entry('last', {})] }, files)).toBe('first');
  });

  it('knows the DTS names of scanner events', () => {
    const entries = (...types: string[]) => ({ entries: types.map((type) => entry(type, { type })) });
    expect(contentOf(dispatchOf(scanned('pokemon', hundo)), entries('monster', 'monsterNoIv'))).toBe('monster');
    expect(contentOf(dispatchOf(scanned('pokemon', spawn)), entries('monster', 'monsterNoIv'))).toBe('monsterNoIv');
    expect(contentOf(dispatchOf(scanned('pokemon', spawn)), entries('monster'))).toBe('monster');
    expect(contentOf(dispatchOf(eventWith({}, { type: 'fort_update' })), entries('fort-update'))).toBe('fort-update');
  });

  it('warns of an id that no entry has', () => {
    const { warnings } = renderDiscord({ ...dispatchOf(), templateId: 'hundo' }, contextWith(only({ content: 'x' })));
    expect(warnings).toEqual([expect.stringContaining('has the id "hundo"')]);
  });
});

describe('files', () => {
  it('supply nested includes, escaped partials, maps and emoji', () => {
    const files = {
      'dts.json':
        '// mine\n[{"Type": "event", "platform": "Discord", "note": 1, "template": {"content": ["A ", "@include dts/Outer.txt"]}},]',
      'outer.txt': '{{> two}}\n@include inner.txt\n',
      'inner.txt': "{{map 'named' 1}}{{map 'flat' 1}}{{getEmoji 'star'}} ops@include.example",
      'partials.json': JSON.stringify({ two: 'one\\n\\"two\\"' }),
      'other.json': '{"name": "named", "map": {"1": "*x*"}}',
      'flat.json': '{"1": "y"}',
      'emoji.json': '{"star": "⭐", "discord": {"star": "<:star:1>"}}',
    };
    expect(contextWith({}, files).messages.problems).toEqual([]);
    expect(contentOf(dispatchOf(), {}, files)).toBe('A one\n"two"\n*x*y<:star:1> ops@include.example');
    const [part] = renderTelegram(dispatchOf(), contextWith(only({ content: "{{getEmoji 'star'}}" }), files)).parts;
    expect(part!.body.text).toBe('⭐');
  });

  it('may hold a whole payload, whose structure no value can change', () => {
    const includes = {
      'list.hbs':
        '{"embed": {"color": {{n}}, "fields": [{{#each list}}{"name": "{{@index}}", "value": "{{{this}}}"},{{/each}}]}}',
    };
    const context = contextWith({ includes, entries: [{ type: 'event', templateFile: 'list.hbs' }] });
    const { parts } = renderDiscord(
      dispatchOf(eventWith({ n: 255, list: ['", "inline": true, "x": "', '*\n'] })),
      context,
    );
    expect(parts[0]!.embeds).toMatchObject([
      { color: 255, fields: [{ value: '", "inline": true, "x": "', inline: false }, { value: '\\*' }] },
    ]);
  });

  it('are reported one problem at a time, and the rest still works', () => {
    const entries = [
      { type: 'a', template: { embed: { fields: [{ value: '{{> gone}}' }] } } },
      { type: 'b', template: { content: '@include self.txt' } },
      { type: 'c', template: { title: 'outside an embed' } },
      { type: 'd', defualt: true, template: { content: 'x' } },
      { type: 'event', template: { content: 'works', embed: { colour: 1 } } },
    ];
    const files = { 'dts.json': JSON.stringify(entries), 'self.txt': '@include self.txt', 'bad.json': '{\n"a": }' };
    const messages = { timeZone: 'Mars/Olympus', partials: { p: '{{' } };
    expect(describeProblems(contextWith(messages, files).messages)).toEqual(
      [
        'messages.configMapRefs[0]: bad.json: line 2, column 6',
        'messages.timeZone: "Mars/Olympus" is not a time zone',
        'dts.json, entry 1: template.embed.fields[0].value: there is no partial "gone"',
        'dts.json, entry 2: template.content: includes go more than 8 deep',
        'dts.json, entry 3: template has nothing to send',
        'dts.json, entry 4: defualt: unknown field; did you mean default?',
        'dts.json, entry 5: template has an unknown field colour; did you mean color?',
        'messages.partials.p: line 1',
      ].map((text) => expect.stringContaining(text)),
    );
    expect(contentOf(dispatchOf(), messages, files)).toBe('works');
  });
});

describe('variables', () => {
  const tables = {
    pokemon: { 25: { name: 'Pikachu', rarityName: 'Rare' }, 26: 'Raichu' },
    moves: { 1: 'Spark' },
    items: { 1301: 'Rare Candy' },
  };

  it('give the time left, the place and the way to it', () => {
    const event = { ...scanned('pokemon', spawn), areas: ['payments', 'Aalst'] };
    const text =
      '{{time}} {{tthh}}:{{tthm}}:{{tths}} | {{areas}} | {{distance}}m {{bearing}}° {{bearingEmoji}} {{{googleMapUrl}}}';
    expect(shown(text, event, { timeZone: 'Asia/Tokyo' }, { origin: { latitude: 51, longitude: 3.99 } })).toBe(
      '20:32:05 1:2:5 | Aalst | 700m 90° ➡️ https://maps.google.com/maps?q=51,4',
    );
  });

  it('give a spawn its names, stats and ranks', () => {
    const great = [
      { pokemon: 25, rank: 2000 },
      { pokemon: 26, rank: 3, cp: 1499, level: 22.5, cap: 50, percentage: 0.9987 },
    ];
    const event = scanned('pokemon', {
      ...hundo,
      move_1: 1,
      move_2: 2,
      gender: 2,
      weather: 2,
      weight: 5.309,
      pvp: { great },
    });
    const text =
      '{{fullName}} {{rarityName}} {{genderData.emoji}} {{iv}}% {{atk}} L{{level}} {{ivColor}} {{quickMoveName}}/{{chargeMoveName}} {{boostWeatherName}} {{weight}} {{generationRoman}}';
    expect(shown(text, event, { tables })).toBe('Pikachu Rare ♀ 100% 15 L30 #FF8000 Spark/#2 rain 5.31 I');
    expect(
      shown(
        '{{#each pvpGreat}}{{fullName}} #{{rank}} {{cp}} {{levelWithCap}} {{percentage}}{{/each}} {{bestGreatLeagueRank}}',
        event,
        { tables },
      ),
    ).toBe('Raichu #3 1499 22.5/50 99.87 3');
  });

  it.each([
    [
      'raid',
      { gym_id: 'g', gym_name: 'Hall', team_id: 2, level: 6, pokemon_id: 25, start: SECONDS - 60, end: SECONDS + 600 },
      '{{name}} {{levelName}} {{gymName}} {{teamName}} {{hatchTime}} {{tthm}}',
      'Pikachu Mega Hall Valor 10:29:00 10',
    ],
    [
      'quest',
      {
        pokestop_id: 'p',
        pokestop_name: 'Well',
        title: 'quest_catch_pokemon_plural',
        target: 5,
        rewards: [{ type: 2, info: { item_id: 1301, amount: 3 } }],
      },
      '{{pokestopName}}: {{questString}} for {{rewardString}}',
      'Well: catch pokemon ×5 for 3 Rare Candy',
    ],
    [
      'pokestop',
      { pokestop_id: 'p', name: 'Well', lure_id: 502, lure_expiration: SECONDS + 60 },
      '{{lureTypeName}} {{pokestopName}} {{time}}',
      'Glacial Lure Well 10:31:00',
    ],
    [
      'gym',
      { id: 'g', name: 'Hall', team: 3, slots_available: 4, in_battle: true },
      '{{gymName}} {{teamName}} {{slotsAvailable}} {{inBattle}}',
      'Hall Instinct 4 true',
    ],
    [
      'fort_update',
      {
        change_type: 'edit',
        edit_types: ['name'],
        old: { name: 'A' },
        new: { id: 'f', type: 'gym', name: 'B', location: { lat: 1, lon: 2 } },
      },
      '{{changeTypeText}} {{fortTypeText}} {{isEditName}} {{oldName}}>{{newName}} {{newLatitude}}',
      'Edited Gym true A>B 1',
    ],
  ])('describe a %s', (type, message, text, expected) =>
    expect(shown(text, scanned(type, message), { tables })).toBe(expected),
  );

  it("take a producer's own, and the user's own", () => {
    const event = scanned('pokemon', { ...spawn, fullName: 'Mr. Mime & Co', addr: 'Main Street' });
    const variables = { imgUrl: 'https://img.example.com/{{pokemonId}}.png?alt={{fullName}}' };
    expect(shown('{{fullName}} {{addr}} {{imgUrl}}', event, { variables })).toBe(
      'Mr. Mime & Co Main Street https://img.example.com/25.png?alt=Mr.%20Mime%20%26%20Co',
    );
  });

  it("give a summary's chunk its members and a map of them", () => {
    const quest = (latitude: number) =>
      alertOf(
        scanned('quest', {
          pokestop_id: 'p',
          pokestop_name: `Stop ${latitude}`,
          latitude,
          rewards: [{ type: 3, info: { amount: 500 } }],
        }),
      );
    const summary: Dispatch = {
      kind: 'summary',
      key: 'k',
      alerts: [quest(1), quest(2)],
      group: 'g',
      count: 27,
      chunk: 2,
      chunks: 2,
    };
    const content =
      '{{count}}× {{rewardName}} ({{chunk}}/{{chunks}}) {{#each quests}}{{pokestopName}}; {{/each}}{{staticMap}}';
    const variables = {
      staticMap: 'https://tiles.example.com/?pins={{#each points}}{{latitude}},{{longitude}};{{/each}}',
    };
    expect(contentOf(summary, { variables, entries: [{ type: 'questSummary', template: { content } }] })).toBe(
      '27× Stardust (2/2) Stop 1; Stop 2; https://tiles.example.com/?pins=1,4;2,4;',
    );
  });
});
