import type { Registry } from 'prom-client';
import type { AlertServices } from '../alerts/services.ts';
import { bufferOf, flushBuffers } from '../alerts/summaries/buffers.ts';
import { diaryKey, runSchedule } from '../alerts/summaries/run.ts';
import { compileSummary } from '../alerts/summaries/schedule.ts';
import type { Finding } from '../api/event.ts';
import { AlertTemplate } from '../api/kinds/alert-template.ts';
import { SummarySchedule } from '../api/kinds/summary-schedule.ts';
import { rfc3339 } from '../base/clock.ts';
import { InvalidSpecError } from '../base/errors.ts';
import { plural } from '../base/text.ts';
import type { Outcome } from '../runtime/controller.ts';
import { ObjectGauges } from '../runtime/object-gauges.ts';
import { deleteTally, listTallies } from '../store/alerts/tallies.ts';
import { deleteSetting, readSetting } from '../store/settings.ts';
import { failureOf, type ControllerOf, type StatusOf } from './alerting.ts';
import { defineCheck } from './check.ts';

type Status = StatusOf<typeof SummarySchedule>;

/** How often a buffer is cleared of what has expired. */
const TIDY_INTERVAL_MS = 60_000;

export const checkSummarySchedule = defineCheck(SummarySchedule, ({ spec }) => compileSummary(spec).problems);

function timeOf(time: number | undefined): string | undefined {
  return time === undefined ? undefined : rfc3339(time);
}

function messageFor({ buffered, nextTime, nextReportTime }: Status): string {
  const next = nextTime ? `until ${nextTime}` : 'until asked for';
  return `${plural(buffered, 'alert')} buffered ${next}${nextReportTime ? `; next report at ${nextReportTime}` : ''}`;
}

export function summaryScheduleController(
  services: AlertServices,
  { registry, buildReport }: { registry: Registry; buildReport: (namespace: string) => Promise<Finding> },
): ControllerOf<typeof SummarySchedule> {
  const { store, clock } = services;
  const gauges = new ObjectGauges(registry, { belfry_summary_buffered: { help: 'Alerts that wait for a summary.' } });
  return {
    kind: SummarySchedule,
    async reconcile({ metadata, spec }, { references, requested }): Promise<Outcome<Status>> {
      const { summary, problems } = services.summaries.compile(spec);
      if (!summary) throw new InvalidSpecError(problems);
      const { buffered, ...diary } = await runSchedule(services, {
        key: metadata,
        summary,
        isRequested: requested,
        buildReport: () => buildReport(metadata.namespace),
      });
      gauges.set(metadata, [{ gauge: 'belfry_summary_buffered', value: buffered }]);
      const status = {
        buffered,
        nextTime: timeOf(diary.summary.at),
        lastTime: timeOf(diary.lastAt),
        lastDelivered: diary.lastDelivered,
        nextReportTime: timeOf(diary.report.at),
      };

      // A request counts as handled only in a run that succeeds, and must not flush again and again.
      const failure = await failureOf(() => {
        if (spec.report && !requested)
          references.resource(AlertTemplate, spec.report.templateRef, 'spec.report.templateRef');
      });
      const now = clock.now();
      const tidyAt = buffered > 0 || requested ? now + TIDY_INTERVAL_MS : Infinity;
      const nextAt = Math.min(diary.summary.at ?? Infinity, diary.report.at ?? Infinity, tidyAt);
      const againAfterMs = Number.isFinite(nextAt) ? Math.max(1, nextAt - now) : undefined;
      return { status, message: messageFor(status), failure, againAfterMs };
    },
    release: (key) => gauges.delete(key),
    remembered: () => listTallies(store.db, SummarySchedule.kind),
    async forget(key) {
      // What a deleted schedule holds is delivered, not lost. One that has no diary is yet to be applied.
      if (await readSetting(store.db, diaryKey(key))) await flushBuffers(services, bufferOf(key));
      await store.transaction(async (transaction) => {
        await deleteSetting(transaction, diaryKey(key));
        await deleteTally(transaction, { ...key, kind: SummarySchedule.kind });
      });
    },
  };
}
