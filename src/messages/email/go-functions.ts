import type { Helper } from '../helpers/helper.ts';
import { HELPERS } from '../helpers/index.ts';
import { isTruthy, numberOf, property, textOf } from '../values.ts';

/** As Go prints it, but for a missing value, which is empty, and a map, which is JSON. */
export function goText(value: unknown): string {
  return Array.isArray(value) ? `[${value.map(goText).join(' ')}]` : textOf(value);
}

function formatOne(verb: string, precision: string | undefined, value: unknown): string {
  if (verb === 'd') return String(Math.trunc(numberOf(value)));
  if (verb === 'f') return numberOf(value).toFixed(Number(precision ?? 6));
  const text = goText(value).slice(0, precision === undefined ? undefined : Number(precision));
  return verb === 'q' ? JSON.stringify(text) : text;
}

const printf: Helper = ([format, ...values]) =>
  textOf(format).replace(/%(-?)(0?)(\d{0,2})(?:\.(\d{1,2}))?([svdfqt%])/g, (...match: (string | undefined)[]) => {
    const [, left, zero, width, precision, verb = ''] = match;
    if (verb === '%') return verb;
    const text = formatOne(verb, precision, values.shift());
    return left ? text.padEnd(Number(width)) : text.padStart(Number(width), zero ? '0' : ' ');
  });

function sameAs(names: Record<string, string>): [string, Helper][] {
  return Object.entries(names).flatMap(([name, twin]) => {
    const helper = HELPERS.get(twin);
    return helper ? [[name, helper] as [string, Helper]] : [];
  });
}

export const GO_FUNCTIONS: ReadonlyMap<string, Helper> = new Map([
  ...sameAs({ eq: 'oneOf', ne: 'ne', lt: 'lt', le: 'lte', gt: 'gt', ge: 'gte', not: 'not', len: 'length' }),
  ...sameAs({ upper: 'uppercase', lower: 'lowercase', urlquery: 'encodeURI', html: 'escape', json: 'json' }),
  ...Object.entries<Helper>({
    and: (args) => (args.every(isTruthy) ? args.at(-1) : args.find((value) => !isTruthy(value))),
    or: (args) => args.find(isTruthy) ?? args.at(-1),
    index: ([owner, ...keys]) => keys.map(textOf).reduce(property, owner),
    // In either order, so that it also works at the end of a pipeline.
    join: (args, context) => HELPERS.get('join')?.(Array.isArray(args[1]) ? args.toReversed() : args, context),
    print: (args) => args.map(goText).join(''),
    printf,
  }),
]);
