import type { IncomingHttpHeaders } from 'node:http';
import { parseZone } from '../alerts/summaries/times.ts';
import type { BelfryEvent } from '../api/event.ts';
import { Receiver, type ReceiverFormat, type ReceiverResource } from '../api/kinds/receiver.ts';
import type { ObjectKey } from '../api/resource.ts';
import { PermanentError } from '../base/errors.ts';
import { isObject } from '../base/json.ts';
import { badBody, checkLimits, MAX_BATCH_ITEMS } from './body.ts';
import { alertmanager } from './formats/alertmanager.ts';
import { cloudevents } from './formats/cloudevents.ts';
import type { Format } from './formats/format.ts';
import { json } from './formats/json.ts';
import { poracle } from './formats/poracle.ts';
import type { EventData } from './module.ts';

const FORMATS: Readonly<Record<ReceiverFormat, Format>> = { json, cloudevents, alertmanager, poracle };
const MAX_AREA_LENGTH = 100;

export interface Batch {
  events: BelfryEvent<EventData>[];
  /** How many items were good. One item may make two events, or none. */
  accepted: number;
  rejected: { index: number; error: string }[];
}

export interface EventSource {
  metadata: ObjectKey;
  spec: Pick<ReceiverResource['spec'], 'format' | 'areas' | 'areaLabel' | 'volatileFields' | 'timeZone'>;
}

/** The events in one request. Whose they are comes from the Receiver, whatever the payload says. */
export function readEvents(
  { metadata: { namespace, name }, spec }: EventSource,
  { text, headers = {}, now }: { text: string; headers?: IncomingHttpHeaders; now: number },
): Batch {
  const format = FORMATS[spec.format];
  const zone = spec.timeZone === undefined ? undefined : parseZone(spec.timeZone);
  const delivery = { receiver: name, headers, volatileFields: spec.volatileFields, zone, now };
  const source = { kind: Receiver.kind, namespace, name };
  const areas = [namespace, ...(spec.areas ?? [])];
  const areasOf = ({ labels }: EventData): string[] => {
    const area = spec.areaLabel === undefined ? undefined : labels[spec.areaLabel];
    const isNew = typeof area === 'string' && area !== '' && area.length <= MAX_AREA_LENGTH && !areas.includes(area);
    return isNew ? [...areas, area] : areas;
  };

  const body = format.unpack(text, delivery);
  const items: unknown[] = Array.isArray(body) ? body : [body];
  if (items.length > MAX_BATCH_ITEMS)
    throw new PermanentError('TooLarge', `the batch has over ${MAX_BATCH_ITEMS} items; send smaller batches`);

  const events: Batch['events'] = [];
  const rejected: Batch['rejected'] = [];
  for (const [index, item] of items.entries()) {
    try {
      if (!isObject(item)) throw badBody('an event must be a JSON object');
      checkLimits(item);
      for (const finding of format.read(item, delivery))
        events.push(
          Object.assign(finding, { module: 'event' as const, source, time: now, areas: areasOf(finding.data) }),
        );
    } catch (error) {
      if (!(error instanceof PermanentError) || items !== body) throw error;
      rejected.push({ index, error: error.message });
    }
  }
  return { events, accepted: items.length - rejected.length, rejected };
}
