import { sameJson } from '../base/json.ts';
import type { Owned } from './inventory.ts';

export interface LedgerStorage {
  write(record: Owned): Promise<void>;
  remove(id: string): Promise<void>;
}

/** A rule's records during one sync. Each change is on disk before the sync goes on, since creates are not idempotent. */
export class Ledger {
  readonly #records: Map<string, Owned>;
  readonly #storage: LedgerStorage | undefined;

  /** Without storage, as for `belfry plan`, nothing is kept. */
  constructor(records: readonly Owned[], storage?: LedgerStorage) {
    this.#records = new Map(records.map((record) => [record.id, record]));
    this.#storage = storage;
  }

  get records(): Owned[] {
    return [...this.#records.values()];
  }

  get(id: string): Owned | undefined {
    return this.#records.get(id);
  }

  async save(record: Owned): Promise<void> {
    if (sameJson(record, this.#records.get(record.id))) return;
    this.#records.set(record.id, record);
    await this.#storage?.write(record);
  }

  async drop(id: string): Promise<void> {
    if (this.#records.delete(id)) await this.#storage?.remove(id);
  }
}
