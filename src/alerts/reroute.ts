// Deliveries that could not be addressed when their alert was raised, or whose address has since been edited away.
import { alertOf, readAlerts, type AlertRow } from '../store/alerts/alerts.ts';
import {
  deleteDeliveries,
  enqueue,
  readDeliveries,
  readQueued,
  updateDeliveries,
  type DeliveryRow,
  type NewDelivery,
  type Recipient,
} from '../store/alerts/deliveries.ts';
import { laneKey, lockQueue, saveQueue, type Queue } from '../store/alerts/queues.ts';
import { lockSources, transact } from '../store/alerts/sql.ts';
import type { Transaction } from '../store/schema.ts';
import { tellRecipients } from './decide.ts';
import { Memories, subjectOf } from './memory.ts';
import { announce } from './publish.ts';
import { templateOf } from './router.ts';
import type { AlertServices } from './services.ts';

const PAGE = 200;
const GONE = 'its destination, channel or thread was removed, and nothing took its place';
const UNWANTED = 'no channel or thread subscribes to it';

interface Stray {
  row: DeliveryRow;
  stored: AlertRow;
  /** The lanes that have a delivery of this alert already. */
  served: Set<string>;
}

/** Those that should have the alert, and of them those that have not had it in some other way. */
function addressees(
  { router, rules, clock }: AlertServices,
  { row, stored, served }: Stray,
  memories: Memories,
): { wanted: number; recipients: Recipient[] } {
  const { rule, event, severity } = alertOf(stored);
  const [template, isReport] = [templateOf(row), stored.state === 'report'];
  const schedule = rules.get(rule)?.spec.summaryRef?.name;
  const all = router.recipientsOf({ template, event, severity, schedule, isImmediate: isReport });
  const candidates = all.filter((recipient) => !served.has(laneKey(recipient)));
  if (stored.state !== 'firing') return { wanted: all.length, recipients: candidates };

  const memory = memories.of(subjectOf(event), rule);
  // What ended while it waited is still told, but is nothing to resolve or to deduplicate against.
  if (event.nature === 'state' && !memory.isFiring) return { wanted: all.length, recipients: candidates };
  Reflect.deleteProperty(memory.told, laneKey(row));
  const sighting = { event, now: clock.now(), dedupWindowMs: router.dedupWindowMs(template), isReplay: true };
  return { wanted: all.length, recipients: tellRecipients(memory, candidates, sighting) };
}

async function readStrays(transaction: Transaction, rows: readonly DeliveryRow[]): Promise<Stray[]> {
  const digests = rows.flatMap(({ id, alert_id }) => (alert_id === null ? id : []));
  const singles = [...rows, ...(await readDeliveries(transaction, 'digest_id', digests))];
  const alerts = await readAlerts(
    transaction,
    singles.map(({ alert_id }) => alert_id),
  );
  const served = new Map<number | null, Set<string>>([...alerts.keys()].map((id) => [id, new Set()]));
  for (const sibling of await readDeliveries(transaction, 'alert_id', [...alerts.keys()]))
    served.get(sibling.alert_id)?.add(laneKey(sibling));
  return singles.flatMap((row) => {
    const stored = alerts.get(row.alert_id ?? 0);
    return stored ? { row, stored, served: served.get(stored.id) ?? new Set() } : [];
  });
}

async function reroutePage(
  services: AlertServices,
  transaction: Transaction,
  key: string,
): Promise<NewDelivery[] | undefined> {
  const queue = await lockQueue(transaction, key);
  if (!queue || services.router.locate(queue).state === 'waiting') return undefined;
  const now = services.clock.now();
  const rows = await readQueued(transaction, queue, PAGE);
  const strays = await readStrays(transaction, rows);
  await lockSources(
    transaction,
    strays.map(({ stored }) => stored.source_namespace),
  );
  const memories = await Memories.read(
    transaction,
    strays.map(({ stored }) => subjectOf(alertOf(stored).event)),
    now,
  );

  const deliveries: NewDelivery[] = [];
  const replaced = rows.filter(({ alert_id }) => alert_id === null);
  const unplaced: DeliveryRow[] = [];
  const superseded: DeliveryRow[] = [];
  for (const stray of strays) {
    const { row, stored } = stray;
    const { wanted, recipients } = addressees(services, stray, memories);
    for (const recipient of recipients)
      deliveries.push({ recipient, alertId: stored.id, expiresAt: row.expires_at ?? undefined });
    if (recipients.length > 0) replaced.push(row);
    else (queue.kind === 'hold' && wanted > stray.served.size - 1 ? superseded : unplaced).push(row);
  }
  const ending =
    queue.kind === 'hold'
      ? { status: 'dropped' as const, error: UNWANTED }
      : { status: 'failed' as const, error: GONE };
  await updateDeliveries(transaction, unplaced, { ...ending, queue: null, digest_id: null });
  await updateDeliveries(transaction, superseded, {
    status: 'dropped',
    error: 'a later alert told the same news',
    queue: null,
  });
  await deleteDeliveries(transaction, replaced);
  await saveQueue(transaction, { ...queue, size: rows.length < PAGE ? 0 : queue.size - rows.length, head: null });
  await enqueue(transaction, deliveries, now);
  await memories.write(transaction);
  return deliveries;
}

/** Empties the queue into the lanes that its alerts would take today and that have not had them. */
export async function reroute(services: AlertServices, queue: Queue, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    const deliveries = await transact(services.store, (transaction) => reroutePage(services, transaction, queue.key));
    if (!deliveries) return;
    services.activity.queueChanged(queue);
    announce(services, deliveries);
  }
}
