// Reads a template's markup leniently: a marker with no partner is plain text, and nothing in a value is a marker.
import { MAX_PIECES } from '../split.ts';
import { webUrl } from '../urls.ts';
import { joinSpans, literal, valueSpan, type Span } from '../values.ts';
import { MAX_TEXT_LENGTH, type Mark, type Run, type Style } from './runs.ts';
import type { ParseMode } from './write.ts';

/** Room for all that can be shown, with its links and tags. */
const MAX_SOURCE_LENGTH = 3 * MAX_PIECES * MAX_TEXT_LENGTH;

interface Source {
  text: string;
  /** The text with each character of a value blanked out, which is where markers are looked for. */
  skeleton: string;
}

function slice({ text, skeleton }: Source, from: number, to?: number): Source {
  return { text: text.slice(from, to), skeleton: skeleton.slice(from, to) };
}

/** Rewrites matches in the template's own text, and never in a value. */
function rewrite({ text, skeleton }: Source, pattern: RegExp, replace: (match: string) => string): string {
  let [written, end] = ['', 0];
  for (const { 0: match, index } of skeleton.matchAll(pattern)) {
    written += text.slice(end, index) + replace(match);
    end = index + match.length;
  }
  return written + text.slice(end);
}

function linkTo(address: string): Mark[] {
  const url = /^tg:\/\/user\?id=\d+$/.test(address) ? address : webUrl(address);
  return url ? [{ style: 'a', url }] : [];
}

function isCode({ style }: Mark): boolean {
  return style === 'code' || style === 'pre';
}

/** Nothing goes inside code, and no style inside itself. */
function within(marks: readonly Mark[], added: readonly Mark[]): readonly Mark[] {
  return marks.some(isCode)
    ? marks
    : [...marks, ...added.filter(({ style }) => !marks.some((mark) => mark.style === style))];
}

