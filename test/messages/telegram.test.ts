import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { renderTelegram } from '../../src/messages/telegram/render.ts';
import { readCall } from '../standins/telegram/index.ts';
import {
  alertOf,
  awkwardTemplate,
  awkwardText,
  awkwardValue,
  contextWith,
  dispatchOf,
  eventWith,
  NOW,
  only,
} from './support.ts';

const MODES = ['Markdown', 'MarkdownV2', 'HTML'];
const position = { latitude: 50.9, longitude: 4.04 };
const partsOf = (template: Record<string, unknown>, data?: object) =>
  renderTelegram(dispatchOf(eventWith(data, { position })), contextWith(only(template))).parts;
const read = (parts: ReturnType<typeof partsOf>) => parts.map(({ method, body }) => readCall(method, body));

describe('markup', () => {
  it.each([
    [
      'Markdown',
      '**{{v}}** {{v}} [{{v}}]({{url}})',
      '*a_b.<c>* a\\_b.<c> [a_b.<c>](https://example.com/x_%28y%29?a=1&b=2)',
    ],
    ['MarkdownV2', '*{{v}} _i_* 1.5\\! `{{v}}`', '*a\\_b\\.<c\\> _i_* 1\\.5\\! `a_b.<c>`'],
    [
      'HTML',
      '<b>{{v}}</b> 1 < 2 &amp; <a href="{{url}}">x</a>',
      '<b>a_b.&lt;c&gt;</b> 1 &lt; 2 &amp; <a href="https://example.com/x_%28y%29?a=1&amp;b=2">x</a>',
    ],
    ['Markdown', '2 * 3 [Map]({{none}}) https://example.com/a_b_c', '2 \\* 3 Map https://example.com/a\\_b\\_c'],
    ['HTML', '<b>never closed <i>x</b></u>', '<b>never closed <i>x</i></b>'],
  ])('in %s: %s', (parse_mode, content, expected) => {
    const [part] = partsOf({ content, parse_mode }, { v: 'a_b.<c>', url: 'https://example.com/x_(y)?a=1&b=2' });
    expect(part!.body).toMatchObject({ text: expected, parse_mode });
  });

  it.each([
    ['Markdown', '|*{{v}}*|{{v}}|`{{v}}`|'],
    ['MarkdownV2', '|*{{v}}*|{{v}}|`{{v}}`|'],
    ['HTML', '|<b>{{v}}</b>|{{v}}|<code>{{v}}</code>|'],
  ])('shows any value as it is in %s', (parse_mode, content) => {
    const text = awkwardText.filter((v) => !/\p{Cs}/u.test(v) && !v.includes('https'));
    const check = (v: string) => {
      expect(read(partsOf({ content, parse_mode }, { v })).map(({ text }) => text)).toEqual([`|${v}|${v}|${v}|`]);
    };
    fc.assert(fc.property(text, check), { seed: 6, numRuns: 100 });
  });

  it('always gives calls that Telegram accepts', () => {
    const text = awkwardTemplate;
    const template = fc.record({
      content: text,
      sticker: text,
      parse_mode: fc.constantFrom(...MODES),
      location: fc.boolean(),
    });
    const check = (payload: Record<string, unknown>, a: unknown, b: unknown) => {
      expect(read(partsOf(payload, { a, b, description: JSON.stringify(a) })).length).toBeGreaterThan(0);
    };
    fc.assert(fc.property(template, awkwardValue, awkwardValue, check), {
      seed: 6,
      numRuns: 150,
    });
  });

  it.each(MODES)('carries a style across a split in %s', (parse_mode) => {
    const v = 'some words\n'.repeat(500);
    const messages = read(partsOf({ content: parse_mode === 'HTML' ? '<b>{{v}}</b>' : '*{{v}}*', parse_mode }, { v }));
    expect(messages.map(({ text }) => text).join('')).toBe(v);
    expect(messages.map(({ entities }) => entities!.map(({ type }) => type))).toEqual([['bold'], ['bold']]);
  });
});

describe('parts', () => {
  const template = { content: ['a', 'b'], sticker: 'https://example.com/s.webp', photo: '{{none}}', location: true };
  const methods = (fields: object) => partsOf({ ...template, ...fields }).map(({ method }) => method);

  it('go as sticker, text and location, without the empty ones', () => {
    expect(partsOf(template).map(({ body }) => body)).toEqual([
      { sticker: 'https://example.com/s.webp' },
      { text: 'ab', parse_mode: 'Markdown', link_preview_options: { is_disabled: true } },
      position,
    ]);
  });

  it('follow send_order, with what it leaves out last', () => {
    expect(methods({ send_order: ['location', 'text'] })).toEqual(['sendLocation', 'sendMessage', 'sendSticker']);
  });

  it('include a venue and a link preview on request', () => {
    const parts = partsOf({ content: 'a', webpage_preview: true, venue: { title: '{{title}}', address: 'Here' } });
    expect(parts.map(({ body }) => body)).toMatchObject([
      { link_preview_options: { is_disabled: false } },
      { ...position, title: 'Disk is full', address: 'Here' },
    ]);
  });
});

describe('built-in messages', () => {
  it("write the deadline in the template's time zone", () => {
    const event = eventWith({ description: 'Under <1%', labels: { node: 'db' } }, { expiresAt: NOW });
    const { parts } = renderTelegram(dispatchOf(event), contextWith({ timeZone: 'Europe/Brussels' }));
    expect(read(parts)[0]!.text).toBe(
      '🟠 Disk is full\nUnder <1%\n\nEnds: 2026-01-15 11:30:00 CET\nnode: db\n\nhigh · rule disks · Receiver payments/hooks',
    );
  });

  it('keep every link of a long batch, at a hundred to a message', () => {
    const alerts = Array.from({ length: 250 }, () => alertOf(eventWith({}, { position })));
    const messages = read(renderTelegram({ kind: 'batch', key: 'k', alerts }, contextWith()).parts);
    expect(messages.map(({ entities }) => entities!.length)).toEqual([100, 100, 53]);
  });
});
