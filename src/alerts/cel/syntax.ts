// Questions about a parsed expression.
import type { ASTNode } from '@marcbachmann/cel-js';

function isNode(value: unknown): value is ASTNode {
  return typeof value === 'object' && value !== null && 'op' in value;
}

export function childrenOf(node: ASTNode): ASTNode[] {
  return node.op === 'value' ? [] : ([node.args] as unknown[]).flat(3).filter(isNode);
}

export function descendantsOf(root: ASTNode): ASTNode[] {
  const nodes = [root];
  for (const node of nodes) nodes.push(...childrenOf(node));
  return nodes;
}

/** The expression is false whenever the field at `path` is any text but one of `values`. */
export interface Requirement {
  path: string[];
  values: string[];
}

function textOf(node: ASTNode): string | undefined {
  return node.op === 'value' && typeof node.args === 'string' ? node.args : undefined;
}

function pathOf(node: ASTNode): string[] | undefined {
  if (node.op === 'id') return [node.args];
  if (node.op !== '.' && node.op !== '[]') return undefined;
  const parent = pathOf(node.args[0]);
  const field = node.op === '.' ? node.args[1] : textOf(node.args[1]);
  return parent && field !== undefined ? [...parent, field] : undefined;
}

function requires(field: ASTNode, literals: ASTNode[]): Requirement[] {
  const path = pathOf(field);
  const values = literals.flatMap((literal) => textOf(literal) ?? []);
  return path && values.length === literals.length ? [{ path, values }] : [];
}

/** Finds the `field == "text"` and `field in ["text"]` that must all hold for the expression to be true. */
export function requirementsOf(node: ASTNode): Requirement[] {
  switch (node.op) {
    case '&&':
      return node.args.flatMap(requirementsOf);
    case '==':
      return [...requires(node.args[0], [node.args[1]]), ...requires(node.args[1], [node.args[0]])];
    case 'in':
      return node.args[1].op === 'list' ? requires(node.args[0], node.args[1].args) : [];
    default:
      return [];
  }
}
