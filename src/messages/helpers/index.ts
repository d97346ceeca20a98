import { GAME_HELPERS } from './game.ts';
import type { Helper } from './helper.ts';
import { LOGIC_HELPERS } from './logic.ts';
import { NUMBER_HELPERS } from './numbers.ts';
import { TEXT_HELPERS } from './text.ts';

export const HELPERS: ReadonlyMap<string, Helper> = new Map(
  Object.entries({ ...LOGIC_HELPERS, ...NUMBER_HELPERS, ...TEXT_HELPERS, ...GAME_HELPERS }),
);

/** These steer the evaluation, so the evaluator has them itself. */
export const CONTROL_HELPERS: ReadonlySet<string> = new Set(['if', 'unless', 'with', 'each', 'forEach']);
