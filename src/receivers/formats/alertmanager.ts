// Alertmanager's webhook, and the bare list of alerts that Prometheus sends to an Alertmanager.
import { isObject, type JsonObject } from '../../base/json.ts';
import { badBody, parseExactly } from '../body.ts';
import { firstText, keyText, textMapOf, textOf, titleOf, type Format } from './format.ts';

function isResolved({ status, endsAt }: JsonObject, now: number): boolean {
  if (typeof status === 'string') return status.toLowerCase() === 'resolved';
  // Go writes "no time" as the year 1.
  const end = Date.parse(textOf(endsAt));
  return end > 0 && end <= now;
}

function labelSetOf(labels: Record<string, string>): string {
  const names = Object.keys(labels);
  if (names.length === 0) throw badBody('an alert needs labels, such as alertname');
  // Go writes them in order, and JSON is several times as slow to make with a list of names.
  const isSorted = names.every((name, index) => name > (names[index - 1] ?? ''));
  return isSorted ? JSON.stringify(labels) : JSON.stringify(labels, names.sort());
}

export const alertmanager: Format = {
  unpack(text) {
    const body = parseExactly(text);
    const alerts = isObject(body) ? body.alerts : body;
    if (!Array.isArray(alerts)) throw badBody('not an Alertmanager webhook; send {"alerts": [...]}');
    return alerts as unknown[];
  },
  read({ labels: givenLabels, annotations: givenAnnotations, ...payload }, { receiver, now }) {
    const labels = textMapOf(givenLabels);
    const labelSet = labelSetOf(labels);
    const annotations = textMapOf(givenAnnotations);
    const resolved = isResolved(payload, now);
    return [
      {
        type: 'alert',
        subject: keyText(labelSet),
        // Annotations often hold the current value. A new start is a new outage.
        fingerprint: keyText(textOf(payload.startsAt)),
        nature: resolved ? 'ended' : 'state',
        data: {
          format: 'alertmanager',
          receiver,
          type: 'alert',
          title: titleOf(firstText(annotations.summary, annotations.title, labels.alertname, labelSet)),
          description: firstText(annotations.description, annotations.message),
          severity: labels.severity ?? '',
          status: resolved ? 'resolved' : 'firing',
          url: textOf(payload.generatorURL),
          labels,
          annotations,
          payload,
        },
      },
    ];
  },
};
