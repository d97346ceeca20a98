// The game's few fixed words, in English. A user's table of the same name overrides them row by row.
import type { JsonObject } from '../../base/json.ts';
import { columnOf, rowOf, type Tables } from '../tables.ts';
import { textOf } from '../values.ts';

const row = (name: string, emoji = '', color?: string): JsonObject => ({ name, emoji, color });

const VOCABULARY: Tables = {
  teams: {
    0: row('Uncontested', '⚪', '#BABABA'),
    1: row('Mystic', '🔵', '#0576EE'),
    2: row('Valor', '🔴', '#F31208'),
    3: row('Instinct', '🟡', '#FFCC00'),
  },
  genders: { 1: row('male', '♂'), 2: row('female', '♀'), 3: row('genderless', '⚲') },
  sizes: { 1: 'XXS', 2: 'XS', 3: 'M', 4: 'XL', 5: 'XXL' },
  weather: {
    1: row('sunny', '☀️'),
    2: row('rain', '☔'),
    3: row('partly cloudy', '⛅'),
    4: row('cloudy', '☁️'),
    5: row('windy', '💨'),
    6: row('snow', '⛄'),
    7: row('fog', '🌫️'),
  },
  lures: {
    501: row('Normal Lure', '🌸', '#FF69B4'),
    502: row('Glacial Lure', '❄️', '#5DADE2'),
    503: row('Mossy Lure', '🌿', '#52BE80'),
    504: row('Magnetic Lure', '🧲', '#95A5A6'),
    505: row('Rainy Lure', '☔', '#2E86C1'),
    506: row('Golden Lure', '✨', '#FFD700'),
  },
  raidLevels: { 6: 'Mega', 7: 'Mega Legendary', 8: 'Ultra Beast', 9: 'Elite', 10: 'Primal' },
  displayTypes: { 7: 'Gold Stop', 8: 'Kecleon', 9: 'Showcase' },
};

export interface Term {
  name: string;
  nameEng: string;
  emoji: string;
  color: string;
}

export function termOf(tables: Tables, table: string, id: unknown): Term {
  const [own, builtIn] = [rowOf(tables, table, id), rowOf(VOCABULARY, table, id)];
  const column = (name: string): string => textOf(columnOf(own, name) ?? columnOf(builtIn, name));
  return { name: column('name'), nameEng: column('nameEng'), emoji: column('emoji'), color: column('color') };
}
