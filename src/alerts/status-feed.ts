import { keyOf, type ObjectKey } from '../api/resource.ts';
import { sleep } from '../base/clock.ts';
import { listTallies } from '../store/alerts/tallies.ts';
import type { AlertServices } from './services.ts';

const POLL_MS = 500;
/** However busy an object is, its counts are written to its status no more often than this. */
const MIN_STATUS_INTERVAL_MS = 5000;

/** On every replica: stores what it has counted. */
export async function storeActivity({ activity, store, clock }: AlertServices, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await sleep(clock, POLL_MS, signal);
    await activity.store(store);
  }
}

/** On the leader: wakes the objects whose counts have changed. `wakers` are by kind. */
export async function feedStatus(
  { store, clock }: AlertServices,
  wakers: ReadonlyMap<string, { wake(key: ObjectKey): void }>,
  signal: AbortSignal,
): Promise<void> {
  let shown = new Map<string, { version: number; at: number }>();
  while (!signal.aborted) {
    const now = clock.monotonic();
    const before = shown;
    shown = new Map();
    for (const [kind, waker] of wakers) {
      for (const { version, ...key } of await listTallies(store.db, kind)) {
        const id = `${kind}/${keyOf(key)}`;
        const last = before.get(id);
        const isDue = !last || (last.version !== version && now - last.at >= MIN_STATUS_INTERVAL_MS);
        shown.set(id, isDue ? { version, at: now } : last);
        if (isDue) waker.wake(key);
      }
    }
    await sleep(clock, POLL_MS, signal);
  }
}
