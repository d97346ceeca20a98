// Telegram refuses a whole message over one stray marker. So text is held as styled runs, which cannot be unbalanced,
// and is only written as markup at the end.
import { breakBefore, MAX_PIECES } from '../split.ts';

export type Style = 'b' | 'i' | 'u' | 's' | 'tg-spoiler' | 'code' | 'pre' | 'blockquote' | 'a';

export interface Mark {
  style: Style;
  /** For a link. */
  url?: string;
}

export interface Run {
  text: string;
  /** From the outermost in. */
  marks: readonly Mark[];
}

export const MAX_TEXT_LENGTH = 4096;
/** Telegram ignores the formatting past its hundredth entity. */
const MAX_MARKED_RUNS = 100;

export function textIn(runs: readonly Run[]): string {
  return runs.map(({ text }) => text).join('');
}

function slice(runs: readonly Run[], from: number, to: number): Run[] {
  let start = 0;
  return runs.flatMap(({ text, marks }) => {
    const piece = text.slice(Math.max(0, from - start), Math.max(0, to - start));
    start += text.length;
    return piece === '' ? [] : { text: piece, marks };
  });
}

function roomFor(runs: readonly Run[]): number {
  const marked = runs.flatMap(({ marks }, index) => (marks.length > 0 ? index : []));
  return Math.min(MAX_TEXT_LENGTH, textIn(runs.slice(0, marked[MAX_MARKED_RUNS])).length);
}

/** Messages that each fit, none of them blank. */
export function splitRuns(runs: readonly Run[], maxPieces = MAX_PIECES): Run[][] {
  const pieces: Run[][] = [];
  for (let rest = runs, text = textIn(rest); text.trim() !== ''; text = textIn(rest)) {
    const room = roomFor(rest);
    const isCut = pieces.length === maxPieces - 1 && text.length > room;
    const end = breakBefore(text, isCut ? room - 1 : room);
    if (isCut) return [...pieces, [...slice(rest, 0, end), { text: '…', marks: [] }]];
    if (text.slice(0, end).trim() !== '') pieces.push(slice(rest, 0, end));
    rest = slice(rest, end, Infinity);
  }
  return pieces;
}
