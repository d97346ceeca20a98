// The `<field><number>` filters of a `track` command.
import type { JsonObject } from '../../base/json.ts';

interface Range {
  min: number;
  max: number;
}

/** Holds if any of its fields is in its range. */
export type Filter = (Range & { field: string })[];

/** The least value that is known: scanners write -1 or 0 for one that they have not seen. */
const LEAST: Readonly<Record<string, number>> = {
  iv: 0,
  level: 1,
  cp: 0,
  atk: 0,
  def: 0,
  sta: 0,
  weight: 0,
  size: 1,
  rarity: 1,
  little: 1,
  great: 1,
  ultra: 1,
};
const LEAGUES = ['little', 'great', 'ultra'];
const NAMED_VALUES: Readonly<Record<string, readonly string[]>> = {
  rarity: ['common', 'uncommon', 'rare', 'very-rare', 'ultra-rare', 'unseen'],
  size: ['xxs', 'xs', 'm', 'xl', 'xxl'],
};
/** For these, `level5` is a tier and not a lower bound. */
const TIERED_TYPES = ['raid', 'egg', 'max_battle'];

export const FILTER_FIELDS = Object.keys(LEAST);
const FILTER = new RegExp(`^(max)?(${FILTER_FIELDS.join('|')}):?(.+)$`);

export interface Bound {
  field: string;
  isUpper: boolean;
  value: number;
  /** Set for a range, such as `iv90-99`. */
  end?: number;
}

/** Undefined if the word is no such filter. */
export function parseBound(word: string): Bound | undefined {
  const [, upper, field = '', text = ''] = FILTER.exec(word) ?? [];
  const named = NAMED_VALUES[field]?.indexOf(text) ?? -1;
  if (named >= 0) return { field, isUpper: upper !== undefined, value: named + 1 };
  const [, value, end] = /^(\d+(?:\.\d+)?)(?:-(\d+(?:\.\d+)?))?$/.exec(text) ?? [];
  if (value === undefined || (upper && end)) return undefined;
  return { field, isUpper: upper !== undefined, value: Number(value), end: end === undefined ? end : Number(end) };
}

function rangeOf({ field, isUpper, value, end }: Bound, isExact: boolean): Filter[number] {
  if (end !== undefined) return { field, min: value, max: end };
  // A better rank is a lower one.
  if (isUpper || LEAGUES.includes(field)) return { field, min: LEAST[field] ?? 0, max: value };
  return { field, min: value, max: isExact ? value : Infinity };
}

/** Filters that must all hold. A repeated field gives alternatives, and so do the leagues. */
export function combineBounds(bounds: readonly Bound[], subject: string): Filter[] {
  const groups = new Map<string, Bound[]>();
  for (const bound of bounds) {
    const name = `${bound.isUpper ? 'max' : ''}${LEAGUES.includes(bound.field) ? 'league' : bound.field}`;
    groups.set(name, [...(groups.get(name) ?? []), bound]);
  }
  return [...groups].map(([name, group]) => {
    const isTier = name === 'level' && TIERED_TYPES.includes(subject) && !groups.has('maxlevel');
    return group.map((bound) => rangeOf(bound, isTier || group.length > 1));
  });
}

export function passes(filter: Filter, data: JsonObject): boolean {
  return filter.some(({ field, min, max }) => {
    const given = data[field];
    const value = typeof given === 'string' ? (NAMED_VALUES[field]?.indexOf(given.toLowerCase()) ?? -2) + 1 : given;
    return typeof value === 'number' && value >= min && value <= max;
  });
}
