// The variables of every template. Ours start with a capital, so that they never hide a field of the event.
import type { Alert } from '../../api/event.ts';
import type { JsonObject } from '../../base/json.ts';
import { cardOf, leadOf, mapUrlOf, noticeOf, positionsOf, toneOf } from '../card.ts';
import type { RenderContext } from '../context.ts';
import type { BatchDispatch, Dispatch, ReportDispatch, SummaryDispatch } from '../dispatch.ts';
import type { RenderOptions } from '../handlebars.ts';
import { isTime, unixSeconds } from '../time.ts';
import { encodeInUrls } from '../urls.ts';
import { joinSpans } from '../values.ts';
import { placeVariables } from './place.ts';
import { scannerVariables } from './scanner.ts';

function clockVariables(deadline: number | undefined, { now, messages: { wallClock } }: RenderContext): JsonObject {
  const present = { now: wallClock.full(now), nowISO: new Date(now).toISOString() };
  if (!isTime(deadline)) return present;
  const left = Math.max(0, unixSeconds(deadline) - unixSeconds(now));
  return {
    ...present,
    Deadline: unixSeconds(deadline),
    time: wallClock.timeOfDay(deadline),
    tthd: Math.floor(left / 86_400),
    tthh: Math.floor(left / 3600),
    tthm: Math.floor(left / 60) % 60,
    tths: left % 60,
  };
}

/** Without the user's own `variables`. */
function alertVariables(alert: Omit<Alert, 'id'>, context: RenderContext): JsonObject {
  const { event, rule, severity, state } = alert;
  const notice = noticeOf(event);
  return {
    ...clockVariables(event.expiresAt ?? notice.deadline?.time, context),
    ...placeVariables(event.position, context.origin),
    areas: event.areas.join(', '),
    matched: event.areas,
    points: event.position ? [event.position] : [],
    ...event.data,
    ...(event.data.format === 'poracle' && scannerVariables(event, context.messages)),
    RuleName: rule.name,
    Severity: severity,
    SeverityColor: toneOf(alert).color,
    SeverityEmoji: toneOf(alert).emoji,
    State: state,
    Resolved: state === 'resolved',
    Timestamp: context.messages.wallClock.full(event.time),
    Organization: context.organization,
    Module: event.module,
    Type: event.type,
    Subject: event.subject,
    Namespace: event.source.namespace,
    Source: event.source.name,
    Title: notice.title,
    Summary: notice.summary,
    Facts: notice.facts,
    Url: notice.url,
    Data: event.data,
  };
}

/** Each of the user's variables sees the built-in ones and none of its fellows, since a map has no order. */
function withOwn(variables: JsonObject, { messages }: RenderContext, options: RenderOptions): JsonObject {
  if (messages.variables.size === 0) return variables;
  const own = [...messages.variables].map(([name, template]): [string, string] => [
    name,
    joinSpans(encodeInUrls(template.spans(variables, options))).trim(),
  ]);
  return { ...variables, ...Object.fromEntries(own) };
}

function groupVariables(
  dispatch: BatchDispatch | SummaryDispatch,
  context: RenderContext,
  options: RenderOptions,
): JsonObject {
  const { alerts } = dispatch;
  const lead = leadOf(alerts);
  const ofLead = lead ? alertVariables(lead, context) : {};
  const members = alerts.map((alert) => withOwn(alertVariables(alert, context), context, options));
  const { count = alerts.length, chunk = 1, chunks = 1, group = '' } = dispatch.kind === 'summary' ? dispatch : {};
  const points = positionsOf(alerts);
  return {
    ...ofLead,
    Title: cardOf(dispatch, context.organization).title,
    Alerts: members,
    quests: members,
    group,
    rewardName: ofLead.rewardName ?? group,
    count,
    chunk,
    chunks,
    points,
    mapUrl: mapUrlOf(points),
  };
}

function reportVariables({ data, notice, time }: ReportDispatch, context: RenderContext): JsonObject {
  return {
    ...clockVariables(notice.deadline?.time, context),
    ...data,
    Timestamp: context.messages.wallClock.full(time),
    Organization: context.organization,
    Title: notice.title,
    Summary: notice.summary,
    Facts: notice.facts,
    Url: notice.url,
    Data: data,
  };
}

export function variablesOf(dispatch: Dispatch, context: RenderContext, options: RenderOptions): JsonObject {
  if (dispatch.kind === 'report') return withOwn(reportVariables(dispatch, context), context, options);
  if (dispatch.kind !== 'alert') return withOwn(groupVariables(dispatch, context, options), context, options);
  return withOwn(alertVariables(dispatch.alert, context), context, options);
}
