import { Activity } from '../../alerts/activity.ts';
import { Bell } from '../../alerts/bell.ts';
import { CatchUp } from '../../alerts/catch-up.ts';
import { keepHouse } from '../../alerts/housekeeping.ts';
import { runCleaner } from '../../alerts/outbox/cleaner.ts';
import { Dispatcher } from '../../alerts/outbox/dispatcher.ts';
import { publish } from '../../alerts/publish.ts';
import { RecentEvents } from '../../alerts/recent.ts';
import { Router } from '../../alerts/router.ts';
import { Rulebook } from '../../alerts/rulebook.ts';
import type { AlertServices, OutboxServices } from '../../alerts/services.ts';
import { feedStatus, storeActivity } from '../../alerts/status-feed.ts';
import { Audiences } from '../../alerts/subscriptions/audiences.ts';
import {
  flushBuffers,
  listBuffers,
  summariesOfChannel,
  type ChannelSummary,
  type SummaryBuffer,
} from '../../alerts/summaries/buffers.ts';
import { Schedules } from '../../alerts/summaries/schedules.ts';
import type { BelfryEvent, EventSink, Finding, ModuleName } from '../../api/event.ts';
import { findKind } from '../../api/kinds.ts';
import { AlertRule } from '../../api/kinds/alert-rule.ts';
import { AlertTemplate } from '../../api/kinds/alert-template.ts';
import { SummarySchedule } from '../../api/kinds/summary-schedule.ts';
import { NAMESPACE, type Kind, type ObjectKey, type Resource } from '../../api/resource.ts';
import { sleep } from '../../base/clock.ts';
import { sameJson } from '../../base/json.ts';
import { alertRuleController } from '../../controllers/alert-rule.ts';
import { alertTemplateController } from '../../controllers/alert-template.ts';
import { summaryScheduleController } from '../../controllers/summary-schedule.ts';
import { createCourier } from '../../destinations/courier.ts';
import { readAlertHistory, type HistoryFilter, type HistoryPage } from '../../store/alert-history.ts';
import type { Operator } from '../feature.ts';
import { reportFinding } from '../../report/event.ts';
import type { DiscordService } from './discord.ts';

const HOUSEKEEPING_INTERVAL_MS = 10 * 60_000;

/** All of it works on every replica. */
export interface AlertService {
  events: EventSink;
  history(filter: HistoryFilter & { namespace: string }): Promise<HistoryPage>;
  /** Newest first, matched or not. */
  recentEvents(namespace: string, module: ModuleName): Promise<BelfryEvent[]>;
  summaries: {
    /** The schedules that serve an autocreated channel or thread. */
    status(channelId: string): Promise<ChannelSummary[]>;
    /** Delivers what is buffered for that channel or thread alone, and returns how many alerts that is. */
    flush(channelId: string): Promise<number>;
    buffers(namespace: string): Promise<SummaryBuffer[]>;
  };
}

/** Keeps this replica's rules, templates and schedules in step with the catalog. */
function followCatalog({ catalog }: Operator, services: AlertServices, changed: (namespace: string) => void): void {
  const { rules, router, summaries, activity } = services;
  function follow<Spec, Status extends object>(
    kind: Kind<Spec, Status>,
    set: (key: ObjectKey, resource: Resource<Spec, Status> | undefined) => void,
  ): void {
    catalog.subscribe(kind, (key, before, after) => {
      if (before?.metadata.uid === after?.metadata.uid && before?.metadata.generation === after?.metadata.generation)
        return;
      set(key, catalog.resource(kind, key));
      if (!after) activity.forget(kind, key);
      changed(key.namespace);
    });
  }
  follow(AlertRule, (key, resource) => rules.set(key, resource));
  follow(AlertTemplate, (key, resource) => router.set(key, resource));
  follow(SummarySchedule, (key, resource) => summaries.set(key, resource));
  catalog.subscribe(NAMESPACE, ({ name }, before, after) => {
    if (sameJson(before?.metadata.labels, after?.metadata.labels)) return;
    rules.labelsChanged(name);
    changed(name);
  });
}

function addControllers(operator: Operator, services: AlertServices): void {
  const { registry } = operator;
  const buildReport = (namespace: string): Promise<Finding> =>
    reportFinding(operator.store.db, namespace, operator.clock.now());
  const wakers = new Map(
    [
      alertRuleController(services, operator),
      alertTemplateController(services, registry),
      summaryScheduleController(services, { registry, buildReport }),
    ].map((controller) => [controller.kind.kind, operator.addController(controller)]),
  );
  operator.addTask('alert-status', 'leader', (signal) => feedStatus(services, wakers, signal));
}

function addTasks(operator: Operator, services: OutboxServices, catchUp: CatchUp): void {
  const { settings, clock } = operator;
  const dispatcher = new Dispatcher(services);
  operator.addTask('outbox', 'everywhere', (signal) => dispatcher.run(signal));
  operator.addTask('outbox-leases', 'everywhere', (signal) => dispatcher.renewLeases(signal));
  operator.addTask('message-cleanup', 'everywhere', (signal) => runCleaner(services, signal));
  operator.addTask('alert-activity', 'everywhere', (signal) => storeActivity(services, signal));
  operator.addTask('alert-catch-up', 'leader', (signal) => catchUp.run(signal));
  operator.addTask('alert-housekeeping', 'leader', async (signal) => {
    while (!signal.aborted) {
      await keepHouse(services, { ageMs: settings.historyRetention, count: settings.historyLimit }, signal);
      await sleep(clock, HOUSEKEEPING_INTERVAL_MS, signal);
    }
  });
}

export function installAlerts(operator: Operator, discord: DiscordService): AlertService {
  const { store, clock, log, catalog, settings, http, guard } = operator;
  const audiences = new Audiences(store.db, ({ namespace }) => catchUp.changed(namespace));
  const services: OutboxServices = {
    ...{ store, clock, log, audiences },
    rules: new Rulebook(
      operator.operatorNamespace,
      (name) => catalog.get(NAMESPACE, { namespace: '', name })?.metadata.labels,
    ),
    router: new Router(audiences),
    summaries: new Schedules(),
    activity: new Activity(operator.registry),
    outboxBell: new Bell(clock),
    courier: createCourier({ http, guard, clock, settings, discord }),
    referencesIn: (namespace) => operator.referencesIn(namespace),
    deadlineMs: settings.deliveryDeadline,
  };
  const catchUp: CatchUp = new CatchUp(services, (monitor) => {
    const kind = findKind(monitor.kind);
    return kind !== undefined && catalog.get(kind, monitor) !== undefined;
  });
  followCatalog(operator, services, (namespace) => catchUp.changed(namespace));
  addControllers(operator, services);
  addTasks(operator, services, catchUp);

  const recent = new RecentEvents(store.db);
  return {
    events: {
      publish(events) {
        recent.add(events);
        return publish(services, events);
      },
    },
    history: (filter) => readAlertHistory(store.db, filter),
    recentEvents: (namespace, module) => recent.list(namespace, module),
    summaries: {
      status: (channelId) => summariesOfChannel(services, channelId),
      flush: (channelId) => flushBuffers(services, { kind: 'buffer', target: channelId }),
      buffers: (namespace) => listBuffers(services, namespace),
    },
  };
}
