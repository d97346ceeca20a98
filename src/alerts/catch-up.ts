import type { BelfryEvent, ModuleName } from '../api/event.ts';
import { sleep } from '../base/clock.ts';
import { listQueues } from '../store/alerts/queues.ts';
import { clearDue, readDueMemories, waitingMemories, type MemoryRow } from '../store/alerts/memory.ts';
import { allLooks, type MonitorKey } from '../store/monitors.ts';
import { memoryOf } from './memory.ts';
import { MONITOR_KINDS } from './modules.ts';
import { replay } from './publish.ts';
import { reroute } from './reroute.ts';
import type { AlertServices } from './services.ts';

const POLL_MS = 500;
const PAGE = 200;
/**
 * A monitor publishes before it stores its look, so a look that is under way when a rule arrives is seen by neither.
 * The later passes find it, also when it was made by a shard that learnt of the rule late.
 */
const PASSES_AFTER_MS = [0, 2000, 30_000];

function waitingEvents(rows: readonly MemoryRow[]): BelfryEvent[] {
  return rows.flatMap((row) => memoryOf(row).waiting?.event ?? []);
}

/** The leader's part: all that must happen without a new event, so that the order in which things arrive is no matter. */
export class CatchUp {
  readonly #services: AlertServices;
  readonly #exists: (monitor: MonitorKey) => boolean;
  /** For each namespace in which something changed, the times of the passes to come. */
  readonly #passes = new Map<string, number[]>();

  constructor(services: AlertServices, exists: (monitor: MonitorKey) => boolean) {
    this.#services = services;
    this.#exists = exists;
  }

  /** A rule, template or set of channels in the namespace is new or different. At the start, all of them are. */
  changed(namespace: string): void {
    const now = this.#services.clock.monotonic();
    this.#passes.set(
      namespace,
      PASSES_AFTER_MS.map((afterMs) => now + afterMs),
    );
  }

  async run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.#services.audiences.refresh();
      await this.#releaseHeld(signal);
      await this.#offerStates(signal);
      if ((await this.#fireDue()) < PAGE) await sleep(this.#services.clock, POLL_MS, signal);
    }
  }

  async #releaseHeld(signal: AbortSignal): Promise<void> {
    const held = await listQueues(this.#services.store.db, { kind: 'hold' });
    for (const queue of held) await reroute(this.#services, queue, signal);
  }

  async #offerStates(signal: AbortSignal): Promise<void> {
    for (const [namespace, times] of [...this.#passes]) {
      const now = this.#services.clock.monotonic();
      if (signal.aborted || times.every((time) => time > now)) continue;
      await this.#offer(namespace);
      // It may have changed again meanwhile.
      if (this.#passes.get(namespace) !== times) continue;
      const later = times.filter((time) => time > now);
      if (later.length > 0) this.#passes.set(namespace, later);
      else this.#passes.delete(namespace);
    }
  }

  async #offer(namespace: string): Promise<void> {
    const { store, rules } = this.#services;
    const own = rules.list(namespace);
    for (const [module, kind] of Object.entries(MONITOR_KINDS) as [ModuleName, string][]) {
      const looksAfar = own.some(({ spec }) => spec.module === module && spec.namespaceSelector);
      if (looksAfar || rules.indexFor(namespace, module).size > 0)
        await this.#offerLooks(kind, looksAfar ? undefined : namespace);
    }
    for (const rule of own)
      for await (const rows of waitingMemories(store.db, rule)) await replay(this.#services, waitingEvents(rows));
  }

  async #offerLooks(kind: string, namespace: string | undefined): Promise<void> {
    const states: BelfryEvent[] = [];
    for await (const look of allLooks(this.#services.store.db, kind, namespace)) {
      if (this.#exists(look)) states.push(...look.states);
      if (states.length >= PAGE) await replay(this.#services, states.splice(0));
    }
    await replay(this.#services, states);
  }

  /** Returns how many were due. */
  async #fireDue(): Promise<number> {
    const { store, clock } = this.#services;
    const now = clock.now();
    const rows = await readDueMemories(store.db, now, PAGE);
    if (rows.length === 0) return 0;
    await replay(this.#services, waitingEvents(rows));
    // What is still due belongs to a rule that is suspended or broken. It is offered again when that changes.
    await store.transaction(async (transaction) => {
      for (const row of rows) await clearDue(transaction, row, now);
    });
    return rows.length;
  }
}
