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
const ENDINGS = {
  orphaned: { status: 'failed', error: 'its destination, channel or thread was removed, and nothing took its place' },
  unwanted: { status: 'dropped', error: 'no channel or thread subscribes to it' },
  superseded: { status: 'dropped', error: 'another alert told the same news' },
} as const;

interface Stray {
  row: DeliveryRow;
  stored: AlertRow;
  /** The lanes that have a delivery of this alert already. */
  served: Set<string>;
}

/** Those that would be sent the alert today, and have no delivery of it. */
function candidatesFor({ router, rules }: AlertServices, { row, stored, served }: Stray): Recipient[] {
  const { rule, event, severity } = alertOf(stored);
  const template = templateOf(row);
  const schedule = rules.get(rule)?.spec.summaryRef?.name;
  const isForOne = row.status === 'held' && router.get(template)?.outlets.has(row.destination);
  return router
    .recipientsOf({ template, event, severity, schedule, isImmediate: stored.state === 'report' })
    .filter((recipient) => !served.has(laneKey(recipient)) && (!isForOne || recipient.destination === row.destination));
}

/** Leaves out those that have had the same news from another alert. */
function withoutRepeats(
  { router, clock }: AlertServices,
  { row, stored }: Stray,
  candidates: Recipient[],
  memories: Memories,
): Recipient[] {
  const { rule, event } = alertOf(stored);
  const memory = memories.of(subjectOf(event), rule);
  // What ended while it waited is still told, but is nothing to resolve or to deduplicate against.
  if (stored.state !== 'firing' || (event.nature === 'state' && !memory.isFiring)) return candidates;
  Reflect.deleteProperty(memory.told, laneKey(row));
  const dedupWindowMs = router.dedupWindowMs(templateOf(row));
  return tellRecipients(memory, candidates, { event, now: clock.now(), dedupWindowMs, isReplay: true });
}

function isStranded({ router }: AlertServices, queue: Queue): boolean {
  const { state } = router.locate(queue);
  return queue.kind === 'hold' ? state !== 'waiting' : state === 'gone';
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
    if (sibling.status !== 'held') served.get(sibling.alert_id)?.add(laneKey(sibling));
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
  if (!queue || !isStranded(services, queue)) return undefined;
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
  const ended = new Map<keyof typeof ENDINGS, DeliveryRow[]>();
  for (const stray of strays) {
    const { row, stored } = stray;
    const candidates = candidatesFor(services, stray);
    const recipients = withoutRepeats(services, stray, candidates, memories);
    for (const recipient of recipients)
      deliveries.push({ recipient, alertId: stored.id, expiresAt: row.expires_at ?? undefined });
    const unplaced = queue.kind === 'hold' ? 'unwanted' : 'orphaned';
    const ending = candidates.length > 0 ? 'superseded' : unplaced;
    if (recipients.length > 0) replaced.push(row);
    else ended.set(ending, [...(ended.get(ending) ?? []), row]);
  }
  for (const [ending, rowsOfEnding] of ended)
    await updateDeliveries(transaction, rowsOfEnding, { ...ENDINGS[ending], queue: null, digest_id: null });
  await deleteDeliveries(transaction, replaced);
  await saveQueue(transaction, { ...queue, size: rows.length < PAGE ? 0 : queue.size - rows.length, head: null });
  await enqueue(transaction, deliveries, now);
  await memories.write(transaction);
  return deliveries;
}

/** Empties a stranded queue into the lanes that its alerts would take today and that have not had them. */
export async function reroute(services: AlertServices, queue: Queue, signal: AbortSignal): Promise<void> {
  while (!signal.aborted && isStranded(services, queue)) {
    const deliveries = await transact(services.store, (transaction) => reroutePage(services, transaction, queue.key));
    if (!deliveries) return;
    services.activity.queueChanged(queue);
    announce(services, deliveries);
  }
}
