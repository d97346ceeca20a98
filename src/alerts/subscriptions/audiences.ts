import { keyOf, splitKey, type ObjectKey } from '../../api/resource.ts';
import { Semaphore } from '../../base/async.ts';
import type { Database } from '../../store/schema.ts';
import { readTargetRevisions, readTargetSet } from '../../store/targets.ts';
import { Audience } from './audience.ts';

/** This replica's copy of what every AutocreateRule has built. */
export class Audiences {
  readonly #db: Database;
  readonly #onChange: (rule: ObjectKey) => void;
  readonly #loaded = new Map<string, { revision: string; audience: Audience }>();
  readonly #turn = new Semaphore(1);
  #queued: Promise<void> | undefined;

  constructor(db: Database, onChange: (rule: ObjectKey) => void) {
    this.#db = db;
    this.#onChange = onChange;
  }

  /** Undefined until the rule has synced. */
  get(rule: ObjectKey): Audience | undefined {
    return this.#loaded.get(keyOf(rule))?.audience;
  }

  /** Catches up with all that was committed before the call. Callers that wait together share one read. */
  refresh(): Promise<void> {
    return (this.#queued ??= Promise.resolve().then(() =>
      this.#turn.run(() => {
        this.#queued = undefined;
        return this.#load();
      }),
    ));
  }

  async #load(): Promise<void> {
    const revisions = new Map((await readTargetRevisions(this.#db)).map((row) => [keyOf(row), row.revision]));
    for (const key of new Set([...this.#loaded.keys(), ...revisions.keys()])) {
      const revision = revisions.get(key);
      if (revision === this.#loaded.get(key)?.revision) continue;
      const set = await readTargetSet(this.#db, splitKey(key));
      if (set && revision) this.#loaded.set(key, { revision, audience: new Audience(set) });
      else this.#loaded.delete(key);
      this.#onChange(splitKey(key));
    }
  }
}
