import { z } from 'zod';
import { MODULE_NAMES, SEVERITIES } from '../../../api/event.ts';
import { objectName } from '../../../api/fields.ts';
import { HISTORY_STATUSES } from '../../../api/history.ts';
import { findKind } from '../../../api/kinds.ts';
import { AlertRule } from '../../../api/kinds/alert-rule.ts';
import { AlertTemplate } from '../../../api/kinds/alert-template.ts';
import { SummarySchedule } from '../../../api/kinds/summary-schedule.ts';
import { rfc3339 } from '../../../base/clock.ts';
import { readAlertHistory, type HistoryEntry } from '../../../store/alert-history.ts';
import type { Caller } from '../caller.ts';
import { present } from '../events.ts';
import { MAX_PAGE_SIZE, route, scope, wholeNumber, type ApiServices, type Route } from '../route.ts';
import { AlertPage, SummaryList, type Alert } from '../schemas/index.ts';
import { REPORT_KINDS } from './overview.ts';

const HISTORY_KINDS = [AlertRule, AlertTemplate];
const alertId = wholeNumber(Number.MAX_SAFE_INTEGER).optional();

/** A rule of the operator's namespace may fire on another's event, which its readers may have no right to. */
function maySeeEvent(caller: Caller, { state, event: { source } }: HistoryEntry): Promise<boolean> {
  const kind = findKind(source.kind);
  if (state === 'report') return caller.mayListAll(REPORT_KINDS, source.namespace);
  return kind ? caller.may('list', kind, { namespace: source.namespace }) : Promise.resolve(false);
}

async function alertOf(entry: HistoryEntry, caller: Caller, dedupWindow: string | undefined): Promise<Alert> {
  const { time, lastSeen, event, deliveries, ...rest } = entry;
  return {
    ...rest,
    time: rfc3339(time),
    last_seen: rfc3339(lastSeen),
    dedup_window: dedupWindow,
    event: (await maySeeEvent(caller, entry)) ? present(event) : null,
    deliveries: deliveries.map((delivery) => ({
      ...delivery,
      attempts: delivery.attempts.map((attempt) => ({ ...attempt, time: rfc3339(attempt.time) })),
    })),
  };
}

export function alertRoutes(services: ApiServices): Route[] {
  const { catalog, store } = services;

  /** Parsing a template with large tables is costly, so a page does it once for each. */
  function dedupWindows(): (entry: HistoryEntry) => string | undefined {
    const windows = new Map<string, string | undefined>();
    return ({ namespace, template: name }) => {
      const key = `${namespace}/${name}`;
      if (!windows.has(key)) windows.set(key, catalog.resource(AlertTemplate, { namespace, name })?.spec.dedupWindow);
      return windows.get(key);
    };
  }

  return [
    route({
      id: 'listAlerts',
      method: 'GET',
      path: '/api/alerts',
      summary: 'Alert history, with each delivery and its attempts',
      needs: '`list` on alertrules and alerttemplates',
      input: z.strictObject({
        ...scope,
        id: alertId,
        rule: objectName.optional(),
        template: objectName.optional(),
        module: z.enum(MODULE_NAMES).optional(),
        severity: z.enum(SEVERITIES).optional(),
        status: z.enum(HISTORY_STATUSES).optional(),
        since: z.iso
          .datetime({ offset: true, error: 'write it like 2030-01-31T18:00:00Z' })
          .transform(Date.parse)
          .optional(),
        before: alertId.describe('The `next` of the page before.'),
        page_size: wholeNumber(MAX_PAGE_SIZE).default(20),
      }),
      reply: AlertPage,
      async handle({ namespace, page_size: limit, ...filter }, caller) {
        const seesAll = namespace === undefined && (await caller.mayListAll(HISTORY_KINDS));
        let [entries, hasMore]: [HistoryEntry[], boolean] = [[], false];
        for (const each of seesAll ? [undefined] : await caller.namespaces(HISTORY_KINDS, namespace)) {
          const page = await readAlertHistory(store.db, { ...filter, namespace: each, limit });
          const merged = [...entries, ...page.entries].sort((a, b) => b.id - a.id);
          hasMore ||= page.next !== undefined || merged.length > limit;
          entries = merged.slice(0, limit);
        }
        const windowOf = dedupWindows();
        const alerts = await Promise.all(entries.map((entry) => alertOf(entry, caller, windowOf(entry))));
        return { alerts, next: hasMore ? entries.at(-1)?.id : undefined };
      },
    }),
    route({
      id: 'listSummaries',
      method: 'GET',
      path: '/api/summaries',
      summary: 'What each SummarySchedule holds, and for whom',
      needs: '`list` on summaryschedules and alerttemplates',
      input: z.strictObject(scope),
      reply: SummaryList,
      async handle(input, caller) {
        const schedules: SummaryList['schedules'] = [];
        for (const namespace of await caller.namespaces([SummarySchedule, AlertTemplate], input.namespace)) {
          const own = catalog.resources(SummarySchedule, namespace);
          const all = own.length > 0 ? await services.buffers(namespace) : [];
          for (const { metadata, status } of own) {
            const buffers = all.flatMap(({ schedule, ...buffer }) => (schedule === metadata.name ? buffer : []));
            schedules.push({ namespace, name: metadata.name, next_at: status.nextTime, buffers });
          }
        }
        return { schedules };
      },
    }),
  ];
}
