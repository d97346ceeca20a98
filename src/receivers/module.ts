import { z } from 'zod';
import type { BelfryEvent, EventModule, Notice } from '../api/event.ts';
import { RECEIVER_FORMATS } from '../api/kinds/receiver.ts';

const MAX_FACTS = 12;

const textMap = z.record(z.string(), z.string());
// Untyped, because another producer may use the same name for something else.
const ofScanners = (description: string): z.ZodOptional<z.ZodUnknown> =>
  z.unknown().optional().describe(`For \`poracle\`: ${description}`);

/** Open: every other top-level field of the payload is a variable too. */
const data = z.looseObject({
  format: z.enum([...RECEIVER_FORMATS, 'report']).describe("The Receiver's format, or `report` for the weekly report."),
  receiver: z.string().describe("The Receiver's name."),
  type: z.string().describe('`alert` for Alertmanager, the type that the producer gave, or else `event`.'),
  title: z.string().describe('What happened, in one line.'),
  description: z.string().describe('More detail, or empty.'),
  severity: z.string().describe("The producer's own word, such as `warning`, or empty."),
  status: z.string().describe("`firing`, `resolved`, the producer's own word, or empty."),
  url: z.string().describe('A link to more, or empty.'),
  labels: textMap.describe('The labels of an alert or a JSON object, or the attributes of a CloudEvent.'),
  annotations: textMap.describe('The annotations of an alert or a JSON object.'),
  payload: z
    .record(z.string(), z.unknown())
    .describe("What the producer sent: the object, a CloudEvent's data, a scanner's message or the rest of an alert."),
  iv: ofScanners('the percentage of perfect individual values, or -1.'),
  level: ofScanners('the level of the Pokémon, raid, egg or battle, or 0.'),
  little: ofScanners('the best Little League rank, or 9999.'),
  great: ofScanners('the best Great League rank, or 9999.'),
  ultra: ofScanners('the best Ultra League rank, or 9999.'),
});

export type EventData = z.output<typeof data>;

// The title, summary and link already show these.
const SHOWN_ELSEWHERE = new Set(['title', 'summary', 'description', 'message', 'text', 'url', 'type']);

function factsOf({ format, labels, annotations, payload }: EventData): Notice['facts'] {
  const fields = { alertmanager: annotations, report: annotations, json: payload, cloudevents: payload, poracle: {} }[
    format
  ];
  return [...Object.entries(labels), ...Object.entries(fields)]
    .filter(([name, value]) => !SHOWN_ELSEWHERE.has(name) && typeof value !== 'object' && value !== '')
    .slice(0, MAX_FACTS)
    .map(([name, value]) => ({ name, value: String(value) }));
}

function describe({ data: event, expiresAt }: BelfryEvent<EventData>): Notice {
  return {
    title: event.title,
    summary: event.description || undefined,
    facts: factsOf(event),
    deadline: expiresAt === undefined ? undefined : { label: 'Ends', time: expiresAt },
    url: /^https?:\/\/\S+$/i.test(event.url) ? event.url : undefined,
  };
}

export const eventModule: EventModule<EventData> = {
  name: 'event',
  data,
  sample: (now) => ({
    type: 'alert',
    subject: 'KubePodCrashLooping',
    fingerprint: 'sample',
    nature: 'state',
    data: {
      format: 'alertmanager',
      receiver: 'prometheus',
      type: 'alert',
      title: 'Pod checkout-7d9f is crash looping',
      description: 'It has restarted 5 times in the last 10 minutes.',
      severity: 'warning',
      status: 'firing',
      url: 'https://prometheus.example.com/alerts',
      labels: { alertname: 'KubePodCrashLooping', namespace: 'payments', pod: 'checkout-7d9f', severity: 'warning' },
      annotations: { summary: 'Pod checkout-7d9f is crash looping' },
      payload: { startsAt: new Date(now).toISOString() },
    },
  }),
  describe,
};
