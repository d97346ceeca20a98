import { z } from 'zod';
import { Condition, Event, json, paged, Summary, texts, time } from './common.ts';

export const MonitorPage = z.object({ monitors: z.array(Summary), ...paged });
export type MonitorPage = z.output<typeof MonitorPage>;

export const Monitor = z.object({
  ...Summary.shape,
  spec: json.describe('As in its CRD.'),
  status: json.describe('As in its CRD.'),
  conditions: z.array(Condition),
  looked_at: time.optional(),
  states: z.array(Event).describe('What held at the last look. A CertMonitor has one for each address.'),
  weak_ciphers: texts.describe('The weak ones among the suites in those states.'),
  ct_logs: z.record(z.string(), z.string()).describe('Names of the logs in their SCTs by id, where they are known.'),
});
export type Monitor = z.output<typeof Monitor>;

export const Change = z.object({ label: z.string(), removed: texts, added: texts, kept: texts });
export type Change = z.output<typeof Change>;

export const MonitorHistoryPage = z.object({
  entries: z
    .array(z.object({ id: z.int(), event: Event, changes: z.array(Change).describe('From the snapshot before.') }))
    .describe('Newest first. A look that found nothing new leaves no entry.'),
  ...paged,
});
export type MonitorHistoryPage = z.output<typeof MonitorHistoryPage>;
