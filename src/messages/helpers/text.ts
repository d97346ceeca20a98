import { isObject } from '../../base/json.ts';
import { checkLength } from '../budget.ts';
import { rowOf } from '../tables.ts';
import { encodeComponent } from '../urls.ts';
import { isTruthy, listOf, Markup, numberOf, property, textOf } from '../values.ts';
import type { Helper } from './helper.ts';

function join(parts: readonly string[], separator: string): string {
  checkLength(parts.length * separator.length);
  return parts.join(separator);
}

function cut(text: string, max: number): string {
  const characters = Array.from(text);
  if (characters.length <= max) return text;
  const mark = max > 3 ? '...' : '';
  return characters.slice(0, Math.max(0, max - mark.length)).join('') + mark;
}

/** What a table holds is its author's, and may be formatted. */
function trusted(row: unknown): unknown {
  return typeof row === 'string' ? new Markup(row) : row;
}

export const TEXT_HELPERS: Readonly<Record<string, Helper>> = {
  lowercase: ([text]) => textOf(text).toLowerCase(),
  uppercase: ([text]) => textOf(text).toUpperCase(),
  capitalize: ([text]) => textOf(text).replace(/^./u, (first) => first.toUpperCase()),
  trim: ([text]) => textOf(text).trim(),
  replace: ([text, from, to]) =>
    textOf(from) === '' ? textOf(text) : join(textOf(text).split(textOf(from)), textOf(to)),
  replaceFirst: ([text, from, to]) =>
    textOf(from) === '' ? textOf(text) : textOf(text).replace(textOf(from), () => textOf(to)),
  concat: (args) => args.map(textOf).join(''),
  truncate: ([text, max]) => cut(textOf(text), numberOf(max)),
  default: ([value, fallback]) => (isTruthy(value) ? value : fallback),
  // Every value is escaped for the place where it lands, so this has nothing left to do.
  escape: ([text]) => textOf(text),
  markup: ([text]) => new Markup(textOf(text)),
  encodeURI: ([text]) => new Markup(encodeComponent(textOf(text))),
  json: ([value]) => JSON.stringify(value ?? null),

  join: ([list, separator = ', ']) => (Array.isArray(list) ? join(list.map(textOf), textOf(separator)) : textOf(list)),
  length: ([value]) => {
    if (Array.isArray(value)) return value.length;
    return isObject(value) && !(value instanceof Markup) ? Object.keys(value).length : Array.from(textOf(value)).length;
  },
  first: ([list, count], { named: { n = count } }) =>
    n === undefined ? listOf(list)[0] : listOf(list).slice(0, Math.max(0, numberOf(n))),
  last: ([list, count], { named: { n = count } }) =>
    n === undefined ? listOf(list).at(-1) : listOf(list).slice(Math.max(0, listOf(list).length - numberOf(n))),
  lookup: ([owner, name]) => property(owner, textOf(name)),

  map: ([table, key], { tables }) => trusted(rowOf(tables, textOf(table), key)) ?? key,
  map2: ([table, key, otherKey], { tables }) =>
    trusted(rowOf(tables, textOf(table), key) ?? rowOf(tables, textOf(table), otherKey)) ?? key,
  getEmoji: ([key], { tables }) => trusted(rowOf(tables, 'emoji', key)) ?? '',
};
