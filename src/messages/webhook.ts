import type { Alert, ModuleName } from '../api/event.ts';
import { rfc3339 } from '../base/clock.ts';
import type { JsonObject } from '../base/json.ts';
import { cardOf, leadOf, noticeOf } from './card.ts';
import type { Dispatch } from './dispatch.ts';

/** The payload is NOB.center's, so that its handlers work unchanged, and it has a longer name for this module. */
export function moduleInPayload(module: ModuleName): string {
  return module === 'ct' ? 'ct-log' : module;
}

function alertPayload({ id, rule, severity, state, event }: Alert, organization: string): JsonObject {
  return {
    alert_id: id,
    rule_name: rule.name,
    severity,
    module: moduleInPayload(event.module),
    timestamp: rfc3339(event.time),
    organization,
    state,
    title: noticeOf(event).title,
    event_type: event.type,
    subject: event.subject,
    source: event.source,
    areas: event.areas,
    event_data: event.data,
  };
}

/** Depends on the dispatch alone, so that every attempt sends the same bytes. */
export function renderWebhook(dispatch: Dispatch, organization: string): JsonObject {
  const envelope = { kind: dispatch.kind, idempotency_key: dispatch.key };
  if (dispatch.kind === 'alert') return { ...envelope, ...alertPayload(dispatch.alert, organization) };
  const { title, time, mapUrl } = cardOf(dispatch, organization);
  const head = { ...envelope, title, timestamp: rfc3339(time), organization };
  if (dispatch.kind === 'report') return { ...head, event_data: dispatch.data };
  const { alerts } = dispatch;
  const lead = leadOf(alerts);
  return {
    ...head,
    rule_name: lead?.rule.name,
    severity: lead?.severity,
    count: alerts.length,
    ...(dispatch.kind === 'summary' && {
      group: dispatch.group,
      count: dispatch.count,
      chunk: dispatch.chunk,
      chunks: dispatch.chunks,
    }),
    map_url: mapUrl,
    alerts: alerts.map((alert) => alertPayload(alert, organization)),
  };
}
