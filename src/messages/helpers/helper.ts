import type { Tables } from '../tables.ts';

export interface HelperContext {
  /** Arguments written as `name=value`. */
  named: Readonly<Record<string, unknown>>;
  tables: Tables;
}

/**
 * Every helper is a pure function, and works inline, as a subexpression and as a block.
 * A block runs if the result is truthy, and inside the result if that is a map.
 */
export type Helper = (args: readonly unknown[], context: HelperContext) => unknown;
