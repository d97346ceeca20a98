// Templates are evaluated from their syntax tree, never compiled to JavaScript as Handlebars would. That way each
// step is counted, no template can reach a prototype, and values stay apart from the text around them.
import { isObject } from '../base/json.ts';
import { Budget, MAX_NESTING, templateError } from './budget.ts';
import {
  parseTemplate,
  partialsIn,
  type Block,
  type Call,
  type Expression,
  type Inclusion,
  type Node,
  type Path,
} from './syntax.ts';
import type { Tables } from './tables.ts';
import { isTruthy, joinSpans, Markup, property, textOf, type Span } from './values.ts';

export interface RenderOptions {
  partials?: ReadonlyMap<string, Template>;
  tables?: Tables;
  /** Shared by the fields of one message. */
  budget?: Budget;
}

/** Both ways to render throw a `PermanentError` at a limit or a missing partial. An unknown variable is empty. */
export interface Template {
  readonly nodes: readonly Node[];
  readonly partialNames: readonly string[];
  /** Plain text, with nothing escaped. */
  render(variables: unknown, options?: RenderOptions): string;
  spans(variables: unknown, options?: RenderOptions): Span[];
}

interface Loop {
  values: { key: string | number; index: number; first: boolean; last: boolean };
  outer?: Loop;
}

interface Scope {
  context: unknown;
  parent?: Scope;
  loop?: Loop;
  /** From `as |item index|`. */
  parameters?: ReadonlyMap<string, unknown>;
}

const LOOP_ALIASES: Readonly<Record<string, string>> = { isFirst: 'first', isLast: 'last' };

function enter(scope: Scope, context: unknown, bindings: [string, unknown][] = []): Scope {
  return {
    context,
    // As in Handlebars, `../` skips a block that kept its context.
    parent: context === scope.context ? scope.parent : scope,
    loop: scope.loop,
    parameters: bindings.length > 0 ? new Map([...(scope.parameters ?? []), ...bindings]) : scope.parameters,
  };
}

function bind({ parameters }: Block, ...values: unknown[]): [string, unknown][] {
  return values.slice(0, parameters.length).map((value, index) => [parameters[index] ?? '', value]);
}

/** What a block does with its value. */
function mannerOf({ head }: Block, value: unknown): 'skip' | 'stay' | 'enter' | 'loop' {
  const helper = head.kind === 'call' ? head.helper : undefined;
  // Go's `$name := value`.
  if (helper === 'let') return 'stay';
  if (isTruthy(value) === (helper === 'unless')) return 'skip';
  if (helper === 'each' || helper === 'forEach') return 'loop';
  if (helper === 'with') return 'enter';
  if (helper === 'if' || helper === 'unless' || value === true) return 'stay';
  return Array.isArray(value) ? 'loop' : 'enter';
}

class Evaluation {
  readonly spans: Span[] = [];
  readonly #root: unknown;
  readonly #options: RenderOptions;
  readonly #budget: Budget;
  #depth = 0;

  constructor(root: unknown, options: RenderOptions) {
    this.#root = root;
    this.#options = options;
    this.#budget = options.budget ?? new Budget();
  }

  run(nodes: readonly Node[], scope: Scope): void {
    if (++this.#depth > 2 * MAX_NESTING) throw templateError('partials include each other without end');
    this.#budget.spend(1 + nodes.length + (scope.parameters?.size ?? 0));
    for (const node of nodes) {
      if (node.kind === 'text') this.#write(node.text, false);
      else if (node.kind === 'print') this.#print(this.#evaluate(node.value, scope));
      else if (node.kind === 'block') this.#block(node, scope);
      else this.#include(node, scope);
    }
    this.#depth--;
  }

  #write(text: string, isValue: boolean): void {
    this.#budget.write(text);
    // An empty value still parts the markers on either side of it.
    if (isValue || text !== '') this.spans.push({ text, isValue });
  }

