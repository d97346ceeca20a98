import type { Position } from '../api/event.ts';
import type { MessageSet } from './dts/message-set.ts';

/** All that rendering needs besides the dispatch. Rendering does no I/O. */
export interface RenderContext {
  messages: MessageSet;
  organization: string;
  /** Epoch milliseconds. */
  now: number;
  /** Where `distance` and `bearing` are measured from. */
  origin?: Position;
}

export interface Rendered<Part> {
  /** Each is one request, and within the platform's limits. Never empty. */
  parts: Part[];
  warnings: string[];
}
