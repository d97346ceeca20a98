import type { TreeEdge } from './merkle.ts';
import type { LogEntry, TreeHead } from './wire.ts';

/** The entries of a tile, and the most that are asked of any log at once. */
export const PAGE_SIZE = 256;

/** One log, of either kind. */
export interface LogReader {
  /** The newest tree head, with its signature checked. */
  head(): Promise<TreeHead>;
  /** The right edge of the tree of that size, from which it can be followed without reading what came before. */
  edge(size: number): Promise<TreeEdge>;
  /** One or more entries from `start` on, in a tree of that size. */
  entries(start: number, size: number): Promise<LogEntry[]>;
}
