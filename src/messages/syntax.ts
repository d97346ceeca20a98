// Handlebars' own parser, narrowed to a tree that the evaluator can trust.
import Handlebars from 'handlebars';
import { MAX_TEMPLATE_LENGTH } from '../api/messages.ts';
import { BelfryError, messageOf } from '../base/errors.ts';
import { closest, truncate } from '../base/text.ts';
import { MAX_NESTING, templateError } from './budget.ts';
import type { Helper } from './helpers/helper.ts';
import { CONTROL_HELPERS, HELPERS } from './helpers/index.ts';

export interface Path {
  kind: 'path';
  parts: string[];
  /** How many times `../`. */
  up: number;
  /** `@index` is `loop`, `this.x` and `../x` are `context`, and a bare `x` may also be a block's parameter. */
  from: 'loop' | 'context' | 'name';
}

export interface Call {
  kind: 'call';
  helper: string;
  /** Absent for those that steer the evaluation, such as `if`. */
  apply?: Helper;
  args: Expression[];
  named: [string, Expression][];
}

export type Expression = Path | Call | { kind: 'literal'; value: unknown };

export interface Block {
  kind: 'block';
  head: Expression;
  parameters: string[];
  body: Node[];
  otherwise: Node[];
}

export interface Inclusion {
  kind: 'partial';
  name: Expression;
  context?: Expression;
  named: Call['named'];
}

export type Node = { kind: 'text'; text: string } | { kind: 'print'; value: Expression } | Block | Inclusion;

interface Invocation extends hbs.AST.Node {
  path: hbs.AST.Expression;
  params: hbs.AST.Expression[];
  hash?: hbs.AST.Hash;
}

const MAX_BLANK_RUN = 500;

function refuse({ loc }: hbs.AST.Node, message: string): Error {
  return templateError(`line ${loc.start.line}, column ${loc.start.column + 1}: ${message}`);
}

function pathOf({ data, depth, parts, original }: hbs.AST.PathExpression): Path {
  const isScoped = /^\.|^this\b/.test(original);
  return { kind: 'path', parts, up: depth, from: data ? 'loop' : isScoped ? 'context' : 'name' };
}

function expressionOf(node: hbs.AST.Expression): Expression {
  if (node.type === 'PathExpression') return pathOf(node as hbs.AST.PathExpression);
  if (node.type === 'SubExpression') return invocationOf(node as hbs.AST.SubExpression, false);
  return { kind: 'literal', value: 'value' in node ? node.value : undefined };
}

function namedOf(hash: hbs.AST.Hash | undefined): Call['named'] {
  return (hash?.pairs ?? []).map(({ key, value }) => [key, expressionOf(value)]);
}

function spellingOf(node: hbs.AST.Expression): string {
  return 'original' in node ? String(node.original) : '';
}

/** No helper works without arguments, so `{{length}}` and `{{first}}` are variables like any other. */
function invocationOf(node: Invocation, isBlock: boolean): Expression {
  const helper = spellingOf(node.path);
  if (node.params.length === 0 && !node.hash) {
    if (isBlock && CONTROL_HELPERS.has(helper)) throw refuse(node, `${helper} needs a value, as in {{#${helper} x}}`);
    const head = expressionOf(node.path);
    return head.kind === 'literal' ? { kind: 'path', parts: [helper], up: 0, from: 'name' } : head;
  }
  if (CONTROL_HELPERS.has(helper)) {
    if (!isBlock) throw refuse(node, `${helper} is a block; write {{#${helper} …}}…{{/${helper}}}`);
    if (node.params.length !== 1) throw refuse(node, `${helper} takes one value; put a helper's call in parentheses`);
  } else if (!HELPERS.has(helper)) {
    const meant = closest(helper, [...HELPERS.keys(), ...CONTROL_HELPERS]);
    throw refuse(node, `there is no helper "${truncate(helper, 60)}"${meant ? `; did you mean ${meant}?` : ''}`);
  }
  const args = node.params.map((param) => expressionOf(param));
  return { kind: 'call', helper, apply: HELPERS.get(helper), args, named: namedOf(node.hash) };
}

function blockOf(node: hbs.AST.BlockStatement): Block {
  const { program, inverse } = node as Partial<hbs.AST.BlockStatement>;
  return {
    kind: 'block',
    head: invocationOf(node, true),
    parameters: program?.blockParams ?? [],
    body: nodesOf(program),
    otherwise: nodesOf(inverse),
  };
}

