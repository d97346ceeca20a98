// The contract between the outbox, which decides what goes when, and the destinations, which render and send it.
import type { Destination } from '../api/destinations.ts';
import type { KeyRef, ObjectRef } from '../api/fields.ts';
import type { Messages } from '../api/messages.ts';
import type { Kind, RawObject, Resource, ResourceType } from '../api/resource.ts';
import type { RenderContext } from '../messages/context.ts';
import type { Dispatch } from '../messages/dispatch.ts';
import type { Target } from '../store/targets.ts';

/** The most dispatches that one message can hold, so `pack` need not be shown more. */
export const MAX_PACK = 10;

/** The runtime's `References`, for the AlertTemplate's namespace. */
export interface ReferenceReader {
  secret(ref: KeyRef, field: string): Promise<string>;
  configMap(ref: KeyRef, field: string): Promise<string>;
  data(type: ResourceType, ref: ObjectRef, field: string): Promise<Readonly<Record<string, Buffer>>>;
  list(type: ResourceType): RawObject[];
  resource<Spec, Status>(kind: Kind<Spec, Status>, ref: ObjectRef, field: string): Resource<Spec, Status>;
}

/** The part of an AlertTemplate's spec that destinations read. */
export interface DeliverySpec {
  destinations: Destination[];
  messages?: Messages;
}

/** One place to deliver to, as it is configured now. */
export interface Route {
  destination: Destination;
  /** The channel or thread, for an `autocreate` destination. */
  target?: Target;
  /** Compiled messages are kept for as long as this same object is passed. */
  messages?: Messages;
  references: ReferenceReader;
}

/** How far a delivery has come. A long text, or a Telegram alert with a sticker and a pin, takes several parts. */
export interface Progress {
  partsSent: number;
  /** For `remove`. Empty where messages cannot be deleted. */
  messageIds: string[];
  /** The recipients who already have an e-mail that the server deferred for others. */
  reached?: string[];
}

export interface Delivery {
  /** As many as `pack` allowed. A retry must repeat the same ones, since their keys make the nonce. */
  dispatches: readonly Dispatch[];
  /** What an earlier attempt last reported. */
  progress?: Progress;
  /** Awaited after each part but the last, so that it can be stored. */
  onProgress?: (progress: Progress) => Promise<void>;
  signal: AbortSignal;
}

export interface Receipt {
  messageIds: string[];
  /** What was sent otherwise than asked, such as a template that failed and gave way to the built-in message. */
  warnings: string[];
}

/**
 * Makes one attempt and never waits out a failure. A `PermanentError` means that the same attempt would fail again;
 * anything else is worth a retry, after `retryAfterMs` if it is a `TransientError` that has one.
 */
export interface Courier {
  /** What the route's messages are rendered with. It never fails: what cannot be read is left out. */
  contextOf(route: Omit<Route, 'destination'>): Promise<RenderContext>;
  /** Whether `pack` can ever give more than 1. */
  canPack(route: Route): boolean;
  /** How many from the head of the queue fit in one message: at least 1. Sends nothing. */
  pack(route: Route, queued: readonly Dispatch[]): Promise<number>;
  /** Resolves once the far end has accepted all of it. */
  send(route: Route, delivery: Delivery): Promise<Receipt>;
  /** Deletes sent messages. One that is already gone counts as deleted. */
  remove(route: Route, messageIds: readonly string[], signal: AbortSignal): Promise<void>;
}
