import type { Metadata, ObjectKey, RawObject, ResourceType } from '../api/resource.ts';

export interface WatchHandler {
  /** The object is new or has changed. May repeat itself. */
  onChange(object: RawObject): void;
  onDelete(key: ObjectKey): void;
}

export interface ClusterEvent {
  type: 'Normal' | 'Warning';
  reason: string;
  message: string;
}

/** An object that the operator makes, such as a monitor for an annotated Ingress. */
export interface OwnedObject {
  metadata: Pick<Metadata, 'namespace' | 'name' | 'labels' | 'ownerReferences'>;
  spec: unknown;
}

export type KeyedData = Readonly<Record<string, Buffer>>;

/** All that controllers know of where their objects live: a Kubernetes API server, or a directory of manifests. */
export interface Cluster {
  /** Resolves once the handler has seen every existing object, then follows changes until the signal aborts. */
  watch(type: ResourceType, handler: WatchHandler, signal: AbortSignal): Promise<void>;
  /** Replaces the whole status. Returns the object as stored, or undefined if that object is gone. */
  writeStatus(type: ResourceType, object: RawObject, status: object): Promise<RawObject | undefined>;
  /** Fails if the object has changed since it was read. Returns it as stored, or undefined if it is gone. */
  setFinalizers(type: ResourceType, object: RawObject, finalizers: string[]): Promise<RawObject | undefined>;
  readSecret(key: ObjectKey): Promise<KeyedData | undefined>;
  readConfigMap(key: ObjectKey): Promise<KeyedData | undefined>;
  /** Best effort: never throws or waits. */
  emit(object: RawObject, event: ClusterEvent): void;
  /** Creates or updates an object of our own. It goes when its owner does. */
  apply(type: ResourceType, object: OwnedObject): Promise<void>;
  remove(type: ResourceType, key: ObjectKey): Promise<void>;
  /** Why the view of the cluster cannot be trusted, if so. */
  problem(): string | undefined;
  close(): Promise<void>;
}

/** What a one-off command needs: to look at objects and to ask something of them. */
export interface ClusterClient {
  /** The namespace that a command means when it names none. With `run -f` there is none: a name is sought in all. */
  readonly defaultNamespace: string | undefined;
  /** Across all namespaces unless one is given. */
  list(type: ResourceType, namespace?: string): Promise<RawObject[]>;
  get(type: ResourceType, key: ObjectKey): Promise<RawObject | undefined>;
  annotate(type: ResourceType, key: ObjectKey, annotations: Record<string, string>): Promise<void>;
  /** A Secret's or ConfigMap's contents. Absent with `run -f`, whose database holds neither. */
  readData?(type: ResourceType, key: ObjectKey): Promise<KeyedData | undefined>;
  close(): Promise<void>;
}

/** Decides which replica runs the controllers. */
export interface Election {
  /**
   * Waits to be elected, then runs `lead`, whose signal aborts when `signal` does or the lead is lost.
   * Gives up the lead after `lead` has returned. Rejects if the lead was lost.
   */
  run(lead: (signal: AbortSignal) => Promise<void>, signal: AbortSignal): Promise<void>;
}
