// Keeps a busy object from flooding the cluster with Events, by client-go's rules and figures.
import { randomBytes } from 'node:crypto';
import type { Metadata } from '../../api/resource.ts';
import { truncate } from '../../base/text.ts';
import type { ClusterEvent } from '../cluster.ts';
import { Recent } from './recent.ts';

const BURST = 25;
const REFILL_MS = 5 * 60_000;
const COMBINE_FROM = 10;
const COMBINE_WINDOW_MS = 10 * 60_000;
const MAX_REMEMBERED = 4096;
const MAX_MESSAGE_LENGTH = 1024;

/** One Event object: the first occurrence creates it, and later ones raise its count. */
export interface EventSeries extends ClusterEvent {
  name: string;
  count: number;
  firstAt: number;
  lastAt: number;
}

export class EventCorrelator {
  readonly #allowances = new Recent<{ tokens: number; at: number }>(MAX_REMEMBERED);
  readonly #similar = new Recent<{ messages: Set<string>; at: number }>(MAX_REMEMBERED);
  readonly #series = new Recent<EventSeries>(MAX_REMEMBERED);

  /** What to write, or undefined if the object has used up its allowance. A dropped event is still counted. */
  correlate({ name, uid }: Pick<Metadata, 'name' | 'uid'>, event: ClusterEvent, now: number): EventSeries | undefined {
    const topic = `${uid}/${event.type}/${event.reason}`;
    const text = truncate(event.message, MAX_MESSAGE_LENGTH);
    const isCombined = this.#countSimilar(topic, text, now) >= COMBINE_FROM;
    const key = isCombined ? topic : `${topic}/${text}`;
    const earlier = this.#series.get(key);
    const series = this.#series.set(key, {
      ...event,
      message: isCombined ? `(combined from similar events): ${text}` : text,
      name: earlier?.name ?? `${name.slice(0, 230).replace(/[.-]+$/, '')}.${randomBytes(8).toString('hex')}`,
      count: (earlier?.count ?? 0) + 1,
      firstAt: earlier?.firstAt ?? now,
      lastAt: now,
    });
    return this.#takeToken(`${uid}/${event.type}`, now) ? series : undefined;
  }

  #countSimilar(topic: string, message: string, now: number): number {
    const earlier = this.#similar.get(topic);
    const messages = earlier && now - earlier.at <= COMBINE_WINDOW_MS ? earlier.messages : new Set<string>();
    if (messages.size < COMBINE_FROM) messages.add(message);
    return this.#similar.set(topic, { messages, at: now }).messages.size;
  }

  #takeToken(key: string, now: number): boolean {
    const { tokens, at } = this.#allowances.get(key) ?? { tokens: BURST, at: now };
    const available = Math.min(BURST, tokens + (now - at) / REFILL_MS);
    this.#allowances.set(key, { tokens: available >= 1 ? available - 1 : available, at: now });
    return available >= 1;
  }
}
