import Handlebars from 'handlebars';
import { describe, expect, it } from 'vitest';
import { compileTemplate } from '../../src/messages/handlebars.ts';

const variables = {
  name: 'Mr. Mime',
  iv: '100.00',
  level: 5,
  zero: 0,
  yes: true,
  no: false,
  tags: ['a', 'b', 'c'],
  none: [],
  teams: [
    { name: 'red', members: ['ann', 'bo'] },
    { name: 'blue', members: [] },
  ],
  labels: { 'app.kubernetes.io/name': 'api', tier: 1 },
  stats: { baseAttack: 300, baseDefense: 182, baseStamina: 214 },
};
const tables = {
  clock: { '07': '🕖' },
  emoji: { star: '<:star:1>', 'type-psychic': '🔮' },
  pokemon: { 150: { name: 'Mewtu', nameEng: 'Mewtwo', types: ['Psychic'], baseStats: variables.stats }, 25: 'Pikachu' },
  forms: { 133: 'Armored' },
  moves: { 235: { name: 'Confusion', type: 'Psychic' } },
  translations: { rain: 'Regen' },
};
const render = (source: string, given: unknown = variables) => compileTemplate(source).render(given, { tables });

describe('the language', () => {
  it.each([
    '{{name}} {{{name}}} {{missing}} {{missing.deeper}} {{no}} {{zero}} {{tags}} {{tags.length}} {{tags.[1]}}',
    '{{labels.[app.kubernetes.io/name]}} {{lookup labels "tier"}} {{"name"}} {{this.name}} {{./name}}',
    '{{#if none}}a{{else if zero}}b{{else}}c{{/if}}{{#unless yes}}d{{else}}e{{/unless}}',
    '{{#each teams}}{{@index}}{{name}}{{../level}}{{#each members}}{{@../index}}{{.}}{{../name}}{{@last}}{{else}}-{{/each}}{{/each}}',
    '{{#each labels as |value key|}}{{key}}={{value}}{{@key}}{{@first}}{{/each}}{{#each name}}x{{else}}y{{/each}}',
    '{{#each teams}}{{#if name}}{{../name}}{{@root.level}}{{level}}{{/if}}{{/each}}',
    '{{#with stats as |s|}}{{baseAttack}} {{s.baseDefense}} {{../level}}{{/with}}{{#with missing}}a{{else}}b{{/with}}',
    '{{#yes}}a{{name}}{{/yes}}{{#no}}b{{/no}}{{^none}}c{{/none}}{{#tags}}{{.}}{{/tags}}{{#stats}}{{baseAttack}}{{/stats}}',
    'a\n  {{#if yes}}\n  b\n  {{/if}}\nc {{~name~}} d {{! note }}{{!-- {{x}} --}} \\{{name}}',
    '{{> who}} {{> who teams.[0]}} {{> who name="x"}} {{#each teams}}{{> who}}{{/each}}',
  ])('agrees with Handlebars on %j', (source) => {
    const who = '<{{name}}>';
    const expected = Handlebars.compile(source, { noEscape: true })(variables, {
      partials: { who: Handlebars.compile(who) },
    });
    expect(compileTemplate(source).render(variables, { partials: new Map([['who', compileTemplate(who)]]) })).toBe(
      expected,
    );
  });

  it('reads a helper name with no arguments as a variable', () => {
    expect(render('{{length}} {{first}} {{map}}', { length: 1, first: 2, map: 3 })).toBe('1 2 3');
  });
});

