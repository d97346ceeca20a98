import { truncate } from '../base/text.ts';

/** One text becomes at most this many pieces; the last is cut. */
export const MAX_PIECES = 5;

/** Where to end a piece of at most `max`: after a line if one ends in its second half, else after a word. */
export function breakBefore(text: string, max: number): number {
  if (text.length <= max) return text.length;
  const head = text.slice(0, max);
  const gap = ['\n', ' '].map((blank) => head.lastIndexOf(blank) + 1).find((end) => end > max / 2);
  return gap ?? (/[\uD800-\uDBFF\\]$/.test(head) && !head.endsWith('\\\\') ? max - 1 : max);
}

/** Trimmed pieces of at most `max` UTF-16 units, none of them blank. */
export function splitText(text: string, max: number, maxPieces = MAX_PIECES): string[] {
  const pieces: string[] = [];
  for (let rest = text.trim(); rest !== '';) {
    if (pieces.length === maxPieces - 1) return [...pieces, truncate(rest, max)];
    const end = breakBefore(rest, max);
    pieces.push(rest.slice(0, end).trimEnd());
    rest = rest.slice(end).trimStart();
  }
  return pieces;
}
