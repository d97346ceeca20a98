// Turns a batch or summary queue that is due into messages in its lane's send queue.
import type { RenderContext } from '../../messages/context.ts';
import { alertOf, readAlerts } from '../../store/alerts/alerts.ts';
import { enqueueDigest, optionsOf, readQueued, type DeliveryRow } from '../../store/alerts/deliveries.ts';
import { laneOf, lockDueQueue, saveQueue, type Queue } from '../../store/alerts/queues.ts';
import { slices, transact } from '../../store/alerts/sql.ts';
import type { Transaction } from '../../store/schema.ts';
import { templateOf } from '../router.ts';
import type { AlertServices, OutboxServices } from '../services.ts';
import { scheduleOf } from '../summaries/buffers.ts';
import { planBatches, planSummaries, type Digest, type Member } from './digests.ts';
import { drop, hasExpired } from './expiry.ts';

/** A larger buffer goes out in several rounds, each grouped and numbered by itself. */
const MAX_GATHERED = 5000;
const WITHOUT_SCHEDULE = { maxPerMessage: 25 };
const WITHOUT_BATCHING = { intervalMs: 0, maxSize: 100 };

type Gathering = AlertServices & { context: RenderContext };

function memberOf(row: DeliveryRow): Member {
  return { id: row.id, queuedAt: row.queued_at, templateId: optionsOf(row).templateId };
}

async function summarise(
  { summaries, router, context }: Gathering,
  transaction: Transaction,
  queue: Queue,
  rows: readonly DeliveryRow[],
): Promise<Digest[]> {
  const summary = summaries.get(scheduleOf(queue));
  const template = router.get(templateOf(queue));
  const members: (Member & { group: string })[] = [];
  for (const slice of slices(rows)) {
    const alerts = await readAlerts(
      transaction,
      slice.map(({ alert_id }) => alert_id),
    );
    for (const row of slice) {
      const stored = alerts.get(row.alert_id ?? 0);
      const alert = stored && alertOf(stored);
      if (alert && template) alert.event = router.withFences(template, alert.event);
      members.push({ ...memberOf(row), group: alert ? (summary?.groupOf(alert, context) ?? alert.rule.name) : '' });
    }
  }
  return planSummaries(members, (summary?.spec ?? WITHOUT_SCHEDULE).maxPerMessage);
}

async function gatherLocked(services: Gathering, transaction: Transaction, queue: Queue): Promise<number> {
  const now = services.clock.now();
  const rows = await readQueued(transaction, queue, MAX_GATHERED);
  const live = rows.filter((row) => !hasExpired(row, now));
  await drop(
    transaction,
    rows.filter((row) => hasExpired(row, now)),
    now,
  );
  const { digests, dueAt } =
    queue.kind === 'batch'
      ? planBatches(live.map(memberOf), services.router.get(templateOf(queue))?.batch ?? WITHOUT_BATCHING, now)
      : { digests: await summarise(services, transaction, queue, live), dueAt: undefined };

  const label = rows[0]?.label ?? '';
  for (const { options, members } of digests)
    await enqueueDigest(transaction, { ...laneOf(queue), label, kind: 'send', options }, members, now);
  const dropped = rows.length - live.length;
  const taken = digests.reduce((total, { members }) => total + members.length, dropped);
  const due_at = rows.length === MAX_GATHERED ? now : (dueAt ?? now);
  await saveQueue(transaction, { ...queue, size: queue.size - taken, due_at });
  return dropped;
}

/** False if the queue is no longer due, or another replica is at it. */
export async function gather(services: OutboxServices, due: Queue): Promise<boolean> {
  const { store, clock, activity, courier, router } = services;
  const context = await courier.contextOf({
    messages: router.get(templateOf(due))?.spec.messages,
    references: services.referencesIn(due.namespace),
  });
  const dropped = await transact(store, async (transaction) => {
    const queue = await lockDueQueue(transaction, due.key, clock.now());
    return queue && gatherLocked({ ...services, context }, transaction, queue);
  });
  if (dropped === undefined) return false;
  if (dropped > 0) activity.delivered(due, 'dropped', dropped);
  activity.queueChanged(due);
  return true;
}