describe('helpers', () => {
  it.each([
    [
      '{{eq iv 100}} {{is name "x"}} {{ne level "5"}} {{isnt name "x"}} {{eq missing 0}}',
      'true false false true false',
    ],
    ['{{eq "123456789012345678" "123456789012345679"}}', 'false'],
    ['{{#eq level 1}}a{{else eq level 5}}b{{else}}c{{/eq}}', 'b'],
    ['{{gt level 4}} {{gte level 5}} {{lt missing 1}} {{lte name -1}}', 'true true true false'],
    [
      "{{compare iv '==' 100}} {{compare iv '>=' 100}} {{compare 1 '!=' 2}} {{compare 1 '=~' 1}}",
      'false true true false',
    ],
    [
      '{{and yes tags}} {{and yes none}} {{or zero "" labels}} {{neither zero no}} {{oneOf level 4 "5"}}',
      'true false true true true',
    ],
    ['{{not zero}} {{#not yes}}a{{else}}b{{/not}} {{#isFalsey missing}}c{{/isFalsey}}', 'true b c'],
    ['{{contains tags "b"}} {{contains name "Mim"}} {{#if (contains tags "z")}}a{{/if}}', 'true true '],
    [
      '{{round 2.5}} {{floor 2.9}} {{ceil 2.1}} {{toInt "-2.9"}} {{add 1 2}} {{plus "1" 2}} {{sum 1 missing 2}}',
      '3 2 3 -2 3 3 3',
    ],
    ['{{subtract 5 2}} {{minus 502 500}} {{multiply 2 3}} {{divide 3 2}} {{divide 3 0}}', '3 2 6 1.5 0'],
    [
      '{{toFixed 2.345 1}} {{numberFormat 2 2}} {{pad0 7}} {{pad0 7 2}} {{addCommas 1234567.8}}',
      '2.3 2.00 007 07 1,234,567',
    ],
    [
      '{{lowercase name}}|{{uppercase name}}|{{capitalize "élan vital"}}|{{concat 1 "a" missing}}',
      'mr. mime|MR. MIME|Élan vital|1a',
    ],
    [
      '{{replace "a.b.c" "." "$&"}} {{replaceFirst "a.b.c" "." "$&"}} {{truncate name 7}} {{truncate name 8}}',
      'a$&b$&c a$&b.c Mr. ... Mr. Mime',
    ],
    ['{{default missing "d"}} {{default level "d"}} {{escape "a\\"b"}} {{encodeURI "a b&c"}}', 'd 5 a"b a%20b%26c'],
    [
      '{{join tags "+"}} {{length tags}} {{first tags}} {{last tags}} {{first tags n=2}} {{last tags n=2}}',
      'a+b+c 3 a c a,b b,c',
    ],
    ['{{#forEach tags}}{{#if isFirst}}>{{/if}}{{this}}{{#unless isLast}}, {{/unless}}{{/forEach}}', '>a, b, c'],
    [
      "{{map 'clock' '07'}} {{map 'clock' '99'}} {{map2 'clock' 'x' '07'}} {{getEmoji 'star'}}{{getEmoji 'x'}}",
      '🕖 99 🕖 <:star:1>',
    ],
    [
      '{{calculateCp stats 20 15 15 15}} {{calculateCp stats 25 15 15 15}} {{calculateCp stats 50 15 15 15}}',
      '2387 2984 4724',
    ],
    ['{{#getPowerUpCost 1 40}}{{stardust}} {{candy}} {{xlCandy}}{{/getPowerUpCost}}', '270000 304 0'],
    ['{{#getPowerUpCost 40 50}}{{stardust}} {{candy}} {{xlCandy}}{{/getPowerUpCost}}', '250000 0 296'],
    [
      '{{pokemonName 150}} {{pokemonNameEng 150}} {{pokemonNameAlt 25}} {{pokemonName 9}} {{pokemonForm 133}}',
      'Mewtu Mewtwo Pikachu #9 Armored',
    ],
    ['{{moveName 235}} {{moveTypeEng 235}} {{moveEmoji 235}} {{translateAlt "rain"}}', 'Confusion Psychic 🔮 Regen'],
    [
      '{{#pokemon 150 133}}{{fullName}} {{typeName}}{{/pokemon}} {{calculateCp (pokemonBaseStats 150) 20 10 10 10}}',
      'Mewtu Armored Psychic 2294',
    ],
  ])('%s', (source, expected) => expect(render(source)).toBe(expected));
});

describe('bad and hostile templates', () => {
  it.each(
    [
      ['a\n{{lowercas name}}', 'line 2, column 1: there is no helper "lowercas"; did you mean lowercase?'],
      ['{{#if a}}', 'line 1: a block or {{ is never closed'],
      ['{{a}}\n\0', 'line 2: is not valid Handlebars'],
      ['{{#if a}}{{/each}}', "line 1: if doesn't match each"],
      ['{{#if eq a b}}{{/if}}', "put a helper's call in parentheses"],
      ['{{#*inline "a"}}{{/inline}}', 'not supported'],
      ['{{#if a}}'.repeat(3000) + '{{/if}}'.repeat(3000), 'nested more than 200 deep'],
      [`{{#if a}}${'{{else if b}}'.repeat(3000)}{{/if}}`, 'is nested more than 200 deep'],
      [`{{not ${'(not '.repeat(9000)}}}`, 'more than 200 deep'],
      [`{{a}}${' '.repeat(60_000)}x{{~b}}`, 'blanks in a row'],
      ['x'.repeat(70_000), 'longer than 65536'],
    ].map(([source, message]) => ({ source: source!, message })),
  )('refuses with: $message', ({ source, message }) => {
    expect(() => compileTemplate(source)).toThrow(message);
  });

  it('reaches no prototype', () => {
    const source =
      "{{constructor}}{{__proto__}}{{name.constructor.name}}{{tags.map}}{{lookup this 'toString'}}{{map 'constructor' 'name'}}";
    expect(render(source)).toBe('name');
  });

  it.each([
    ['loops', `${'{{#each @root.list}}'.repeat(6)}${'{{/each}}'.repeat(6)}`, 'steps'],
    [
      'work on long values',
      '{{#each list}}{{#each @root.list}}{{#if (uppercase @root.long)}}{{/if}}{{/each}}{{/each}}',
      'steps',
    ],
    ['text that multiplies', '{{replace long "x" long}}', 'characters'],
    ['output', '{{#each list}}{{@root.long}}{{/each}}', 'characters'],
  ])('stops at a limit on %s', (_what, source, limit) => {
    expect(() => render(source, { list: Array(100).fill(1), long: 'x'.repeat(50_000) })).toThrow(limit);
  });

  it('stops a partial that includes itself', () => {
    const self = compileTemplate('{{> self}}');
    expect(() => self.render({}, { partials: new Map([['self', self]]) })).toThrow('without end');
  });
});
