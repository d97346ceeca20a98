import type { BelfryEvent, ModuleName } from '../api/event.ts';
import { allLooks } from '../store/monitors.ts';
import type { Database } from '../store/schema.ts';
import { subjectOf } from './memory.ts';
import { MONITOR_KINDS } from './modules.ts';

export const MAX_RECENT_EVENTS = 20;

/** The last few events that this replica saw in each namespace and module, matched or not, to try conditions on. */
export class RecentEvents {
  readonly #events = new Map<string, BelfryEvent[]>();
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  add(events: readonly BelfryEvent[]): void {
    for (const event of events.slice(-MAX_RECENT_EVENTS)) {
      if (event.nature === 'ended') continue;
      const key = `${event.source.namespace}/${event.module}`;
      const kept = this.#events.get(key) ?? [];
      if (kept.push(event) > MAX_RECENT_EVENTS) kept.shift();
      this.#events.set(key, kept);
    }
  }

  /** Newest first. The states that monitors hold make up the number, as after a restart or on another replica. */
  async list(namespace: string, module: ModuleName): Promise<BelfryEvent[]> {
    const events = [...(this.#events.get(`${namespace}/${module}`) ?? [])].reverse();
    const known = new Set(events.map(subjectOf));
    const kind = MONITOR_KINDS[module];
    for await (const { states } of kind ? allLooks(this.#db, kind, namespace) : []) {
      if (events.length >= MAX_RECENT_EVENTS) break;
      events.push(...states.filter((state) => !known.has(subjectOf(state))));
    }
    return events.slice(0, MAX_RECENT_EVENTS).sort((a, b) => b.time - a.time);
  }
}
