// The everyday part of Go's text/template, parsed into the tree that Handlebars templates run from.
import { closest, truncate } from '../../base/text.ts';
import { MAX_NESTING, templateError } from '../budget.ts';
import { templateOf, type Template } from '../handlebars.ts';
import type { Block, Call, Expression, Node } from '../syntax.ts';
import { GO_FUNCTIONS, goText } from './go-functions.ts';

const ACTION = /\{\{(-\s)?(?: ?\/\*[^]*?\*\/ ??|(?! ?\/\*)((?:"(?:[^"\\\n]|\\.)*"|`[^`]*`|[^"`])*?))(\s-)?\}\}/y;
const TOKEN = /"(?:[^"\\]|\\.)*"|`[^`]*`|:=|[()|,]|[^\s()|,:"`]+|\S/g;
const BLOCKS: ReadonlyMap<string, string> = new Map(Object.entries({ if: 'if', with: 'with', range: 'each' }));
const CONSTANTS: ReadonlyMap<string, unknown> = new Map(Object.entries({ true: true, false: false, nil: undefined }));

interface Action {
  tokens: string[];
  line: number;
}

function scan(source: string): (string | Action)[] {
  const items: (string | Action)[] = [];
  const action = new RegExp(ACTION);
  let [done, line, trimNext] = [0, 1, false];
  for (let start = source.indexOf('{{'); ; start = source.indexOf('{{', done)) {
    const before = source.slice(done, start < 0 ? undefined : start);
    const text = trimNext ? before.trimStart() : before;
    if (start < 0) return [...items, text];
    line += before.split('\n').length - 1;
    action.lastIndex = start;
    const match = action.exec(source);
    if (!match) throw templateError(`line ${line}: {{ or a quote is never closed`);
    items.push(match[1] ? text.trimEnd() : text);
    if (match[2] !== undefined) items.push({ tokens: match[2].match(TOKEN) ?? [], line });
    line += match[0].split('\n').length - 1;
    [done, trimNext] = [action.lastIndex, match[3] !== undefined];
  }
}

function control(helper: string, value: Expression): Call {
  return { kind: 'call', helper, args: [value], named: [] };
}

class Parser {
  readonly #items: (string | Action)[];
  #tokens: string[] = [];
  #line = 1;

  constructor(source: string) {
    this.#items = scan(source).reverse();
  }

  parse(): Node[] {
    const nodes = this.#list([], 0);
    if (this.#tokens.length > 0)
      throw this.#error(`{{${this.#tokens.join(' ')}}} has no block to belong to; remove it`);
    return nodes;
  }

  #error(message: string): Error {
    return templateError(`line ${this.#line}: ${truncate(message, 300)}`);
  }

  #take(token: string): boolean {
    return this.#tokens[0] === token && this.#tokens.shift() !== undefined;
  }

  /** Stops at `else` or `end`, which it leaves in the tokens. `names` are the variables in scope. */
  #list(names: readonly string[], depth: number): Node[] {
    const nodes: Node[] = [];
    for (let item; (item = this.#items.pop()) !== undefined;) {
      if (typeof item === 'string') {
        nodes.push({ kind: 'text', text: item });
        continue;
      }
      ({ tokens: this.#tokens, line: this.#line } = item);
      const [first = '', second] = this.#tokens;
      if (first === 'else' || first === 'end') break;
      if (second === ':=') return [...nodes, this.#declaration(names, depth + 1)];
      nodes.push(BLOCKS.has(first) ? this.#block(names, depth + 1) : this.#print(names, depth));
    }
    return nodes;
  }

  #print(names: readonly string[], depth: number): Node {
    const value = control('print', this.#whole(names, depth));
    return {
      kind: 'print',
      value: { ...value, apply: ([printed]) => (Array.isArray(printed) ? goText(printed) : printed) },
    };
  }

  #declaration(names: readonly string[], depth: number): Block {
    const parameters = this.#parameters();
    const head = control('let', this.#whole(names, depth));
    return { kind: 'block', head, parameters, body: this.#list([...names, ...parameters], depth), otherwise: [] };
  }

  /** Go names the index first, and Handlebars the item. */
  #parameters(): string[] {
    const declared = this.#tokens
      .splice(0, this.#tokens.indexOf(':=') + 1)
      .filter((token) => token !== ',' && token !== ':=');
    if (declared.some((name) => !/^\$\w+$/.test(name))) throw this.#error('a variable is written like $name');
    return declared.reverse();
  }

  #block(names: readonly string[], depth: number): Block {
    const [keyword = '', line] = [this.#tokens.shift(), this.#line];
    const parameters = this.#parameters();
    const head = control(BLOCKS.get(keyword) ?? '', this.#whole(names, depth));
    const block: Block = {
      kind: 'block',
      head,
      parameters,
      body: this.#list([...names, ...parameters], depth),
      otherwise: [],
    };
    if (this.#take('else')) {
      if (BLOCKS.has(this.#tokens[0] ?? '')) return { ...block, otherwise: [this.#block(names, depth + 1)] };
      block.otherwise = this.#list(names, depth);
    }
    if (!this.#take('end') || this.#tokens.length > 0)
      throw templateError(`line ${line}: {{${keyword}}} needs its {{end}}`);
    return block;
  }

  #whole(names: readonly string[], depth: number): Expression {
    const value = this.#pipeline(names, depth);
    if (this.#tokens.length > 0) throw this.#error(`did not expect ${this.#tokens.join(' ')}`);
    return value;
  }

  #pipeline(names: readonly string[], depth: number, piped: Expression[] = []): Expression {
    if (depth > MAX_NESTING) throw this.#error(`is nested more than ${MAX_NESTING} deep`);
    const [helper = ''] = this.#tokens;
    const apply = GO_FUNCTIONS.get(helper);
    let value: Expression;
    if (apply && this.#take(helper)) {
      const args: Expression[] = [];
      while (!['|', ')', undefined].includes(this.#tokens[0])) args.push(this.#operand(names, depth));
      value = { kind: 'call', helper, apply, args: [...args, ...piped], named: [] };
    } else {
      value = this.#operand(names, depth);
      if (piped.length > 0) throw this.#error(`only a function can follow |, and ${helper} is none`);
    }
    return this.#take('|') ? this.#pipeline(names, depth + 1, [value]) : value;
  }

  #operand(names: readonly string[], depth: number): Expression {
    const token = this.#tokens.shift();
    if (token === undefined) throw this.#error('a value is missing');
    if (token === '(') {
      const value = this.#pipeline(names, depth + 1);
      if (!this.#take(')')) throw this.#error('a ( is never closed');
      return value;
    }
    const [root = '', ...fields] = token.split('.');
    const parts = fields.filter(Boolean);
    if (root === '') return { kind: 'path', parts, up: 0, from: 'context' };
    if (root === '$') return { kind: 'path', parts: ['root', ...parts], up: 0, from: 'loop' };
    if (names.includes(root)) return { kind: 'path', parts: [root, ...parts], up: 0, from: 'name' };
    return { kind: 'literal', value: this.#constant(token) };
  }

  #constant(token: string): unknown {
    if (CONSTANTS.has(token)) return CONSTANTS.get(token);
    if (/^-?\d+(\.\d+)?$/.test(token)) return Number(token);
    if (token.startsWith('`')) return token.slice(1, -1);
    if (token.startsWith('"'))
      return token
        .slice(1, -1)
        .replace(/\\(.)/g, (_escape, letter: string) => ({ n: '\n', t: '\t' })[letter] ?? letter);
    if (token.startsWith('$')) throw this.#error(`${token} is not declared`);
    const meant = closest(token, [...GO_FUNCTIONS.keys(), ...BLOCKS.keys()]);
    throw this.#error(
      `there is no function "${token}"; ${meant ? `did you mean ${meant}?` : `a variable starts with a dot, as in {{.${token}}}`}`,
    );
  }
}

/** Throws a `PermanentError` that gives the line. */
export function compileGoTemplate(source: string): Template {
  return templateOf(new Parser(source).parse());
}
