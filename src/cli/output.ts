import { stripVTControlCharacters, styleText } from 'node:util';

export const EXIT = { failed: 1, usage: 2 } as const;

export type OutputFormat = 'text' | 'json';
type Style = Parameters<typeof styleText>[0];

/** Colour only on a terminal, and never under NO_COLOR. */
export function paint(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return stream.isTTY && stream.hasColors() ? styleText(style, text) : text;
}

/** For text from outside, which must not move the cursor or start a line of its own. */
export function plain(text: string): string {
  return text.replace(/[\p{Cc}\u202A-\u202E\u2066-\u2069]+/gu, ' ');
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

export function printError(message: string): void {
  process.stderr.write(`${paint('red', 'error:', process.stderr)} ${message.split('\n').map(plain).join('\n')}\n`);
}

/** Columns as kubectl lays them out. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widthOf = (cell = ''): number => stripVTControlCharacters(cell).length;
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, widthOf(row[column])), 0),
  );
  const pad = (cell: string, column: number): string => cell + ' '.repeat((widths[column] ?? 0) - widthOf(cell));
  return rows.map((row) => row.map(pad).join('   ').trimEnd()).join('\n');
}

/** Runs work with one status line on stderr, rewritten in place. Shows nothing unless that is a terminal. */
export async function withProgress<T>(work: (show: (text: string) => void) => Promise<T>): Promise<T> {
  const { stderr } = process;
  const show = (text: string): void => {
    if (stderr.isTTY) stderr.write(`\r\x1b[K${plain(text).slice(0, (stderr.columns || 80) - 1)}`);
  };
  try {
    return await work(show);
  } finally {
    show('');
  }
}
