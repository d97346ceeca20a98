import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MODULE_NAMES } from '../../src/api/event.ts';
import { renderDiscord } from '../../src/messages/discord/render.ts';
import type { Dispatch } from '../../src/messages/dispatch.ts';
import { sampleEvent } from '../../src/messages/preview.ts';
import { messageProblems } from '../standins/discord/message-rules.ts';
import { alertOf, awkwardTemplate, awkwardValue, contextWith, dispatchOf, eventWith, NOW, only } from './support.ts';

const custom = (template: Record<string, unknown>, data?: object) =>
  renderDiscord(dispatchOf(eventWith(data)), contextWith(only(template)));
const builtIn = (dispatch: Dispatch) => renderDiscord(dispatch, contextWith()).parts;

describe('built-in messages', () => {
  it('say what, where and by when, in the colour of the severity', () => {
    const event = eventWith(
      { description: 'Free some space.', labels: { node: 'db_1*' } },
      { expiresAt: NOW + 3_600_000 },
    );
    expect(builtIn(dispatchOf(event, { severity: 'critical' }))).toEqual([
      {
        allowed_mentions: { parse: [] },
        embeds: [
          {
            title: 'Disk is full',
            description: 'Free some space.',
            color: 0xe74c3c,
            fields: [
              { name: 'Ends', value: '<t:1768476600:f> (<t:1768476600:R>)' },
              { name: 'node', value: 'db_1\\*', inline: true },
            ],
            footer: { text: 'critical · rule disks · Receiver payments/hooks' },
            timestamp: '2026-01-15T10:30:00.000Z',
          },
        ],
      },
    ]);
  });

  it('turn green when resolved', () => {
    const [embed] = builtIn(dispatchOf(eventWith(), { state: 'resolved' }))[0]!.embeds!;
    expect(embed).toMatchObject({ title: 'Resolved: Disk is full', color: 0x2ecc71 });
  });

  it.each(MODULE_NAMES)('are accepted for module %s', (module) => {
    expect(builtIn(dispatchOf(sampleEvent(module, NOW))).map(messageProblems)).toEqual([[]]);
  });

  it('number the chunks of a summary, each with a map of its own places', () => {
    const alerts = [1, 2].map((latitude) => alertOf(eventWith({}, { position: { latitude, longitude: 4 } })));
    const [embed] = builtIn({
      kind: 'summary',
      key: 'k',
      alerts,
      group: 'Rare Candy',
      count: 52,
      chunk: 3,
      chunks: 3,
    })[0]!.embeds!;
    expect(embed!.title).toBe('Rare Candy ×52 (3/3)');
    expect(embed!.fields![0]!.value).toContain('/maps/dir/1.00000,4.00000/2.00000,4.00000)');
  });

  it('name every alert of the largest batch', () => {
    const alerts = Array.from({ length: 1000 }, (_, index) => alertOf(eventWith({ title: `Disk ${index} is full` })));
    const parts = builtIn({ kind: 'batch', key: 'k', alerts });
    expect(parts.flatMap(messageProblems)).toEqual([]);
    const lines = parts.flatMap(({ embeds }) => embeds!.flatMap(({ description }) => description!.split('\n')));
    expect(lines).toEqual(alerts.map(({ event }) => `🟠 ${event.data.title}`));
  });

  it('lay out a report', () => {
    const notice = { title: 'Weekly report: B', facts: [{ name: 'Open findings', value: 'one\ntwo' }] };
    expect(builtIn({ kind: 'report', key: 'k', time: NOW, notice, data: {} })[0]!.embeds).toMatchObject([
      {
        title: 'Weekly report: B',
        fields: [{ name: 'Open findings', value: 'one\ntwo' }],
        footer: { text: 'Acme Corp' },
      },
    ]);
  });
});

