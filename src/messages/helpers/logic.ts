import { asNumber, isTruthy, numberOf, textOf } from '../values.ts';
import type { Helper } from './helper.ts';

/** Equal values have equal forms: `"100.00"` and 100 do. Long ids differ in digits that a number cannot hold. */
function formOf(value: unknown): string | number {
  const number = asNumber(value);
  return number !== undefined && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : textOf(value);
}

function compare(a: unknown, operator: string, b: unknown): boolean {
  switch (operator) {
    case '==':
      return textOf(a) === textOf(b);
    case '!=':
      return textOf(a) !== textOf(b);
    case '<':
      return numberOf(a) < numberOf(b);
    case '<=':
      return numberOf(a) <= numberOf(b);
    case '>':
      return numberOf(a) > numberOf(b);
    case '>=':
      return numberOf(a) >= numberOf(b);
    default:
      return false;
  }
}

function among(list: readonly unknown[], wanted: unknown): boolean {
  return list.map(formOf).includes(formOf(wanted));
}

const eq: Helper = ([a, b]) => formOf(a) === formOf(b);
const ne: Helper = ([a, b]) => formOf(a) !== formOf(b);
const not: Helper = ([value]) => !isTruthy(value);

export const LOGIC_HELPERS: Readonly<Record<string, Helper>> = {
  eq,
  is: eq,
  ne,
  isnt: ne,
  gt: ([a, b]) => compare(a, '>', b),
  gte: ([a, b]) => compare(a, '>=', b),
  lt: ([a, b]) => compare(a, '<', b),
  lte: ([a, b]) => compare(a, '<=', b),
  compare: ([a, operator, b]) => compare(a, textOf(operator), b),
  and: (args) => args.every(isTruthy),
  or: (args) => args.some(isTruthy),
  neither: (args) => !args.some(isTruthy),
  oneOf: ([value, ...choices]) => among(choices, value),
  not,
  isFalsey: not,
  isTruthy: ([value]) => isTruthy(value),
  contains: ([whole, part]) =>
    Array.isArray(whole) ? among(whole, part) : part !== undefined && textOf(whole).includes(textOf(part)),
  startsWith: ([text, start]) => textOf(text).startsWith(textOf(start)),
  endsWith: ([text, end]) => textOf(text).endsWith(textOf(end)),
};
