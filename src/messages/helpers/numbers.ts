import { numberOf } from '../values.ts';
import type { Helper } from './helper.ts';

const MAX_DIGITS = 20;

function digits(value: unknown): number {
  return Math.min(MAX_DIGITS, Math.max(0, Math.trunc(numberOf(value))));
}

const add: Helper = ([a, b]) => numberOf(a) + numberOf(b);
const subtract: Helper = ([a, b]) => numberOf(a) - numberOf(b);
const toFixed: Helper = ([number, decimals]) => numberOf(number).toFixed(digits(decimals));

export const NUMBER_HELPERS: Readonly<Record<string, Helper>> = {
  round: ([number]) => Math.round(numberOf(number)),
  floor: ([number]) => Math.floor(numberOf(number)),
  ceil: ([number]) => Math.ceil(numberOf(number)),
  abs: ([number]) => Math.abs(numberOf(number)),
  toInt: ([number]) => Math.trunc(numberOf(number)),
  add,
  plus: add,
  subtract,
  minus: subtract,
  multiply: ([a, b]) => numberOf(a) * numberOf(b),
  divide: ([a, b]) => (numberOf(b) === 0 ? 0 : numberOf(a) / numberOf(b)),
  sum: (args) => args.flat().reduce<number>((total, value) => total + numberOf(value), 0),
  toFixed,
  numberFormat: toFixed,
  pad0: ([value, width = 3]) => {
    const number = Math.trunc(numberOf(value));
    const sign = number < 0 ? '-' : '';
    return sign + String(Math.abs(number)).padStart(digits(width) - sign.length, '0');
  },
  addCommas: ([number]) => String(Math.trunc(numberOf(number))).replace(/\B(?=(\d{3})+$)/g, ','),
};
