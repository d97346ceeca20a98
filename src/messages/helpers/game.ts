// Helpers that DTS files for Pokémon GO use. Names and stats come from the user's tables.
import { columnOf, rowOf, type Tables } from '../tables.ts';
import { numberOf, property, textOf } from '../values.ts';
import type { Helper } from './helper.ts';

// prettier-ignore
const MULTIPLIERS_TO_LEVEL_40 = [
  0.094, 0.16639787, 0.21573247, 0.25572005, 0.29024988, 0.3210876, 0.34921268, 0.3752356, 0.39956728, 0.4225,
  0.44310755, 0.4627984, 0.48168495, 0.49985844, 0.51739395, 0.5343543, 0.5507927, 0.5667545, 0.5822789, 0.5974,
  0.6121573, 0.6265671, 0.64065295, 0.65443563, 0.667934, 0.6811649, 0.69414365, 0.7068842, 0.7193991, 0.7317,
  0.7377695, 0.74378943, 0.74976104, 0.7556855, 0.76156384, 0.76739717, 0.7731865, 0.77893275, 0.784637, 0.7903,
];

function multiplier(level: number): number {
  const whole = (at: number): number => MULTIPLIERS_TO_LEVEL_40[Math.max(1, at) - 1] ?? 0.7903 + (at - 40) * 0.005;
  return Math.sqrt((whole(Math.floor(level)) ** 2 + whole(Math.ceil(level)) ** 2) / 2);
}

const calculateCp: Helper = ([stats, level = 25, attack = 15, defense = 15, stamina = 15]) => {
  if (stats === undefined) return undefined;
  const stat = (name: string, bonus: unknown): number =>
    (numberOf(property(stats, name)) + numberOf(bonus)) * multiplier(numberOf(level));
  const power =
    stat('baseAttack', attack) * Math.sqrt(stat('baseDefense', defense)) * Math.sqrt(stat('baseStamina', stamina));
  return Math.max(10, Math.floor(power / 10));
};

// The price of half a level: stardust for each two levels from 1, and candy from the level in the key onwards.
// prettier-ignore
const STARDUST = [
  200, 400, 600, 800, 1000, 1300, 1600, 1900, 2200, 2500, 3000, 3500, 4000, 4500, 5000,
  6000, 7000, 8000, 9000, 10_000, 11_000, 12_000, 13_000, 14_000, 15_000,
];
const CANDY = Object.entries({ 1: 1, 11: 2, 21: 3, 26: 4, 31: 6, 33: 8, 35: 10, 37: 12, 39: 15, 40: 0 });
const XL_CANDY = Object.entries({ 40: 10, 42: 12, 44: 15, 46: 17, 48: 20 });
const TOP_LEVEL = 50;

const getPowerUpCost: Helper = ([from, to]) => {
  const cost = { stardust: 0, candy: 0, xlCandy: 0 };
  for (let level = Math.max(1, numberOf(from)); level < Math.min(TOP_LEVEL, numberOf(to)); level += 0.5) {
    const priceIn = (steps: [string, number][]): number =>
      steps.findLast(([start]) => Number(start) <= level)?.[1] ?? 0;
    cost.stardust += STARDUST[Math.floor((level - 1) / 2)] ?? 0;
    cost.candy += priceIn(CANDY);
    cost.xlCandy += priceIn(XL_CANDY);
  }
  return cost;
};

export function typeEmoji(tables: Tables, type: unknown): string {
  return textOf(rowOf(tables, 'emoji', `type-${textOf(type).toLowerCase()}`));
}

/** Without a row, a thing goes by its number. */
export function nameIn(tables: Tables, table: string, id: unknown, column = 'name'): string {
  return textOf(columnOf(rowOf(tables, table, id), column)) || (numberOf(id) > 0 ? `#${textOf(id)}` : '');
}

export function describePokemon(tables: Tables, id: unknown, form?: unknown): Record<string, unknown> {
  const [species, variant] = [rowOf(tables, 'pokemon', id), rowOf(tables, 'forms', form)];
  const trait = (column: string): unknown => columnOf(variant, column) ?? columnOf(species, column);
  const names = (suffix: string): Record<string, string> => {
    const name = nameIn(tables, 'pokemon', id, `name${suffix}`);
    const formName = textOf(columnOf(variant, `name${suffix}`));
    const isPlain = ['', 'Normal', 'Unset'].includes(textOf(columnOf(variant, 'nameEng')));
    return {
      [`name${suffix}`]: name,
      [`formName${suffix}`]: formName,
      [`fullName${suffix}`]: isPlain ? name : `${name} ${formName}`,
    };
  };
  const types = [trait('types') ?? []].flat();
  return {
    ...names(''),
    ...names('Eng'),
    typeName: types.map(textOf).join(', '),
    emojiString: types.map((type) => typeEmoji(tables, type)).join(''),
    baseStats: trait('baseStats'),
    color: trait('color'),
  };
}

function inEachLanguage(name: string, make: (suffix: string) => Helper): Record<string, Helper> {
  return Object.fromEntries(['', 'Eng', 'Alt'].map((suffix) => [name + suffix, make(suffix)]));
}

function namesFrom(table: string): (suffix: string) => Helper {
  return (suffix) =>
    ([id], { tables }) =>
      nameIn(tables, table, id, `name${suffix}`);
}

export const GAME_HELPERS: Readonly<Record<string, Helper>> = {
  calculateCp,
  getPowerUpCost,
  pokemon: ([id, form], { tables }) => describePokemon(tables, id, form),
  pokemonBaseStats: ([id, form], { tables }) => describePokemon(tables, id, form).baseStats,
  translateAlt: ([text], { tables }) => rowOf(tables, 'translations', text) ?? text,
  ...inEachLanguage('pokemonName', namesFrom('pokemon')),
  ...inEachLanguage('pokemonForm', namesFrom('forms')),
  ...inEachLanguage('moveName', namesFrom('moves')),
  ...inEachLanguage('moveType', (suffix) => ([id], { tables }) => {
    const move = rowOf(tables, 'moves', id);
    return columnOf(move, `type${suffix}`) ?? columnOf(move, 'type');
  }),
  ...inEachLanguage(
    'moveEmoji',
    () =>
      ([id], { tables }) =>
        typeEmoji(tables, columnOf(rowOf(tables, 'moves', id), 'type')),
  ),
};
