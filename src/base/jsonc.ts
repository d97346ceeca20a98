import { parse, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { PermanentError } from './errors.ts';

/** Reads JSON as people write it, with comments and trailing commas. An error gives the line and column. */
export function parseJsonc(text: string): unknown {
  try {
    // Most files are strict JSON, for which the native parser is many times as fast.
    return JSON.parse(text);
  } catch {
    return parseLeniently(text);
  }
}

function parseLeniently(text: string): unknown {
  const errors: ParseError[] = [];
  let value: unknown;
  try {
    value = parse(text, errors, { allowTrailingComma: true });
  } catch (cause) {
    throw new PermanentError('BadJson', 'the JSON is nested too deeply', { cause });
  }
  const [first] = errors;
  if (!first) return value;
  const lines = text.slice(0, first.offset).split('\n');
  const what = printParseErrorCode(first.error)
    .replace(/(?<=[a-z])[A-Z]/g, ' $&')
    .toLowerCase();
  throw new PermanentError(
    'BadJson',
    `line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1} is not valid JSON: ${what}`,
  );
}