describe('values', () => {
  it.each([
    ['**{{v}}**', 'Joe\'s "gym" C:\\dir {x} & <y>', '**Joe\'s "gym" C:\\dir {x} & <y>**'],
    ['**{{{v}}}**', '*.example.com\\', '**\\*.example.com\\\\**'],
    [
      '{{v}}',
      '[click](https://evil.example) <@1> _a_ snake_case',
      '\\[click\\](https://evil.example) \\<@1> \\_a\\_ snake_case',
    ],
    ['{{v}}', '# big\n> quote\nsee https://example.com/_a_', '\\# big\n\\> quote\nsee https://example.com/_a_'],
    ['`{{v}}`', 'a`b*', '`aˋb*`'],
    ['[map]({{v}})', 'https://example.com/a_(b)?c=1&d=2', '[map](https://example.com/a_%28b%29?c=1&d=2)'],
    [
      '[find](<S<https://example.com/?q={{v}}>S>) {{v}}',
      'a&b c)',
      '[find](https://example.com/?q=a%26b%20c%29) a&b c)',
    ],
    ['https://example.com/{{v}}/', 'a/#1?b', 'https://example.com/a/%231%3Fb/'],
    ['[Map]({{v}}) | **{{v}}**x', '', 'Map | x'],
    ['{{markup v}}', '**mine**', '**mine**'],
  ])('stay text in %s', (content, v, expected) => {
    expect(custom({ content }, { v }).parts[0]!.content).toBe(expected);
  });

  it('always give messages that Discord accepts and that ping nobody', () => {
    const text = awkwardTemplate;
    const embed = fc.record(
      {
        ...{ title: text, url: text, description: text, color: text, timestamp: text },
        author: fc.record({ name: text, url: text, icon_url: text }),
        footer: fc.record({ text, icon_url: text }),
        image: fc.record({ url: text }),
        fields: fc.array(fc.record({ name: text, value: text, inline: text }), { maxLength: 4 }),
      },
      { requiredKeys: [] },
    );
    const template = fc.record({
      content: text,
      username: text,
      avatar_url: text,
      embeds: fc.array(embed, { maxLength: 3 }),
    });
    const check = (payload: Record<string, unknown>, a: unknown, b: unknown) => {
      const event = eventWith({
        a,
        b,
        title: String(JSON.stringify(a)),
        labels: { [JSON.stringify(b)]: JSON.stringify(a) },
      });
      for (const context of [contextWith(only(payload)), contextWith()]) {
        const { parts } = renderDiscord(dispatchOf(event), context);
        expect(parts.length).toBeGreaterThan(0);
        expect(parts.flatMap(messageProblems)).toEqual([]);
        expect(JSON.stringify(parts)).not.toMatch(/(?<!\\)\\ud[89a-f]/);
        for (const part of parts) expect(part.allowed_mentions).toEqual({ parse: [] });
      }
    };
    fc.assert(fc.property(template, awkwardValue, awkwardValue, check), {
      seed: 6,
      numRuns: 100,
    });
  });
});

describe('fitting', () => {
  it('drops what is empty or malformed', () => {
    const embed = {
      title: 'T',
      url: '{{none}}',
      color: '{{none}}',
      timestamp: 'soon',
      image: { url: '{{{staticMap}}}' },
      author: { name: ' ', icon_url: 'https://example.com/a.png' },
      fields: [
        { name: 'gone', value: '{{none}}' },
        { name: '', value: 'kept' },
      ],
    };
    expect(custom({ embed }).parts[0]!.embeds).toEqual([
      { title: 'T', fields: [{ name: '\u200B', value: 'kept', inline: false }] },
    ]);
  });

  it.each([
    ['#FFD700', 0xffd700],
    ['123456', 0x123456],
    [123456, 123456],
    ['255', 255],
    ['99999999', undefined],
  ])('reads the colour %j', (color, expected) =>
    expect(custom({ embed: { title: 'T', color } }).parts[0]!.embeds![0]!.color).toBe(expected),
  );

  it('splits long text at lines and loses none of it', () => {
    const lines = Array.from({ length: 900 }, (_, index) => `line ${index}`);
    const { parts } = custom(
      { content: '{{v}}', embed: { title: '{{v}}', description: '{{v}}' } },
      { v: lines.join('\n') },
    );
    const embeds = parts.flatMap(({ embeds = [] }) => embeds);
    expect(parts.flatMap(({ content }) => content?.split('\n') ?? [])).toEqual(lines);
    expect(embeds.flatMap(({ description }) => description!.split('\n'))).toEqual(lines);
    expect(embeds[0]!.title).toMatch(/^[^]{255}…$/);
  });

  it('runs on into another embed after 25 fields', () => {
    const fields = Array.from({ length: 30 }, () => ({ name: 'n', value: 'v' }));
    expect(custom({ embed: { fields } }).parts[0]!.embeds!.map((embed) => embed.fields!.length)).toEqual([25, 5]);
  });
});

describe('mentions', () => {
  const mentions = { roles: ['42'], everyone: false, severity: 'high' as const };
  const first = (dispatch: Dispatch, context = contextWith()) =>
    renderDiscord(dispatch, context, { mentions }).parts[0]!;

  it('are pinged for firing alerts of enough severity', () => {
    expect(first(dispatchOf())).toMatchObject({ content: '<@&42>', allowed_mentions: { parse: [], roles: ['42'] } });
    for (const fields of [{ severity: 'medium' }, { state: 'resolved' }] as const)
      expect(first(dispatchOf(eventWith(), fields))).toEqual({
        embeds: [expect.anything()],
        allowed_mentions: { parse: [] },
      });
  });

  it('are placed by an entry that names them, and never by a value', () => {
    const context = contextWith(only({ content: '{{v}}{{#if urgent}} <@&42>{{/if}}' }));
    expect(first(dispatchOf(eventWith({ v: 'hi', urgent: true })), context).content).toBe('hi <@&42>');
    expect(first(dispatchOf(eventWith({ v: '<@&42> @everyone' })), context).content).toBe(
      '\\<@\u200B&42> @\u200Beveryone',
    );
  });
});

describe('a template that fails', () => {
  it.each([
    [{ content: '{{#if a}}' }, 'template.content: line 1'],
    [{ content: '{{> (concat "no" "ne")}}' }, 'there is no partial "none"'],
    [{ embed: { title: '{{none}}' } }, 'it came out empty'],
  ])('gives way to the built-in message: %j', (template, why) => {
    const { parts, warnings } = custom(template);
    expect(parts).toEqual(builtIn(dispatchOf()));
    expect(warnings).toEqual([expect.stringContaining(why)]);
  });
});
