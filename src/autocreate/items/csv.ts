import { parse } from 'csv-parse/sync';
import { messageOf, PermanentError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_LINES_ABOVE_HEADER = 20;

function findHeader(lines: readonly string[]): { line: number; delimiter: string } | undefined {
  for (const [line, text] of lines.slice(0, MAX_LINES_ABOVE_HEADER).entries()) {
    const delimiter = DELIMITERS.find((candidate) =>
      text.split(candidate).some((cell) => /^\s*"?\s*name\s*"?\s*$/i.test(cell)),
    );
    if (delimiter) return { line, delimiter };
  }
  return undefined;
}

export function hasCsvHeader(text: string): boolean {
  return findHeader(text.split('\n', MAX_LINES_ABOVE_HEADER)) !== undefined;
}

function valueOf(cell: string, delimiter: string): unknown {
  const text = cell.trim();
  // A spreadsheet's FALSE would otherwise pass a filter.
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  // With three digits after it, a comma may just as well group thousands.
  return delimiter !== ',' && /^-?\d+,(\d{1,2}|\d{4,})$/.test(text) ? text.replace(',', '.') : text;
}

/** The rows under the header, which is the first line that has a `name` column. */
export function parseCsv(text: string): JsonObject[] {
  const lines = text.split('\n');
  const header = findHeader(lines);
  if (!header) throw new PermanentError('BadSource', 'a CSV file needs a header line with a column called name');
  const { line, delimiter } = header;
  let table: string[][];
  try {
    // Blank lines stand in for any title, so that an error has the right line number.
    table = parse('\n'.repeat(line) + lines.slice(line).join('\n'), {
      delimiter,
      trim: true,
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      skip_records_with_empty_values: true,
      comment: '# ',
      comment_no_infix: true,
    });
  } catch (cause) {
    throw new PermanentError('BadSource', `not valid CSV: ${messageOf(cause)}`, { cause });
  }
  const [columns = [], ...rows] = table.map((row) => row.map((cell) => cell.trim()));
  return rows.map((row, index) => {
    if (row.slice(columns.length).some(Boolean))
      throw new PermanentError(
        'BadSource',
        `row ${index + 1} has more cells than the header; put a value that holds "${delimiter}" in double quotes`,
      );
    const cellOf = (column: string, cell = ''): unknown => (/^name$/i.test(column) ? cell : valueOf(cell, delimiter));
    return Object.fromEntries(columns.map((column, at) => [column, cellOf(column, row[at])]));
  });
}
