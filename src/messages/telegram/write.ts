import { escapeHtml } from '../html.ts';
import { wellFormed } from '../values.ts';
import type { Mark, Run, Style } from './runs.ts';

export type ParseMode = 'Markdown' | 'MarkdownV2' | 'HTML';

interface Syntax {
  open(mark: Mark): string;
  close(mark: Mark): string;
  escape(text: string, marks: readonly Mark[]): string;
}

const HTML: Syntax = {
  open: ({ style, url }) => (url ? `<a href="${escapeHtml(url)}">` : `<${style}>`),
  close: ({ style }) => `</${style}>`,
  escape: escapeHtml,
};

const MARKERS: Partial<Record<Style, string>> = {
  b: '*',
  i: '_',
  u: '__',
  s: '~',
  'tg-spoiler': '||',
  code: '`',
  pre: '```',
};

const MARKDOWN_V2: Syntax = {
  open: ({ style }) => (style === 'a' ? '[' : style === 'pre' ? '```\n' : (MARKERS[style] ?? '')),
  close: ({ style, url }) => (url ? `](${url})` : (MARKERS[style] ?? '')),
  escape: (text, marks) =>
    text.replace(
      marks.some(({ style }) => style === 'code' || style === 'pre') ? /[`\\]/g : /[_*[\]()~`>#+\-=|{}.!\\]/g,
      '\\$&',
    ),
};

function writeNested(runs: readonly Run[], syntax: Syntax): string {
  let written = '';
  let open: readonly Mark[] = [];
  let lastMarker = '';
  const mark = (marker: string): void => {
    // Telegram reads `_` and `_` as `__` unless something parts them, and it ignores a carriage return.
    written += /^[_`]/.test(marker) && lastMarker.endsWith(marker.charAt(0)) ? `\r${marker}` : marker;
    lastMarker = marker;
  };
  for (const { text, marks } of [...runs, { text: '', marks: [] }]) {
    const changed = open.findIndex((held, index) => held !== marks[index]);
    const kept = changed < 0 ? open.length : changed;
    for (const held of open.slice(kept).reverse()) mark(syntax.close(held));
    for (const added of marks.slice(kept)) mark(syntax.open(added));
    written += syntax.escape(text, marks);
    [open, lastMarker] = [marks, ''];
  }
  return written;
}

/** Legacy Markdown cannot nest, nor escape inside an entity: there the entity is closed around the character. */
function writeLegacy({ text, marks }: Run): string {
  const link = marks.find(({ url }) => url);
  if (link) return `[${text.replaceAll('[', '［').replaceAll(']', '］')}](${link.url ?? ''})`;
  const style = marks.at(-1)?.style;
  const marker = style && MARKERS[style];
  // A backslash before a marker would escape it, and cannot be escaped itself.
  if (!marker) return text.replace(/[_*`[]/g, '\\$&').replace(/\\$/, '\\\u200B');
  const special = marker.charAt(0);
  const wrap = (piece: string): string => piece && `${marker}${style === 'pre' ? '\n' : ''}${piece}${marker}`;
  return text.split(special).map(wrap).join(`\\${special}`);
}

export function writeMarkup(runs: readonly Run[], mode: ParseMode): string {
  return wellFormed(
    mode === 'Markdown' ? runs.map(writeLegacy).join('') : writeNested(runs, mode === 'HTML' ? HTML : MARKDOWN_V2),
  );
}
