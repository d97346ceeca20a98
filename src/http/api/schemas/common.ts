import { z } from 'zod';
import { MODULE_NAMES } from '../../../api/event.ts';

export const HEALTHS = ['failing', 'warning', 'pending', 'healthy', 'suspended'] as const;
export type Health = (typeof HEALTHS)[number];

export const time = z.string().meta({ format: 'date-time' });
export const texts = z.array(z.string());
export const json = z.record(z.string(), z.unknown());
export const paged = { total: z.int().describe('Over all pages.'), page: z.int(), page_size: z.int() };

export const Failure = z.object({ error: z.string().describe('What is wrong, and the fix.') });

export const Summary = z
  .object({
    kind: z.string(),
    namespace: z.string(),
    name: z.string(),
    subject: z.string().optional().describe('The host or domain that a monitor watches.'),
    health: z.enum(HEALTHS),
    reason: z.string().describe('The reason of its worst condition.'),
    message: z.string(),
    since: time.optional().describe('When that condition last changed.'),
    expires_at: time.optional().describe('When its first certificate, or its registration, expires.'),
  })
  .describe('An object in one line.');
export type Summary = z.output<typeof Summary>;

export const Condition = z.object({
  type: z.string(),
  status: z.enum(['True', 'False', 'Unknown']),
  reason: z.string(),
  message: z.string(),
  since: time,
});
export type Condition = z.output<typeof Condition>;

export const Event = z.object({
  module: z.enum(MODULE_NAMES),
  type: z.string(),
  subject: z.string().describe('What it is about, within its source.'),
  source: z.object({ kind: z.string(), namespace: z.string(), name: z.string() }),
  time,
  title: z.string().describe('As the built-in message words it.'),
  summary: z.string().optional(),
  facts: z.array(z.object({ name: z.string(), value: z.string() })),
  position: z.object({ latitude: z.number(), longitude: z.number() }).optional(),
  expires_at: time.optional().describe('After this it is no longer worth telling.'),
  data: json.describe("The module's variables."),
});
export type Event = z.output<typeof Event>;
