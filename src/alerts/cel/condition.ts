import { EvaluationError, ParseError, TypeError as CelTypeError, type ASTNode } from '@marcbachmann/cel-js';
import type { ModuleName } from '../../api/event.ts';
import { messageOf, PermanentError } from '../../base/errors.ts';
import { closest, truncate } from '../../base/text.ts';
import { meterFor } from './meter.ts';
import { descendantsOf, requirementsOf, type Requirement } from './syntax.ts';
import { SCOPES, TYPE_VARIABLE, type Variables } from './variables.ts';

const MAX_DETAIL_LENGTH = 600;

export interface Condition {
  /** Undefined if the answer hangs on a variable that is not known yet. Throws a `ConditionError` if there is none. */
  test(variables: Variables): boolean | undefined;
  requirements: Requirement[];
}

export class ConditionError extends PermanentError {
  /** Both from 1. */
  readonly line: number;
  readonly column: number;

  constructor(source: string, offset: number, detail: string) {
    const before = source.slice(0, offset).split('\n');
    const column = (before.at(-1)?.length ?? 0) + 1;
    const place = source.trimEnd().includes('\n') ? `line ${before.length}, column ${column}` : `column ${column}`;
    super('InvalidCondition', `${place}: ${truncate(detail, MAX_DETAIL_LENGTH)}`);
    this.line = before.length;
    this.column = column;
  }
}

type CelError = ParseError | CelTypeError | EvaluationError;

function adviceFor(error: CelError, module: ModuleName): string {
  if (error instanceof EvaluationError) {
    if (error.code === 'unknown_variable') return '; this event lacks it, so test has(payload.NAME) first';
    return error.code === 'no_such_key' ? '; this event lacks it, so test it with has() first' : '';
  }
  if (error.code !== 'unknown_variable') return '';
  const known = [...SCOPES[module].types.keys()];
  const meant = closest(String(error.node?.args), known);
  return meant ? `; did you mean ${meant}?` : `; module ${module} has ${known.join(', ')}`;
}

function explain(error: unknown, source: string, module: ModuleName): ConditionError {
  if (error instanceof ConditionError) return error;
  if (!(error instanceof ParseError || error instanceof CelTypeError || error instanceof EvaluationError))
    return new ConditionError(source, 0, messageOf(error));
  return new ConditionError(source, error.range?.start ?? 0, error.summary + adviceFor(error, module));
}

function renameTypeVariable(root: ASTNode): void {
  for (const node of descendantsOf(root))
    if (node.op === 'id' && node.args === 'type') Object.assign(node, { args: TYPE_VARIABLE });
}

function compile(module: ModuleName, source: string): Condition {
  const { environment, types } = SCOPES[module];
  const evaluate = environment.parse(source);
  const requirements = requirementsOf(evaluate.ast);
  if (types.has('type')) renameTypeVariable(evaluate.ast);
  const { type = 'dyn', error } = evaluate.check();
  if (error) throw error;
  if (type !== 'bool' && type !== 'dyn')
    throw new ConditionError(source, 0, `a condition must be true or false, and this is of type ${type}; compare it`);
  const meter = meterFor(evaluate.ast);

  return {
    requirements,
    test(variables) {
      try {
        meter?.open(variables);
        const result: unknown = evaluate(variables);
        // `||` and `exists` may swallow the meter's error.
        if (meter?.isExceeded) throw meter.exceeded;
        if (typeof result !== 'boolean') throw new Error('the result is neither true nor false');
        return result;
      } catch (cause) {
        if (cause instanceof EvaluationError && cause.node?.op === 'id' && variables.isPending(cause.node.args))
          return undefined;
        throw explain(cause, source, module);
      }
    },
  };
}

/** Parses and type-checks CEL against a module's variables, or throws a `ConditionError` with the column. */
export function compileCondition(module: ModuleName, source: string): Condition {
  try {
    return compile(module, source);
  } catch (cause) {
    throw explain(cause, source, module);
  }
}