function inclusionOf({ name, params: [context], hash }: hbs.AST.PartialStatement): Inclusion {
  return {
    kind: 'partial',
    name: name.type === 'SubExpression' ? expressionOf(name) : { kind: 'literal', value: spellingOf(name) },
    context: context && expressionOf(context),
    named: namedOf(hash),
  };
}

function nodesOf(program: hbs.AST.Program | undefined): Node[] {
  return (program?.body ?? []).flatMap((node): Node | Node[] => {
    switch (node.type) {
      case 'ContentStatement':
        return { kind: 'text', text: (node as hbs.AST.ContentStatement).value };
      case 'MustacheStatement':
        return { kind: 'print', value: invocationOf(node as hbs.AST.MustacheStatement, false) };
      case 'BlockStatement':
        return blockOf(node as hbs.AST.BlockStatement);
      case 'PartialStatement': {
        const partial = node as hbs.AST.PartialStatement;
        return [{ kind: 'text', text: partial.indent || '' }, inclusionOf(partial)];
      }
      case 'CommentStatement':
        return [];
      default:
        throw refuse(node, 'decorators and partial blocks are not supported; use a partial, as in {{> name}}');
    }
  });
}

/** The parser draws its errors over four lines, the last of which lists tokens by their internal names. */
function explain(error: unknown): string {
  const [first = '', excerpt, , expectation = ''] = messageOf(error).split('\n');
  const [, line] = /error on line (\d+)/.exec(first) ?? [];
  if (line === undefined) return truncate(first, 200).replace(/^(.*) - (\d+):\d+$/, 'line $2: $1');
  const why = expectation.endsWith("got 'EOF'") ? 'a block or {{ is never closed' : 'is not valid Handlebars';
  return `line ${line}: ${why}, near "${excerpt ?? ''}"`;
}

/** The generated parser, which Handlebars exports but does not type. */
interface Grammar {
  terminals_: Record<number, string | undefined>;
  lexer: { setInput(source: string): void; lex(): number | string };
}

/** Ends at text that cannot be read, which the parser then reports. */
function* tokensOf(source: string): Generator<string> {
  const { lexer, terminals_: names } = (Handlebars as unknown as { Parser: Grammar }).Parser;
  lexer.setInput(source);
  try {
    for (let name; (name = names[Number(lexer.lex())]) !== undefined && name !== 'EOF';) yield name;
  } catch {
    return;
  }
}

/** The parser takes quadratic time over deep nesting and long runs of white space, so it is spared both. */
function checkShape(source: string): void {
  if (source.match(/\s+/g)?.some((run) => run.length > MAX_BLANK_RUN))
    throw templateError(`has more than ${MAX_BLANK_RUN} blanks in a row; remove them`);
  const open: number[] = [];
  let depth = 0;
  for (const name of tokensOf(source)) {
    if (/^OPEN_(BLOCK|INVERSE|PARTIAL_BLOCK|SEXPR)$/.test(name)) open.push(depth++);
    else if (name === 'OPEN_INVERSE_CHAIN') depth++;
    else if (name === 'OPEN_ENDBLOCK' || name === 'CLOSE_SEXPR') depth = open.pop() ?? 0;
    if (depth > MAX_NESTING) throw templateError(`is nested more than ${MAX_NESTING} deep`);
  }
}

export function parseTemplate(source: string): Node[] {
  if (source.length > MAX_TEMPLATE_LENGTH)
    throw templateError(`is longer than ${MAX_TEMPLATE_LENGTH} characters; split it into partials`);
  if (!source.includes('{{')) return [{ kind: 'text', text: source }];
  try {
    checkShape(source);
    return nodesOf(Handlebars.parse(source));
  } catch (error) {
    throw error instanceof BelfryError ? error : templateError(explain(error));
  }
}

/** The partials that a template names outright. */
export function partialsIn(nodes: readonly Node[]): string[] {
  return nodes.flatMap((node) => {
    if (node.kind === 'block') return [...partialsIn(node.body), ...partialsIn(node.otherwise)];
    return node.kind === 'partial' && node.name.kind === 'literal' ? String(node.name.value) : [];
  });
}
