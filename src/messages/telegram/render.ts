import type { JsonObject } from '../../base/json.ts';
import { truncate } from '../../base/text.ts';
import { cardOf, type Card } from '../card.ts';
import type { RenderContext, Rendered } from '../context.ts';
import type { Dispatch } from '../dispatch.ts';
import { isOn, plainOf, spansOf } from '../dts/payload.ts';
import { renderWithFallback } from '../dts/render.ts';
import type { WallClock } from '../time.ts';
import { webUrl } from '../urls.ts';
import { asNumber, listOf, literal, property, wellFormed, type Span } from '../values.ts';
import { readMarkup } from './read.ts';
import { MAX_TEXT_LENGTH, splitRuns, textIn, type Run } from './runs.ts';
import { writeMarkup, type ParseMode } from './write.ts';

/** One call to the Bot API, without the chat. */
export interface TelegramPart {
  method: 'sendMessage' | 'sendSticker' | 'sendPhoto' | 'sendLocation' | 'sendVenue';
  body: JsonObject;
  /** For a message: its text with no markup, in case Telegram refuses that. */
  plainText?: string;
}

const DEFAULT_ORDER = ['sticker', 'photo', 'text', 'location', 'venue'];
const MAX_VENUE_TEXT = 256;

function messagesOf(pieces: readonly Run[][], mode: ParseMode, hasPreview: boolean): TelegramPart[] {
  return pieces.map((runs) => ({
    method: 'sendMessage',
    body: { text: writeMarkup(runs, mode), parse_mode: mode, link_preview_options: { is_disabled: !hasPreview } },
    plainText: wellFormed(textIn(runs)),
  }));
}

function builtInRuns(card: Card, wallClock: WallClock): Run[] {
  const plain = (text: string): Run => ({ text: truncate(text, MAX_TEXT_LENGTH), marks: [] });
  const styled = (style: 'b' | 'i', text: string): Run => ({ ...plain(text), marks: [{ style }] });
  const link = (run: Run, url: string | undefined): Run =>
    url ? { ...run, marks: [{ style: 'a', url }, ...run.marks] } : run;
  const due = ({ deadline }: Card): Card['facts'] =>
    deadline ? [{ name: deadline.label, value: wallClock.full(deadline.time) }] : [];
  const paragraphs: Run[][][] = [
    [
      [plain(`${card.tone.emoji} `), link(styled('b', card.title), card.url)],
      ...(card.summary ? [[plain(card.summary)]] : []),
    ],
    card.items.map((item) => [
      plain(`${item.tone.emoji} `),
      link(plain(item.title), item.url ?? item.mapUrl),
      ...due(item).map(({ name, value }) => plain(` · ${name} ${value}`)),
    ]),
    [...due(card), ...card.facts].map(({ name, value }) => [
      styled('b', `${name}:`),
      plain(`${value.includes('\n') ? '\n' : ' '}${value}`),
    ]),
    [...(card.mapUrl ? [[link(plain('Map'), card.mapUrl)]] : []), [styled('i', card.footer)]],
  ];
  return paragraphs
    .filter((lines) => lines.length > 0)
    .flatMap((lines) => [plain('\n'), ...lines.flatMap((line) => [plain('\n'), ...line])])
    .slice(2);
}

function modeOf(field: unknown): ParseMode {
  const name = plainOf(field).toLowerCase();
  return name === 'html' ? 'HTML' : name === 'markdownv2' ? 'MarkdownV2' : 'Markdown';
}

/** An entry with no platform may have only an embed, whose texts then make the message. */
function contentOf({ content, embed, embeds }: JsonObject): Span[] {
  const ofEmbeds = [embed ?? [], embeds ?? []]
    .flat()
    .flatMap((part) => [
      property(part, 'title'),
      property(part, 'description'),
      ...listOf(property(part, 'fields')).flatMap((field) => [property(field, 'name'), property(field, 'value')]),
    ]);
  const texts = [content, ...ofEmbeds].filter((text) => plainOf(text) !== '');
  return texts.flatMap((text) => [literal('\n'), ...spansOf(text)]).slice(1);
}

function placeParts(payload: JsonObject, variables: JsonObject): Record<string, TelegramPart[]> {
  const [latitude = NaN, longitude = NaN] = [asNumber(variables.latitude), asNumber(variables.longitude)];
  if (!(Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180)) return {};
  const [title, address] = ['title', 'address'].map((name) =>
    truncate(plainOf(property(payload.venue, name)), MAX_VENUE_TEXT),
  );
  return {
    location: isOn(payload.location) ? [{ method: 'sendLocation', body: { latitude, longitude } }] : [],
    venue: title && address ? [{ method: 'sendVenue', body: { latitude, longitude, title, address } }] : [],
  };
}

function fileOf(field: unknown): string | undefined {
  const text = plainOf(field);
  return /^[\w-]{20,255}$/.test(text) ? text : webUrl(text);
}

function customParts(payload: JsonObject, variables: JsonObject): TelegramPart[] {
  const mode = modeOf(payload.parse_mode);
  const [sticker, photo] = [fileOf(payload.sticker), fileOf(payload.photo)];
  const parts = new Map(
    Object.entries<TelegramPart[]>({
      sticker: sticker ? [{ method: 'sendSticker', body: { sticker } }] : [],
      photo: photo ? [{ method: 'sendPhoto', body: { photo } }] : [],
      text: messagesOf(splitRuns(readMarkup(contentOf(payload), mode)), mode, isOn(payload.webpage_preview)),
      ...placeParts(payload, variables),
    }),
  );
  // A pin whose text came out empty tells nobody what happened.
  if (payload.content !== undefined && parts.get('text')?.length === 0) return [];
  const asked = [payload.send_order].flat().flatMap((step) =>
    plainOf(step)
      .toLowerCase()
      .split(/[\s,]+/),
  );
  return [...new Set([...asked, ...DEFAULT_ORDER])].flatMap((step) => parts.get(step) ?? []);
}

export function renderTelegram(dispatch: Dispatch, context: RenderContext): Rendered<TelegramPart> {
  return renderWithFallback(dispatch, context, {
    platform: 'telegram',
    custom: (payload, _entry, variables) => customParts(payload, variables),
    builtIn() {
      const runs = builtInRuns(cardOf(dispatch, context.organization), context.messages.wallClock);
      return messagesOf(splitRuns(runs, Infinity), 'HTML', false);
    },
  });
}
