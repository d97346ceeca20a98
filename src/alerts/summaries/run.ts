// One look at a SummarySchedule: fire what is due, and say what comes next.
import type { BelfryEvent, Finding } from '../../api/event.ts';
import { SummarySchedule } from '../../api/kinds/summary-schedule.ts';
import { keyOf, type ObjectKey } from '../../api/resource.ts';
import { digest, sameJson } from '../../base/json.ts';
import { insertAlerts } from '../../store/alerts/alerts.ts';
import { enqueue, type NewDelivery } from '../../store/alerts/deliveries.ts';
import { makeDue } from '../../store/alerts/queues.ts';
import { transact } from '../../store/alerts/sql.ts';
import type { Transaction } from '../../store/schema.ts';
import { readSetting, writeSetting } from '../../store/settings.ts';
import { announce } from '../publish.ts';
import type { AlertServices } from '../services.ts';
import { bufferOf, sizeOf, tidyBuffers } from './buffers.ts';
import type { Summary } from './schedule.ts';

interface Appointment {
  /** A digest of the times that it follows from. Once they are edited, it no longer stands. */
  times: string;
  at?: number;
}

/** Stored, so that a time that passes while the operator is down fires when it is back, and only once. */
export interface Diary {
  summary: Appointment;
  report: Appointment;
  lastAt?: number;
  lastDelivered?: number;
}

export interface ScheduleRun {
  key: ObjectKey;
  summary: Summary;
  isRequested: boolean;
  buildReport: () => Promise<Finding>;
}

export function diaryKey(key: ObjectKey): string {
  return `summaries/${keyOf(key)}`;
}

function keep(
  made: Appointment | undefined,
  basis: unknown,
  now: number,
  nextAfter: (time: number) => number | undefined,
): { isDue: boolean; next: Appointment } {
  const times = digest(basis);
  const at = made?.times === times ? made.at : undefined;
  return {
    isDue: at !== undefined && at <= now,
    next: { times, at: at !== undefined && at > now ? at : nextAfter(now) },
  };
}

async function queueReport(
  { router, clock }: AlertServices,
  transaction: Transaction,
  { key: { namespace, name }, summary }: ScheduleRun,
  finding: Finding,
): Promise<NewDelivery[]> {
  const time = clock.now();
  const source = { kind: SummarySchedule.kind, namespace, name };
  const event: BelfryEvent = { ...finding, module: 'event', source, time, areas: [namespace] };
  const template = summary.spec.report?.templateRef.name ?? '';
  const severity = 'low';
  const recipients = router.recipientsOf({
    template: { namespace, name: template },
    event,
    severity,
    isImmediate: true,
  });
  const [alertId = 0] = await insertAlerts(transaction, [
    {
      ...{ namespace, rule: name, template, module: event.module, severity, state: 'report', time, seen_at: time },
      ...(recipients.length > 0
        ? { outcome: 'routed', note: null }
        : { outcome: 'unrouted', note: 'no channel or thread subscribes to it; add the command "track report"' }),
      source_namespace: namespace,
      score_impact: null,
      event: JSON.stringify(event),
    },
  ]);
  const deliveries = recipients.map((recipient) => ({ recipient, alertId }));
  await enqueue(transaction, deliveries, time);
  return deliveries;
}

export async function runSchedule(services: AlertServices, run: ScheduleRun): Promise<Diary & { buffered: number }> {
  const { store, clock, outboxBell, audiences } = services;
  const { key, summary } = run;
  const { times, timeZone, report } = summary.spec;
  const queues = await tidyBuffers(services, bufferOf(key));
  const now = clock.now();
  const before = (await readSetting(store.db, diaryKey(key))) as Diary | undefined;
  const summaries = keep(before?.summary, [times, timeZone], now, summary.nextAfter);
  const reports = keep(before?.report, [report?.times, timeZone], now, summary.nextReportAfter);
  const isFlushing = summaries.isDue || run.isRequested;
  const diary: Diary = { ...before, summary: summaries.next, report: reports.next };
  if (!isFlushing && sameJson(diary, before)) return { ...diary, buffered: sizeOf(queues) };

  const finding = reports.isDue ? await run.buildReport() : undefined;
  if (finding) await audiences.refresh();
  const deliveries = await transact(store, async (transaction) => {
    if (isFlushing)
      Object.assign(diary, { lastAt: now, lastDelivered: await makeDue(transaction, bufferOf(key), now) });
    await writeSetting(transaction, diaryKey(key), diary);
    return finding ? queueReport(services, transaction, run, finding) : [];
  });
  announce(services, deliveries);
  outboxBell.ring();
  return { ...diary, buffered: isFlushing ? 0 : sizeOf(queues) };
}