const MARKERS: Readonly<Record<Exclude<ParseMode, 'HTML'>, Readonly<Record<string, Style>>>> = {
  // DTS files write bold with one, two or three asterisks.
  Markdown: { '```': 'pre', '`': 'code', '***': 'b', '**': 'b', '*': 'b', __: 'i', _: 'i' },
  MarkdownV2: { '```': 'pre', '`': 'code', '**': 'b', '*': 'b', __: 'u', _: 'i', '~': 's', '||': 'tg-spoiler' },
};
const ESCAPES = { Markdown: /\\[_*`[]/g, MarkdownV2: /\\[!-/:-@[-`{-~]/g };
const OPENERS = /\[([^[\]]*)\]\(([^\s()]*)\)|https?:\/\/[^\s*`[\]]+|```|`|\*{1,3}|__?|~|\|\|/g;

function readMarkdown(source: Source, markers: Readonly<Record<string, Style>>, marks: readonly Mark[]): Run[] {
  const runs: Run[] = [];
  const openers = new RegExp(OPENERS);
  let done = 0;
  for (let match; (match = openers.exec(source.skeleton));) {
    const { 0: opener, 1: label, index } = match;
    const style = markers[opener];
    const start = index + opener.length;
    const end = style ? source.skeleton.indexOf(opener, start) : -1;
    if (label === undefined && end < 0) continue;
    runs.push({ text: source.text.slice(done, index), marks });
    if (label !== undefined) {
      const labelEnd = index + 1 + label.length;
      const link = linkTo(source.text.slice(labelEnd + 2, start - 1));
      runs.push(...readMarkdown(slice(source, index + 1, labelEnd), markers, within(marks, link)));
    } else if (style) {
      const inner = slice(source, start, end);
      const innerMarks = within(marks, [{ style }]);
      if (style === 'pre')
        runs.push({ text: inner.text.slice(/^\w*\n/.exec(inner.skeleton)?.[0].length), marks: innerMarks });
      else
        runs.push(
          ...(style === 'code' ? [{ text: inner.text, marks: innerMarks }] : readMarkdown(inner, markers, innerMarks)),
        );
      openers.lastIndex = end + opener.length;
    }
    done = openers.lastIndex;
  }
  return [...runs, { text: source.text.slice(done), marks }];
}

const TAGS: ReadonlyMap<string, Style> = new Map(
  Object.entries<Style>({
    b: 'b',
    strong: 'b',
    i: 'i',
    em: 'i',
    u: 'u',
    ins: 'u',
    s: 's',
    strike: 's',
    del: 's',
    span: 'tg-spoiler',
    'tg-spoiler': 'tg-spoiler',
    code: 'code',
    pre: 'pre',
    blockquote: 'blockquote',
    a: 'a',
  }),
);
const ENTITIES: Readonly<Record<string, string>> = {
  '&lt;': '<',
  '&gt;': '>',
  '&amp;': '&',
  '&quot;': '"',
  '&nbsp;': '\u00A0',
};

function decodeHtml(source: Source): string {
  return rewrite(source, /&(?:lt|gt|amp|quot|nbsp|#\d{1,6}|#x[\da-fA-F]{1,5});|<br ?\/?>/g, (entity) => {
    if (entity.startsWith('<')) return '\n';
    return ENTITIES[entity] ?? String.fromCodePoint(Number(`0${entity.slice(2, -1)}`));
  });
}

function marksFor(style: Style, tag: Source): Mark[] {
  if (style === 'tg-spoiler' && !tag.skeleton.includes('tg-spoiler')) return [];
  if (style !== 'a') return [{ style }];
  const [from = 0, to = 0] = /href=(["'])(.*?)\1/d.exec(tag.skeleton)?.indices?.[2] ?? [];
  return linkTo(decodeHtml(slice(tag, from, to)));
}

function readHtml(source: Source): Run[] {
  const runs: Run[] = [];
  let marks: readonly Mark[] = [];
  let done = 0;
  for (const { 0: tag, 1: slash, 2: name = '', index } of source.skeleton.matchAll(
    /<(\/?)([a-zA-Z-]+)(?:\s[^<>]*)?>/g,
  )) {
    const style = TAGS.get(name.toLowerCase());
    if (!style) continue;
    runs.push({ text: decodeHtml(slice(source, done, index)), marks });
    done = index + tag.length;
    marks = slash
      ? marks.filter((mark) => mark.style !== style)
      : within(marks, marksFor(style, slice(source, index, done)));
  }
  return [...runs, { text: decodeHtml(slice(source, done)), marks }];
}

const HIDDEN = '\0';
/** Holds the place of an empty value, so that `*{{x}}*` is not read as `**`. Real text has no such noncharacter. */
const GAP = '\uFDD0';

/** An escaped character is as harmless as a value. */
function forMarkdown(spans: readonly Span[], escapes: RegExp): Span[] {
  const pattern = new RegExp(`(${escapes.source})`);
  return spans.flatMap((span) => {
    if (span.isValue) return span.text === '' && !span.inUrl ? valueSpan(GAP) : span;
    return span.text.split(pattern).map((text, index) => (index % 2 ? valueSpan(text.slice(1)) : literal(text)));
  });
}

export function readMarkup(spans: readonly Span[], mode: ParseMode): Run[] {
  const pieces = mode === 'HTML' ? spans : forMarkdown(spans, ESCAPES[mode]);
  const skeleton = pieces.map(({ text, isValue }) => (isValue ? HIDDEN.repeat(text.length) : text)).join('');
  const source = slice({ text: joinSpans(pieces), skeleton }, 0, MAX_SOURCE_LENGTH);
  const runs = mode === 'HTML' ? readHtml(source) : readMarkdown(source, MARKERS[mode], []);
  return runs.map(({ text, marks }) => ({ text: text.replaceAll(GAP, ''), marks })).filter(({ text }) => text !== '');
}
