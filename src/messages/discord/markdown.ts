import { joinSpans, type Span } from '../values.ts';

// Links and custom emoji come first in the pattern, since a backslash inside one would break it.
const SPECIAL = new RegExp(
  [
    /(https?:\/\/[^\s<>()[\]`*|\\]+|<a?:\w{2,32}:\d{1,20}>)/,
    /[*`[\]~|]|\\(?![\p{L}\p{N}\s])|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|<(?=[@#/]|t:|id:)/u,
    /(?<=^ {0,8})(?:>|#(?=#* )|-(?=#? ))/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gmu',
);

/** Makes Discord show the text as it is. Only what could be read as formatting gets a backslash. */
export function escapeMarkdown(text: string): string {
  return text.replace(SPECIAL, (special, kept: string | undefined) => kept ?? `\\${special}`);
}

/** A backslash does not stop a ping, but a zero-width space does. */
export function defuseMentions(spans: readonly Span[]): Span[] {
  return spans.map((span) =>
    span.isValue && !span.inUrl
      ? { ...span, text: span.text.replace(/@(?=everyone|here|[&!\d]|$)/g, '@\u200B') }
      : span,
  );
}

/** The template's formatting is kept, and each value is escaped for where it lands. */
export function toMarkdown(spans: readonly Span[]): string {
  let inCode = false;
  const escaped = spans.map((span) => {
    const { text, isValue, inUrl } = span;
    if (!isValue) inCode = inCode !== ((text.match(/(?<!\\)`/g)?.length ?? 0) % 2 === 1);
    if (!isValue || inUrl) return span;
    // Nothing can be escaped inside code, so a backtick gives way to its look-alike.
    return { ...span, text: inCode ? text.replaceAll('`', '\u02CB') : escapeMarkdown(text) };
  });
  // An empty value can leave a link with no target, or bold with no text.
  return joinSpans(escaped)
    .replace(/(?<![\\*])\*{4}(?!\*)/g, '')
    .replace(/(?<!\\)\[([^[\]\n]{0,200})\]\(\)/g, '$1');
}
