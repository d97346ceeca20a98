import { setMaxListeners } from 'node:events';
import { parseResource } from '../api/parse.ts';
import { keyOf, type Kind, type ObjectKey, type RawObject, type Resource, type ResourceType } from '../api/resource.ts';
import type { Cluster } from '../cluster/cluster.ts';

/** `before` is undefined for a new object, and `after` for a deleted one. Listeners are quick and never throw. */
export type ChangeListener = (key: ObjectKey, before: RawObject | undefined, after: RawObject | undefined) => void;

interface Shelf {
  type: ResourceType;
  objects: Map<string, RawObject>;
  listeners: Set<ChangeListener>;
}

/** The watched objects, in memory, on every replica. It may trail the cluster by a moment. */
export class Catalog {
  readonly #shelves = new Map<string, Shelf>();

  get types(): ResourceType[] {
    return [...this.#shelves.values()].map(({ type }) => type);
  }

  /** Call before `start` for each type that will be read. */
  track(type: ResourceType): void {
    if (!this.#shelves.has(type.kind)) this.#shelves.set(type.kind, { type, objects: new Map(), listeners: new Set() });
  }

  /** Resolves once every tracked type has been listed. */
  async start(cluster: Cluster, signal: AbortSignal): Promise<void> {
    setMaxListeners(0, signal);
    await Promise.all(
      [...this.#shelves.values()].map((shelf) =>
        cluster.watch(
          shelf.type,
          {
            onChange: (object) => this.#record(shelf, object.metadata, object),
            onDelete: (key) => this.#record(shelf, key, undefined),
          },
          signal,
        ),
      ),
    );
  }

  get(type: ResourceType, key: ObjectKey): RawObject | undefined {
    return this.#shelf(type).objects.get(keyOf(key));
  }

  list(type: ResourceType, namespace?: string): RawObject[] {
    const objects = [...this.#shelf(type).objects.values()];
    return namespace === undefined ? objects : objects.filter(({ metadata }) => metadata.namespace === namespace);
  }

  /** Undefined also when the spec is invalid, which that object's own status reports. */
  resource<Spec, Status>(kind: Kind<Spec, Status>, key: ObjectKey): Resource<Spec, Status> | undefined {
    const object = this.get(kind, key);
    try {
      return object && parseResource(kind, object);
    } catch {
      return undefined;
    }
  }

  /** The objects whose spec is valid. */
  resources<Spec, Status>(kind: Kind<Spec, Status>, namespace?: string): Resource<Spec, Status>[] {
    return this.list(kind, namespace).flatMap(({ metadata }) => this.resource(kind, metadata) ?? []);
  }

  /** Returns the function that stops listening. */
  subscribe(type: ResourceType, listener: ChangeListener): () => void {
    const { listeners } = this.#shelf(type);
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  #shelf(type: ResourceType): Shelf {
    const shelf = this.#shelves.get(type.kind);
    if (!shelf) throw new Error(`${type.kind} is read but not tracked`);
    return shelf;
  }

  #record(shelf: Shelf, key: ObjectKey, after: RawObject | undefined): void {
    const id = keyOf(key);
    const before = shelf.objects.get(id);
    if (before?.metadata.resourceVersion === after?.metadata.resourceVersion) return;
    if (after) shelf.objects.set(id, after);
    else shelf.objects.delete(id);
    for (const listener of shelf.listeners) listener(key, before, after);
  }
}
