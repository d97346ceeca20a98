// The one shape in which everything that happens travels from a monitor or receiver to a message.
import type { z } from 'zod';
import type { JsonObject } from '../base/json.ts';
import type { ObjectKey } from './resource.ts';

export const MODULE_NAMES = ['cert', 'rdap', 'dns', 'ct', 'event'] as const;
export type ModuleName = (typeof MODULE_NAMES)[number];

/** From least to most severe. */
export const SEVERITIES = ['low', 'medium', 'high', 'critical'] as const;
export type Severity = (typeof SEVERITIES)[number];

export interface Position {
  latitude: number;
  longitude: number;
}

/** What a monitor or receiver found, before it is known whose it is and when. */
export interface Finding<Data = JsonObject> {
  /** A word within the module, such as `scan`, `change` or `raid`. Subscriptions can name it. */
  type: string;
  /** The thing that it is about, stable within its source: an address, a domain, an alert's label set. */
  subject: string;
  /** Equal for two events on one subject that are the same news. Volatile fields never go in. */
  fingerprint: string;
  /** Changes with details that belong in the history, yet are not news that a rule should repeat. */
  revision?: string;
  /**
   * A `state` holds until the next event on its subject, so it can last `for` a while, resolve, and be shown to a rule
   * or channel that arrives later. An `occurrence` happens once. `ended` is the producer's word that a state is over.
   */
  nature: 'state' | 'occurrence' | 'ended';
  position?: Position;
  /** After this time, in epoch milliseconds, it is no longer worth telling. */
  expiresAt?: number;
  /** The variables of CEL conditions and message templates. Plain JSON. */
  data: Data;
}

export interface BelfryEvent<Data = JsonObject> extends Finding<Data> {
  module: ModuleName;
  source: ObjectKey & { kind: string };
  /** Epoch milliseconds. */
  time: number;
  /** The source's namespace and `spec.areas`. Fences are added when the event is routed. */
  areas: string[];
}

export interface EventSink {
  /** Resolves once everything that the events give rise to is committed, and rejects if it could not be. */
  publish(events: readonly BelfryEvent[]): Promise<void>;
}

/** An event in words, for the built-in messages. All of it is plain text, which each destination escapes. */
export interface Notice {
  /** What is wrong and where, in one line. */
  title: string;
  /** A sentence or two of detail or advice. */
  summary?: string;
  facts: { name: string; value: string }[];
  /** By when, shown in the reader's own time zone where the destination can. */
  deadline?: { label: string; time: number };
  url?: string;
}

/** Everything that rules, messages and the docs know about one family of events. */
export interface EventModule<Data = JsonObject> {
  name: ModuleName;
  /** Types the CEL variables: `z.int()` is a CEL int and `z.number()` a double. Every field has a description. */
  data: z.ZodType<Data>;
  /** A lifelike event, for previews and test messages. */
  sample(now: number): Finding<Data>;
  describe(event: BelfryEvent<Data>): Notice;
}

/** An event that a rule matched. */
export interface Alert {
  id: number;
  rule: ObjectKey;
  severity: Severity;
  state: 'firing' | 'resolved';
  event: BelfryEvent;
}
