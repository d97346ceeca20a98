import { isObject } from '../base/json.ts';
import { property, textOf } from './values.ts';

/** The user's look-up tables, by name and then by key. */
export type Tables = Readonly<Record<string, Readonly<Record<string, unknown>>>>;

export function rowOf(tables: Tables, table: string, key: unknown): unknown {
  return property(property(tables, table), textOf(key));
}

/** A row of game data is a name, or a map with `name` and more. */
export function columnOf(row: unknown, column: string): unknown {
  if (!isObject(row)) return column.startsWith('name') ? row : undefined;
  return property(row, column) ?? (column.startsWith('name') ? property(row, 'name') : undefined);
}
