// Reads an embed out of a rendered DTS payload. What Discord would refuse, such as an empty URL, is left out.
import { plainOf, isOn, spansOf } from '../dts/payload.ts';
import { isTime } from '../time.ts';
import { webUrl } from '../urls.ts';
import { listOf, property } from '../values.ts';
import { toMarkdown } from './markdown.ts';
import type { Embed } from './message.ts';

const MAX_COLOR = 0xff_ff_ff;
const MAX_FIELDS = 100;

/** Six hex digits are hex, and anything else decimal. A number in the payload is always itself. */
function colorOf(field: unknown): number | undefined {
  const text = plainOf(field);
  if (typeof field !== 'number' && /^#?[\da-f]{6}$/i.test(text)) return Number.parseInt(text.slice(-6), 16);
  return /^\d+$/.test(text) && Number(text) <= MAX_COLOR ? Number(text) : undefined;
}

function timestampOf(text: string): string | undefined {
  const time = /^\d{9,10}$/.test(text)
    ? Number(text) * 1000
    : /^\d{4}-\d\d-\d\d/.test(text)
      ? Date.parse(text)
      : undefined;
  return isTime(time) ? new Date(time).toISOString() : undefined;
}

export function embedFrom(embed: unknown): Embed {
  const at = (...path: string[]): unknown => path.reduce(property, embed);
  const markdown = (field: unknown): string => toMarkdown(spansOf(field));
  const url = (...path: string[]): string | undefined => webUrl(plainOf(at(...path)));
  const picture = (name: string): { url: string } | undefined => {
    const address = url(name, 'url') ?? url(name);
    return address ? { url: address } : undefined;
  };
  return {
    title: markdown(at('title')),
    url: url('url'),
    description: markdown(at('description')),
    color: colorOf(at('color')),
    timestamp: timestampOf(plainOf(at('timestamp'))),
    author: { name: plainOf(at('author', 'name')), url: url('author', 'url'), icon_url: url('author', 'icon_url') },
    thumbnail: picture('thumbnail'),
    image: picture('image'),
    fields: listOf(at('fields'))
      .slice(0, MAX_FIELDS)
      .map((field) => ({
        name: markdown(property(field, 'name')),
        value: markdown(property(field, 'value')),
        inline: isOn(property(field, 'inline')),
      })),
    footer: { text: plainOf(at('footer', 'text')) || plainOf(at('footer')), icon_url: url('footer', 'icon_url') },
  };
}
