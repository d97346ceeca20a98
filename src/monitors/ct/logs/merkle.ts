// The Merkle tree of RFC 6962, kept as its right edge: enough to extend it and to work out its root.
import { hash } from 'node:crypto';

export const HASH_BYTES = 32;

const LEAF = Buffer.of(0);
const NODE = Buffer.of(1);

export interface TreeEdge {
  size: number;
  /** The roots of its complete subtrees, largest first, in base64. */
  edge: string[];
}

export function leafHash(...leaf: Buffer[]): Buffer {
  return hash('sha256', Buffer.concat([LEAF, ...leaf]), 'buffer');
}

function nodeHash(left: Buffer, right: Buffer): Buffer {
  return hash('sha256', Buffer.concat([NODE, left, right]), 'buffer');
}

/** The tree with more leaves, or with more subtrees of `span` leaves each. */
export function extend(tree: TreeEdge, hashes: readonly Buffer[], span = 1): TreeEdge {
  const edge: Buffer[] = tree.edge.map((node) => Buffer.from(node, 'base64'));
  let { size } = tree;
  for (let node of hashes) {
    // Sizes pass 2^31, so no bit operators.
    for (let count = size / span; count % 2 === 1; count = (count - 1) / 2)
      node = nodeHash(edge.pop() ?? Buffer.alloc(0), node);
    edge.push(node);
    size += span;
  }
  return { size, edge: edge.map((node) => node.toString('base64')) };
}

export function rootOf({ edge }: TreeEdge): Buffer {
  if (edge.length === 0) return hash('sha256', '', 'buffer');
  return edge.map((node): Buffer => Buffer.from(node, 'base64')).reduceRight((right, left) => nodeHash(left, right));
}
