import type { FastifyInstance } from 'fastify';
import type { Registry } from 'prom-client';
import type { EventSink } from '../api/event.ts';
import type { ObjectKey } from '../api/resource.ts';
import type { Clock } from '../base/clock.ts';
import type { Logger } from '../base/log.ts';
import type { Cluster } from '../cluster/cluster.ts';
import type { ReviewAccess } from '../cluster/kubernetes/access.ts';
import type { AddressGuard } from '../net/guard.ts';
import type { HttpClient } from '../net/http.ts';
import type { Catalog } from '../runtime/catalog.ts';
import type { Controller, Follower } from '../runtime/controller.ts';
import type { References } from '../runtime/references.ts';
import type { Store } from '../store/schema.ts';
import type { Settings } from './settings.ts';

/** Runs until the signal aborts, then returns soon. If it throws, it is logged and started again. */
export type Task = (signal: AbortSignal) => Promise<void>;

export interface Waker {
  /** Reconciles the object soon, or after a delay. Does nothing on a replica that does not lead. */
  wake(key: ObjectKey, afterMs?: number): void;
}

/** What a feature is given to wire itself in. The catalog is filled before any task, controller or route runs. */
export interface Operator {
  readonly settings: Settings;
  readonly operatorNamespace: string;
  readonly clock: Clock;
  readonly log: Logger;
  readonly registry: Registry;
  readonly store: Store;
  readonly cluster: Cluster;
  /** Undefined with `run -f`, where there is no cluster to ask. */
  readonly reviewAccess?: ReviewAccess;
  /** Tracks all of our kinds, Secrets, ConfigMaps and Namespaces. */
  readonly catalog: Catalog;
  readonly guard: AddressGuard;
  readonly http: HttpClient;
  readonly server: FastifyInstance;
  /** For work outside a reconcile, such as a delivery or a request. */
  referencesIn(namespace: string): References;
  isLeading(): boolean;
  /** A shard runs only the controllers of sharded kinds. */
  addController(controller: Controller | Follower): Waker;
  /** `everywhere` is each replica. `leader` is one replica in all, and never a shard's. */
  addTask(name: string, where: 'everywhere' | 'leader', task: Task): void;
  /** Called after every task and controller has stopped. */
  onClose(close: () => Promise<void> | void): void;
}

export interface MonitoringOperator extends Operator {
  readonly events: EventSink;
}
