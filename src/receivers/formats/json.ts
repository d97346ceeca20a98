import type { Finding } from '../../api/event.ts';
import { digest, type JsonObject } from '../../base/json.ts';
import { parseExactly } from '../body.ts';
import type { EventData } from '../module.ts';
import {
  firstText,
  keyText,
  positionOf,
  textMapOf,
  textOf,
  titleOf,
  withPayloadFields,
  type Format,
} from './format.ts';

const NATURES = new Map<string, Finding['nature']>([
  ['firing', 'state'],
  ['resolved', 'ended'],
]);

interface Envelope {
  format: EventData['format'];
  receiver: string;
  type: string;
  /** Empty if the producer named none. */
  subject: string;
  fingerprint: string;
  labels: Record<string, string>;
}

/** Makes a finding of a free-form object, by the field names that producers commonly use. */
export function findingOf(payload: JsonObject, envelope: Envelope): Finding<EventData> {
  const { format, receiver, subject, fingerprint, labels } = envelope;
  const type = keyText(envelope.type);
  const headline = firstText(payload.title, payload.summary, payload.message, payload.text);
  const title = titleOf(headline) || titleOf(subject ? `${type}: ${subject}` : `${type} from ${receiver}`);
  const detail = firstText(payload.description, payload.message, payload.text, headline);
  const status = textOf(payload.status);
  return {
    type,
    subject: subject ? keyText(subject) : fingerprint,
    fingerprint,
    // Without a subject there is no telling which state a later event ends.
    nature: (subject ? NATURES.get(status.toLowerCase()) : undefined) ?? 'occurrence',
    position: positionOf(payload.latitude, payload.longitude),
    data: withPayloadFields({
      format,
      receiver,
      type,
      title,
      description: detail.trim() === title ? '' : detail,
      severity: firstText(payload.severity, labels.severity),
      status,
      url: textOf(payload.url),
      labels,
      annotations: textMapOf(payload.annotations),
      payload,
    }),
  };
}

export const json: Format = {
  unpack: parseExactly,
  read(item, { receiver, headers, volatileFields }) {
    // All of it counts, not an `id` alone: that is as often the id of the thing as of the event.
    const lasting = volatileFields
      ? Object.entries(item).filter(([name]) => !volatileFields.includes(name))
      : undefined;
    const request = headers['idempotency-key'] ?? headers['webhook-id'] ?? headers['x-github-delivery'];
    return [
      findingOf(item, {
        format: 'json',
        receiver,
        type: textOf(item.type) || 'event',
        subject: textOf(item.subject),
        fingerprint: digest([request, lasting ? Object.fromEntries(lasting) : item]),
        labels: textMapOf(item.labels),
      }),
    ];
  },
};