  #print(value: unknown): void {
    this.#budget.read(value);
    this.#write(textOf(value), !(value instanceof Markup));
  }

  #evaluate(expression: Expression, scope: Scope): unknown {
    this.#budget.spend();
    if (expression.kind === 'literal') return expression.value;
    if (expression.kind === 'call') return this.#call(expression, scope);
    this.#budget.spend(expression.parts.length + expression.up);
    return expression.parts.slice(1).reduce(property, this.#start(expression, scope));
  }

  /** The value of a path's first part. */
  #start({ parts: [name], up, from }: Path, scope: Scope): unknown {
    let [{ loop }, holder]: [Scope, Scope | undefined] = [scope, scope];
    for (let level = 0; level < up; level++) [loop, holder] = [loop?.outer, holder?.parent];
    if (name === undefined) return holder?.context;
    if (from === 'loop') return name === 'root' ? this.#root : property(loop?.values, name);
    if (from === 'name' && scope.parameters?.has(name)) return scope.parameters.get(name);
    const value = property(holder?.context, name);
    return value === undefined && loop ? property(loop.values, textOf(property(LOOP_ALIASES, name))) : value;
  }

  #named(named: Call['named'], scope: Scope): Record<string, unknown> {
    return Object.fromEntries(named.map(([name, value]) => [name, this.#evaluate(value, scope)]));
  }

  #call(call: Call, scope: Scope): unknown {
    const args = call.args.map((arg) => this.#evaluate(arg, scope));
    if (!call.apply) return args[0];
    this.#budget.read(args);
    return call.apply(args, { named: this.#named(call.named, scope), tables: this.#options.tables ?? {} });
  }

  #block(block: Block, scope: Scope): void {
    const value = this.#evaluate(block.head, scope);
    if (isObject(value)) this.#budget.spend(Object.keys(value).length / 8);
    const manner = mannerOf(block, value);
    if (manner === 'skip') this.run(block.otherwise, scope);
    else if (manner === 'loop') this.#loop(block, value, scope);
    else this.run(block.body, enter(scope, manner === 'enter' ? value : scope.context, bind(block, value)));
  }

  #loop(block: Block, collection: unknown, scope: Scope): void {
    if (!Array.isArray(collection) && !isObject(collection)) {
      this.run(block.otherwise, scope);
      return;
    }
    const entries = Array.isArray(collection) ? [...collection.entries()] : Object.entries(collection);
    for (const [index, [key, item]] of entries.entries()) {
      const values = { key, index, first: index === 0, last: index === entries.length - 1 };
      this.run(block.body, { ...enter(scope, item, bind(block, item, key)), loop: { values, outer: scope.loop } });
    }
  }

  #include(inclusion: Inclusion, scope: Scope): void {
    const name = textOf(this.#evaluate(inclusion.name, scope));
    const partial = this.#options.partials?.get(name);
    if (!partial) throw templateError(`there is no partial "${name.slice(0, 100)}"; add it to the partials`);
    let context = inclusion.context ? this.#evaluate(inclusion.context, scope) : scope.context;
    if (inclusion.named.length > 0) {
      const inherited = isObject(context) ? context : {};
      this.#budget.spend(Object.keys(inherited).length / 8);
      context = { ...inherited, ...this.#named(inclusion.named, scope) };
    }
    this.run(partial.nodes, enter(scope, context));
  }
}

export function templateOf(nodes: readonly Node[]): Template {
  const spans = (variables: unknown, options: RenderOptions = {}): Span[] => {
    const evaluation = new Evaluation(variables, options);
    evaluation.run(nodes, { context: variables });
    return evaluation.spans;
  };
  return {
    nodes,
    partialNames: partialsIn(nodes),
    spans,
    render: (variables, options) => joinSpans(spans(variables, options)),
  };
}

/** Throws a `PermanentError` that gives the line, for bad syntax or an unknown helper. */
export function compileTemplate(source: string): Template {
  return templateOf(parseTemplate(source));
}
