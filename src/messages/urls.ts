import { wellFormed, type Span } from './values.ts';

export const MAX_URL_LENGTH = 2048;

function percentEncode(character: string): string {
  return Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&');
}

/** Stricter than `encodeURIComponent`, which leaves characters that end a Markdown link. */
export function encodeComponent(text: string): string {
  return text.replace(/[^\w.~,:-]+/g, percentEncode);
}

/** Keeps the structure of a URL, and encodes whatever would end it inside Markdown or HTML. */
function encodeWhole(text: string): string {
  return text.replace(/[^\w.~,:/?#&=+;$!%@[\]-]+|@(?=everyone|here)/g, percentEncode);
}

/** The URL in a form that Discord and Telegram accept, or undefined if it is none. */
export function webUrl(text = ''): string | undefined {
  const url = text.length <= MAX_URL_LENGTH && /^\s*https?:\/\//i.test(text) ? URL.parse(text) : null;
  if (!url || url.username || url.password || !/^(?:[\w-]+\.)*[\w-]+\.?$|^\[/.test(url.hostname)) return undefined;
  const rest = encodeWhole(url.href.slice(url.origin.length)).replace(
    /[[\]]|%(?![\da-f]{2})|#(?<=#.*#)/gi,
    percentEncode,
  );
  return url.origin.length + rest.length <= MAX_URL_LENGTH ? url.origin + rest : undefined;
}

/** The URL that is still open at the end of some text, given the one that was open before it. */
function openUrl(before: string | undefined, { text, isValue }: Span): string | undefined {
  if (before === undefined && !/:\/\/|\]\(/.test(text)) return undefined;
  const tail = text.slice(-MAX_URL_LENGTH).split(/[\s)<>"]/);
  const word = tail.at(-1) ?? '';
  if (before !== undefined && tail.length === 1) return (before + word).slice(-MAX_URL_LENGTH);
  const start = word.search(isValue ? /^https?:\/\// : /https?:\/\/|\]\(/);
  return start < 0 ? undefined : word.slice(start);
}

/** A value may be a whole URL, a piece of its path, a whole query or one parameter, and can never be more than that. */
function encodeAfter(url: string, value: string): string {
  if (!url.includes('://') || /[?&]$/.test(url)) return encodeWhole(value);
  return url.includes('?') ? encodeComponent(value) : encodeWhole(value).replace(/[?#]/g, percentEncode);
}

/** Percent-encodes the values that land in a URL or a link's target, so that none can end it or add a parameter. */
export function encodeInUrls(spans: readonly Span[]): Span[] {
  let url: string | undefined;
  return spans.map(({ text: raw, isValue }) => {
    let span: Span = { text: wellFormed(raw), isValue };
    if (isValue && url !== undefined) {
      span = { text: encodeAfter(url, span.text), isValue, inUrl: true };
    }
    url = openUrl(url, span);
    return span;
  });
}
