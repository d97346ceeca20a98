// The made-up alert of `render` and `send-test`.
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { MODULES } from '../../alerts/modules.ts';
import { MODULE_NAMES, type Alert, type BelfryEvent, type ModuleName, type Severity } from '../../api/event.ts';
import type { ReceiverFormat } from '../../api/kinds/receiver.ts';
import { messageOf, PermanentError } from '../../base/errors.ts';
import { readTextFile } from '../../base/files.ts';
import { isObject } from '../../base/json.ts';
import { parseJsonc } from '../../base/jsonc.ts';
import type { Dispatch } from '../../messages/dispatch.ts';
import { sampleEvent } from '../../messages/preview.ts';
import { moduleInPayload } from '../../messages/webhook.ts';
import { readEvents } from '../../receivers/read.ts';

export interface TestAlertOptions {
  module?: ModuleName;
  event?: string;
  format?: ReceiverFormat;
  as: 'alert' | 'resolved' | 'batch' | 'summary';
  severity: Severity;
  rule: string;
  id?: string;
}

const SAMPLES_IN_A_GROUP = 3;

/** An event as `belfry history -o json` or a webhook's payload holds it. What it leaves out comes from the sample. */
const storedEvent = z.object({
  module: z.enum(MODULE_NAMES),
  data: z.record(z.string(), z.unknown()),
  type: z.string().optional(),
  subject: z.string().optional(),
  areas: z.array(z.string()).optional(),
  position: z.object({ latitude: z.number(), longitude: z.number() }).optional(),
  expiresAt: z.number().optional(),
});

function asStored(item: unknown): z.output<typeof storedEvent> | undefined {
  if (!isObject(item)) return undefined;
  const module = MODULE_NAMES.find((name) => [name, moduleInPayload(name)].includes(String(item.module)));
  return storedEvent.safeParse(item.event ?? { data: item.event_data, type: item.event_type, ...item, module }).data;
}

function formatOf([first]: unknown[]): ReceiverFormat {
  if (!isObject(first)) return 'json';
  if (isObject(first.message) && 'type' in first) return 'poracle';
  return Array.isArray(first.alerts) ? 'alertmanager' : 'specversion' in first ? 'cloudevents' : 'json';
}

function received(content: unknown, format: ReceiverFormat, namespace: string, now: number): BelfryEvent[] {
  const text = JSON.stringify(format === 'poracle' ? [content].flat() : content);
  const { events, rejected } = readEvents({ metadata: { namespace, name: 'sample' }, spec: { format } }, { text, now });
  const [first] = rejected;
  if (first) throw new Error(`item ${first.index + 1}: ${first.error}`);
  return events;
}

/** A file holds whole events, a monitor's variables as `belfry scan` prints them, or what a producer would POST. */
function eventsIn(
  content: unknown,
  { module, format }: TestAlertOptions,
  namespace: string,
  now: number,
): BelfryEvent[] {
  const items = [content].flat();
  const stored = items.flatMap((item) => asStored(item) ?? []);
  if (format === undefined && stored.length === items.length)
    return stored.map((event) => ({ ...sampleEvent(event.module, now, namespace), ...event }));
  const guess = MODULE_NAMES.find((name) => MODULES[name].data.safeParse(items[0]).success);
  const chosen = module ?? guess;
  if (format !== undefined || chosen === undefined || (chosen === 'event' && guess !== 'event'))
    return received(content, format ?? formatOf(items), namespace, now);
  const sample = sampleEvent(chosen, now, namespace);
  return items.map((data) => {
    if (!isObject(data)) throw new Error('an event must be a JSON object');
    return { ...sample, data };
  });
}

async function eventsFor(options: TestAlertOptions, namespace: string, now: number): Promise<BelfryEvent[]> {
  const { event: file, module = 'cert' } = options;
  if (file === undefined) {
    if (options.format) throw new PermanentError('BadFlag', '--format describes a file; name one with --event');
    const length = options.as === 'batch' || options.as === 'summary' ? SAMPLES_IN_A_GROUP : 1;
    return Array.from({ length }, () => sampleEvent(module, now, namespace));
  }
  const text = await readTextFile(file);
  try {
    const events = eventsIn(parseJsonc(text), options, namespace, now);
    if (events.length === 0) throw new Error('it holds no event');
    return events;
  } catch (cause) {
    throw new PermanentError('BadEvent', `${file}: ${messageOf(cause)}`, { cause });
  }
}

export async function testDispatches(options: TestAlertOptions, namespace: string, now: number): Promise<Dispatch[]> {
  const { as: form, severity, rule: name, id: templateId } = options;
  const state = form === 'resolved' ? form : 'firing';
  const events = await eventsFor(options, namespace, now);
  const alerts = events.map((event): Alert => ({ id: 0, rule: { namespace, name }, severity, state, event }));
  const queued = (): Pick<Dispatch, 'key' | 'templateId'> => ({ key: `test-${randomUUID()}`, templateId });
  if (form === 'batch') return [{ ...queued(), kind: form, alerts }];
  if (form === 'summary')
    return [{ ...queued(), kind: form, alerts, group: name, count: alerts.length, chunk: 1, chunks: 1 }];
  return alerts.map((alert) => ({ ...queued(), kind: 'alert', alert }));
}
