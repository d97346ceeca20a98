// The Merkle tree of RFC 6962, kept as its right edge: enough to extend it and to work out its root.
import { hash } from 'node:crypto';

export const HASH_BYTES = 32;

const LEAF = Buffer.of(0);
const NODE = 1;

/** In base64, as cursors store it. A digest made as text also needs no buffer of its own. */
export type Hash = string;

export interface TreeEdge {
  size: number;
  /** The roots of its complete subtrees, largest first. */
  edge: Hash[];
}

export function leafHash(...leaf: Buffer[]): Hash {
  return hash('sha256', Buffer.concat([LEAF, ...leaf]), 'base64');
}

function nodeHasher(): (left: Hash, right: Hash) => Hash {
  const node = Buffer.alloc(1 + 2 * HASH_BYTES);
  return (left, right) => {
    node.fill(0)[0] = NODE;
    node.write(left, 1, HASH_BYTES, 'base64');
    node.write(right, 1 + HASH_BYTES, 'base64');
    return hash('sha256', node, 'base64');
  };
}

/** The tree with more leaves, or with more subtrees of `span` leaves each. */
export function extend(tree: TreeEdge, hashes: readonly Hash[], span = 1): TreeEdge {
  const nodeHash = nodeHasher();
  const edge = [...tree.edge];
  let { size } = tree;
  for (let node of hashes) {
    // Sizes pass 2^31, so no bit operators.
    for (let count = size / span; count % 2 === 1; count = (count - 1) / 2) node = nodeHash(edge.pop() ?? '', node);
    edge.push(node);
    size += span;
  }
  return { size, edge };
}

export function rootOf({ edge }: TreeEdge): Buffer {
  if (edge.length === 0) return hash('sha256', '', 'buffer');
  const nodeHash = nodeHasher();
  return Buffer.from(
    edge.reduceRight((right, left) => nodeHash(left, right)),
    'base64',
  );
}
