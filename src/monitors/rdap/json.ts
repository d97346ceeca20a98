// Registries stray from the standard in every member, so each is read leniently: a wrong type counts as absent.
import { rfc3339 } from '../../base/clock.ts';
import { TransientError } from '../../base/errors.ts';
import { isObject, type JsonObject } from '../../base/json.ts';
import { truncate } from '../../base/text.ts';

export const MAX_REPLY_BYTES = 4 * 2 ** 20;
const MAX_DEPTH = 64;
const MAX_VALUES = 200_000;
export const MAX_TEXT = 500;
export const MAX_LIST = 100;

/** Measured before parsing, since a small text can parse to a million objects. */
function excessIn(text: string): string | undefined {
  let [depth, values, isInString] = [0, 0, false];
  for (let at = 0; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === '"') isInString = !isInString;
    else if (isInString) at += Number(character === '\\');
    else if (character === ']' || character === '}') depth--;
    else if (character === '[' || character === '{') [depth, values] = [depth + 1, values + 1];
    else if (character === ',') values++;
    if (depth > MAX_DEPTH) return `over ${MAX_DEPTH} levels deep`;
    if (values > MAX_VALUES) return `with over ${MAX_VALUES} values`;
  }
  return undefined;
}

export function parseReply(body: Uint8Array, host: string): JsonObject {
  const text = new TextDecoder().decode(body);
  const excess = excessIn(text);
  if (excess) throw new TransientError('BadReply', `${host} sent JSON ${excess}`);
  let reply: unknown;
  try {
    reply = JSON.parse(text);
  } catch (cause) {
    throw new TransientError('BadReply', `${host} sent something other than JSON`, { cause });
  }
  if (!isObject(reply)) throw new TransientError('BadReply', `${host} sent JSON that is not an object`);
  return reply;
}

/** One line of bounded length. */
export function textOf(value: unknown): string {
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' ? truncate(value.replace(/[\s\p{Cc}]+/gu, ' ').trim(), MAX_TEXT) : '';
}

/** A lone value counts as a list of one. */
export function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  return value === undefined || value === null ? [] : [value];
}

export function objectOf(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

export function objectsOf(value: unknown): JsonObject[] {
  return listOf(value).filter(isObject);
}

export function textsOf(value: unknown): string[] {
  return listOf(value).flat().map(textOf).filter(Boolean).slice(0, MAX_LIST);
}

/** Sorted before it is cut, so that the order in which a server lists things never shows. */
export function setOf(texts: readonly string[]): string[] {
  return [...new Set(texts.filter(Boolean))].sort().slice(0, MAX_LIST);
}

const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(?:\.\d+)?)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$/i;

/** RFC 3339 in UTC. A time without a zone is UTC, and the zero values of 0001 and 1970 are no date. */
export function dateOf(value: unknown): string | null {
  const [, day, time = '00:00', seconds = ':00', hours = '+00', minutes = '00'] = DATE.exec(textOf(value)) ?? [];
  const instant = day === undefined ? NaN : Date.parse(`${day}T${time}${seconds}${hours}:${minutes}`);
  return instant > Date.UTC(1971, 0) ? rfc3339(Math.min(instant, Date.UTC(9999, 11, 31, 23, 59, 59))) : null;
}

/** The first `href` among the links that pass the test. */
export function linkOf(holder: JsonObject, test: (rel: string, type: string) => boolean = () => true): string {
  const link = objectsOf(holder.links).find(
    ({ rel, type, href }) => /^https?:\/\//i.test(textOf(href)) && test(textOf(rel), textOf(type)),
  );
  return textOf(link?.href);
}
