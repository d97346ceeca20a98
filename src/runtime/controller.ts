// What a kind supplies. The lifecycle around it (finalizers, suspend, conditions, Events, retries) is written once.
import type { Condition, Kind, ObjectKey, RawObject, Resource, ResourceType } from '../api/resource.ts';
import type { Logger } from '../base/log.ts';
import type { ClusterEvent } from '../cluster/cluster.ts';
import type { References } from './references.ts';

export interface RunContext {
  log: Logger;
  /** Aborts on shutdown, on a lost lead, and when the run takes too long. */
  signal: AbortSignal;
  references: References;
  /** The `belfry.dev/reconcile` annotation has a value that has not been handled yet. */
  requested: boolean;
  emit(event: ClusterEvent): void;
}

/** A condition that reports on the world, such as an expiring certificate. It never makes the object unready. */
export type Verdict = Pick<Condition, 'type' | 'status' | 'reason' | 'message'>;

export interface Outcome<Status> {
  /** All of the kind's own status fields. It holds nothing that changes on every run, or every run would write. */
  status: Status;
  /** The message of the Ready condition. */
  message: string;
  verdicts?: Verdict[];
  /** Set when the run got far enough to have a status, yet failed. Counts as if it had been thrown. */
  failure?: Error;
  /** Also honoured after a stall. */
  againAfterMs?: number;
}

export interface Controller<Spec = unknown, Status = object> {
  kind: Kind<Spec, Status>;
  /** How many objects run at once; 64 unless set. */
  concurrency?: number;
  /** The longest that a run may take; 5 minutes unless set. */
  timeoutMs?: number;
  /** A thrown `PermanentError` stalls the object; any other error is retried. Either way its status fields stay. */
  reconcile(resource: Resource<Spec, Status>, context: RunContext): Promise<Outcome<Status>>;
  /** For kinds that own something outside the cluster. */
  finalizer?: {
    isNeeded(resource: Resource<Spec, Status>): boolean;
    /** Retried until a deadline. A permanent error or a missing reference lets the object go, with a warning. */
    finalize(resource: Resource<Spec, Status>, context: RunContext): Promise<void>;
  };
  /** Drops the metrics and caches of an object that is gone, or has moved to another shard. */
  release?(key: ObjectKey): void;
  /** Drops the rows of an object that is gone. */
  forget?(key: ObjectKey): Promise<void>;
  /** The objects that have rows, so that those deleted while the operator was down are forgotten too. */
  remembered?(): Promise<ObjectKey[]>;
}

/** Reacts to objects that are not ours, such as Ingresses, and so writes neither status nor finalizers on them. */
export interface Follower {
  type: ResourceType;
  follow(object: RawObject, context: RunContext): Promise<void>;
}
