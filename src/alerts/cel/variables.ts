// What a condition can name in each module.
import { Environment } from '@marcbachmann/cel-js';
import type { z } from 'zod';
import { MODULE_NAMES, type ModuleName } from '../../api/event.ts';
import type { JsonObject } from '../../base/json.ts';
import { MODULES } from '../modules.ts';
import { convertUntyped, declareType, isOpen, type CelType } from './types.ts';

const LIMITS = { maxAstNodes: 4000, maxDepth: 64, maxListElements: 2000, maxMapEntries: 2000 };

/** CEL has a constant named `type`, so the variable of that name is declared under this one. */
export const TYPE_VARIABLE = '__type';

export interface Scope {
  environment: Environment;
  types: ReadonlyMap<string, CelType>;
}

/** Every number in free-form JSON is a double, and nobody expects `count + 1` to fail for that. */
function allowMixedArithmetic(environment: Environment): void {
  const operators: Record<string, (a: number, b: number) => number> = {
    '+': (a, b) => a + b,
    '-': (a, b) => a - b,
    '*': (a, b) => a * b,
    '/': (a, b) => a / b,
    '%': (a, b) => a % b,
  };
  for (const [operator, apply] of Object.entries(operators)) {
    const handler = (a: number | bigint, b: number | bigint): number => apply(Number(a), Number(b));
    environment.registerOperator(`double ${operator} int: double`, handler);
    environment.registerOperator(`int ${operator} double: double`, handler);
  }
}

function scopeOf(module: ModuleName): Scope {
  const schema = MODULES[module].data as z.ZodObject;
  const environment = new Environment({
    unlistedVariablesAreDyn: isOpen(schema),
    homogeneousAggregateLiterals: false,
    enableOptionalTypes: true,
    limits: LIMITS,
  });
  if (isOpen(schema)) allowMixedArithmetic(environment);
  const types = new Map<string, CelType>();
  for (const [name, field] of Object.entries<z.core.$ZodType>(schema.shape)) {
    const type = declareType(environment, field, `${module}_${name}`);
    environment.registerVariable(name === 'type' ? TYPE_VARIABLE : name, type.name);
    types.set(name, type);
  }
  return { environment, types };
}

export const SCOPES = Object.fromEntries(MODULE_NAMES.map((module) => [module, scopeOf(module)])) as Readonly<
  Record<ModuleName, Scope>
>;

/** The data of one event as CEL sees it. A variable is converted when a condition first reads it. */
export class Variables extends Map<string, unknown> {
  /** The work that conditions have done on it. Those that share it also share the limit. */
  spent = 0;
  readonly #types: Scope['types'];
  readonly #data: JsonObject;

  constructor({ module, data }: { module: ModuleName; data: JsonObject }) {
    super();
    this.#types = SCOPES[module].types;
    this.#data = data;
  }

  /** A certificate's `unknown` lists the variables that await its deep scan. */
  isPending(name: string): boolean {
    const { unknown } = this.#data;
    return this.#types.has('unknown') && Array.isArray(unknown) && unknown.includes(name);
  }

  override get(name: string): unknown {
    const known = super.get(name);
    if (known !== undefined) return known;
    if (this.isPending(name)) return undefined;
    const field = name === TYPE_VARIABLE ? 'type' : name;
    const json = Object.hasOwn(this.#data, field) ? this.#data[field] : undefined;
    const type = this.#types.get(field);
    const value = type ? type.convert(json) : convertUntyped(json);
    this.set(name, value);
    return value;
  }
}
