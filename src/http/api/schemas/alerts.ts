import { z } from 'zod';
import { MODULE_NAMES, SEVERITIES } from '../../../api/event.ts';
import { DELIVERY_STATUSES } from '../../../api/history.ts';
import { Event, texts, time } from './common.ts';

export const Delivery = z.object({
  id: z.int(),
  destination: z.string(),
  status: z.enum(DELIVERY_STATUSES),
  key: z.string().describe('The idempotency key of the message that carries it.'),
  reason: z.string().optional().describe('Why it waits, failed or was dropped.'),
  attempts: z
    .array(z.object({ time, error: z.string().optional(), warnings: texts.optional() }))
    .describe('The latest ones, oldest first.'),
});
export type Delivery = z.output<typeof Delivery>;

export const Alert = z.object({
  id: z.int(),
  time,
  namespace: z.string().describe('That of the rule.'),
  rule: z.string().describe('For a report, the SummarySchedule.'),
  template: z.string(),
  module: z.enum(MODULE_NAMES),
  severity: z.enum(SEVERITIES),
  state: z.enum(['firing', 'resolved', 'report']),
  outcome: z.enum(['routed', 'unrouted', 'silenced']),
  reason: z.string().optional().describe('Why it went nowhere.'),
  duplicates: z.int().describe('Later events that were suppressed as the same news.'),
  last_seen: time,
  dedup_window: z.string().optional().describe("The template's `dedupWindow`, as it is now."),
  event: Event.nullable().describe('Null if the caller may not list the kind of object that it came from.'),
  deliveries: z.array(Delivery),
});
export type Alert = z.output<typeof Alert>;

export const AlertPage = z.object({
  alerts: z.array(Alert).describe('Newest first.'),
  next: z.int().optional().describe('The `before` of the next page, if there is one.'),
});
export type AlertPage = z.output<typeof AlertPage>;

export const SummaryList = z.object({
  schedules: z.array(
    z.object({
      namespace: z.string(),
      name: z.string(),
      next_at: time.optional(),
      buffers: z.array(z.object({ template: z.string(), destination: z.string(), buffered: z.int() })),
    }),
  ),
});
export type SummaryList = z.output<typeof SummaryList>;
