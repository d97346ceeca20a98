// Bounds the work of one evaluation. The evaluator has no hook for that, so this file alone reaches into its nodes.
import { EvaluationError, TypeError as CelTypeError, type ASTNode } from '@marcbachmann/cel-js';
import { RE2JS } from 're2js';
import { messageOf } from '../../base/errors.ts';
import { childrenOf, descendantsOf } from './syntax.ts';

/** A unit is about one item or 16 characters handled. */
const MAX_COST = 5_000_000;
const STEP_COST = 10;
const PATTERN_COST = 20_000;
const MAX_PATTERN_LENGTH = 2048;

/** Without any of these, the work is at most the size of the expression times that of the event. */
const COSTLY = new Set(['all', 'exists', 'exists_one', 'map', 'filter', 'bind', 'join', 'split', 'matches', 'hex']);
const ACCESSORS = new Set(['.', '.?', '[]', '[?]']);

type Evaluate = (evaluator: { run(node: ASTNode, scope: unknown): unknown }, node: ASTNode, scope: unknown) => unknown;
interface Step {
  evaluate: Evaluate;
}
type Call = Extract<ASTNode, { op: 'rcall' }>;

/** Where a checked node keeps the function that evaluates it. A macro has its own. */
function stepOf(node: ASTNode): Step {
  const { meta } = node as unknown as { meta: Step & { alternate?: ASTNode; macro?: Step } };
  return meta.alternate ? stepOf(meta.alternate) : (meta.macro ?? meta);
}

export class Meter {
  readonly exceeded = new EvaluationError('the condition takes too much work on this event; use fewer nested loops');
  #weights = new WeakMap<object, number>();
  #account = { spent: 0 };

  get isExceeded(): boolean {
    return this.#account.spent > MAX_COST;
  }

  /** Starts an evaluation, which is charged to the account. */
  open(account: { spent: number }): void {
    this.#account = account;
    this.#weights = new WeakMap();
  }

  charge(cost: number): void {
    this.#account.spent += cost;
    if (this.isExceeded) throw this.exceeded;
  }

  /** What it may take to copy or compare the value. */
  weigh(value: unknown): number {
    if (typeof value === 'string' || value instanceof Uint8Array) return 1 + value.length / 16;
    if (typeof value !== 'object' || value === null) return 1;
    let weight = this.#weights.get(value);
    if (weight === undefined) {
      weight = 1;
      for (const part of value instanceof Map ? value.values() : Object.values(value)) weight += this.weigh(part);
      this.#weights.set(value, weight);
    }
    return weight;
  }
}

function compilePattern(pattern: unknown, node: ASTNode): RE2JS {
  try {
    if (typeof pattern !== 'string') throw new Error('it must be text');
    if (pattern.length > MAX_PATTERN_LENGTH) throw new Error(`it is longer than ${MAX_PATTERN_LENGTH} characters`);
    return RE2JS.compile(pattern);
  } catch (error) {
    throw new CelTypeError(`not an RE2 pattern: ${messageOf(error)}`, node);
  }
}

/** The built-in `matches` backtracks. RE2, which CEL asks for, takes time linear in the text. */
function matchWithRe2({ args: [, receiver, [argument = receiver]] }: Call, meter: Meter): Evaluate {
  const fixed = argument.op === 'value' ? compilePattern(argument.args, argument) : undefined;
  return (evaluator, node, scope) => {
    const text = evaluator.run(receiver, scope);
    if (typeof text !== 'string') throw new EvaluationError('matches() needs text', node);
    const pattern = fixed ?? compilePattern(evaluator.run(argument, scope), argument);
    const size = pattern.programSize();
    meter.charge((fixed ? 0 : PATTERN_COST + size * STEP_COST) + (text.length * size) / 4);
    return pattern.test(text);
  };
}

/** The one function whose result can be the product of its arguments, so it pays before it allocates. */
function joinInAdvance({ args: [, receiver, [argument = receiver]] }: Call, meter: Meter): Evaluate {
  return (evaluator, node, scope) => {
    const [items, separator] = [evaluator.run(receiver, scope), evaluator.run(argument, scope)];
    if (!Array.isArray(items) || typeof separator !== 'string' || items.some((item) => typeof item !== 'string'))
      throw new EvaluationError('join() needs a list of texts and a text', node);
    meter.charge(items.length * meter.weigh(separator));
    return items.join(separator);
  };
}

function chargeFor(node: ASTNode, meter: Meter, isOnlyIndexed: boolean): void {
  const step = stepOf(node);
  let { evaluate } = step;
  if (node.op === 'rcall' && node.args[0] === 'matches') evaluate = matchWithRe2(node, meter);
  if (node.op === 'rcall' && node.args[0] === 'join' && node.args[2].length > 0) evaluate = joinInAdvance(node, meter);
  step.evaluate = (evaluator, self, scope) => {
    meter.charge(STEP_COST);
    const value = evaluate(evaluator, self, scope);
    if (!isOnlyIndexed) meter.charge(meter.weigh(value));
    return value;
  };
}

/** Makes a type-checked expression charge for its work, if it could need much. */
export function meterFor(root: ASTNode): Meter | undefined {
  const nodes = descendantsOf(root);
  if (!nodes.some((node) => node.op === '+' || (node.op === 'rcall' && COSTLY.has(node.args[0])))) return undefined;
  const meter = new Meter();
  const indexed = new Set(nodes.filter(({ op }) => ACCESSORS.has(op)).map((node) => childrenOf(node)[0]));
  for (const node of nodes) chargeFor(node, meter, indexed.has(node));
  return meter;
}
