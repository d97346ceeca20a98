import { keyOf, type ObjectKey, type ResourceType } from '../api/resource.ts';
import type { Catalog } from './catalog.ts';
import { intentChanged } from './changes.ts';

/** Remembers what each object read in its last run, and wakes it when any of that changes. */
export class Dependencies {
  readonly #catalog: Catalog;
  readonly #wake: (user: string) => void;
  readonly #usersOf = new Map<string, Set<string>>();
  readonly #readBy = new Map<string, Set<string>>();
  readonly #subscriptions = new Map<string, () => void>();

  constructor(catalog: Catalog, wake: (user: string) => void) {
    this.#catalog = catalog;
    this.#wake = wake;
  }

  add(user: string, type: ResourceType, key?: ObjectKey): void {
    this.#follow(type);
    const id = key ? `${type.kind}/${keyOf(key)}` : type.kind;
    this.#usersOf.set(id, (this.#usersOf.get(id) ?? new Set<string>()).add(user));
    this.#readBy.set(user, (this.#readBy.get(user) ?? new Set<string>()).add(id));
  }

  clear(user: string): void {
    for (const id of this.#readBy.get(user) ?? []) {
      const users = this.#usersOf.get(id);
      users?.delete(user);
      if (users?.size === 0) this.#usersOf.delete(id);
    }
    this.#readBy.delete(user);
  }

  stop(): void {
    for (const unsubscribe of this.#subscriptions.values()) unsubscribe();
  }

  #follow(type: ResourceType): void {
    if (this.#subscriptions.has(type.kind)) return;
    const unsubscribe = this.#catalog.subscribe(type, (key, before, after) => {
      const users = [type.kind, `${type.kind}/${keyOf(key)}`].flatMap((id) => [...(this.#usersOf.get(id) ?? [])]);
      if (users.length > 0 && intentChanged(before, after)) users.forEach((user) => this.#wake(user));
    });
    this.#subscriptions.set(type.kind, unsubscribe);
  }
}
