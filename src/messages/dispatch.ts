import type { Alert, Notice } from '../api/event.ts';

interface Queued {
  /** The idempotency key: unique to this dispatch, and the same on every attempt. */
  key: string;
  /** The subscription's `template<id>`. */
  templateId?: string;
}

export interface AlertDispatch extends Queued {
  kind: 'alert';
  /** Its event's `areas` include the fences that hold its position. */
  alert: Alert;
}

export interface BatchDispatch extends Queued {
  kind: 'batch';
  alerts: Alert[];
}

/** One chunk of one group. */
export interface SummaryDispatch extends Queued {
  kind: 'summary';
  alerts: Alert[];
  group: string;
  /** How many alerts the group has, over all its chunks. */
  count: number;
  /** From 1. */
  chunk: number;
  chunks: number;
}

/** A document that no rule matched, such as the weekly report. */
export interface ReportDispatch extends Queued {
  kind: 'report';
  time: number;
  notice: Notice;
  /** What a webhook receives as `event_data`, and templates as variables. */
  data: Record<string, unknown>;
}

/** One thing to tell one destination. Plain JSON, so it can be queued. */
export type Dispatch = AlertDispatch | BatchDispatch | SummaryDispatch | ReportDispatch;

export function alertsOf(dispatch: Dispatch): Alert[] {
  if (dispatch.kind === 'report') return [];
  return dispatch.kind === 'alert' ? [dispatch.alert] : dispatch.alerts;
}
