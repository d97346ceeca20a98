import { truncate } from '../../base/text.ts';
import type { Card } from '../card.ts';
import { splitText } from '../split.ts';
import { isTime, unixSeconds } from '../time.ts';
import { escapeMarkdown } from './markdown.ts';
import { LIMITS, type Embed, type Field } from './message.ts';

const MAX_INLINE_LENGTH = 40;
const MAX_TEXT_LENGTH = 4000;

function shown(text: string): string {
  return escapeMarkdown(truncate(text, MAX_TEXT_LENGTH));
}

function lineOf({ tone, title, url, mapUrl, deadline }: Card): string {
  const link = url ?? mapUrl;
  const text = link && link.length <= LIMITS.fieldValue ? `[${shown(title)}](${link})` : shown(title);
  return `${tone.emoji} ${text}${deadline ? ` · ${shown(deadline.label)} <t:${unixSeconds(deadline.time)}:R>` : ''}`;
}

function fieldsOf({ facts, deadline, mapUrl, items }: Card): Field[] {
  const fields: Field[] = facts.map(({ name, value }) => ({
    name: shown(name),
    value: shown(value),
    inline: value.length <= MAX_INLINE_LENGTH && !value.includes('\n'),
  }));
  if (deadline) {
    const at = unixSeconds(deadline.time);
    fields.unshift({ name: shown(deadline.label), value: `<t:${at}:f> (<t:${at}:R>)` });
  }
  if (mapUrl)
    fields.push({ name: 'Map', value: `[${items.length > 1 ? 'Show these places' : 'Show the place'}](${mapUrl})` });
  return fields;
}

/** A long list takes several embeds, so that every alert in it is named. */
export function builtInEmbeds(card: Card): Embed[] {
  const color = Number.parseInt(card.tone.color.slice(1), 16);
  const text = [shown(card.summary ?? ''), ...card.items.map(lineOf)].join('\n');
  const [first, ...pages] = splitText(text, LIMITS.description, Infinity);
  const head = { title: shown(card.title), url: card.url, description: first, color };
  const embeds: Embed[] = [head, ...pages.map((description) => ({ description, color }))];
  Object.assign(embeds.at(-1) ?? head, {
    fields: fieldsOf(card),
    footer: { text: card.footer },
    timestamp: isTime(card.time) ? new Date(card.time).toISOString() : undefined,
  });
  return embeds;
}
