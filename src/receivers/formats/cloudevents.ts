// CloudEvents 1.0 over HTTP, in the binary, structured and batched modes.
import type { IncomingHttpHeaders } from 'node:http';
import { unescape } from 'node:querystring';
import { isObject, type JsonObject } from '../../base/json.ts';
import { badBody, checkLimits, parseExactly } from '../body.ts';
import { fingerprintOf, textMapOf, textOf, type Format } from './format.ts';
import { findingOf } from './json.ts';

const REQUIRED = ['specversion', 'id', 'source', 'type'];

function dataOf(text: string, contentType = 'application/json'): unknown {
  if (text.trim() === '') return undefined;
  return /json/i.test(contentType) || /^\s*\{\s*"/.test(text) ? parseExactly(text) : text;
}

function fromHeaders(text: string, headers: IncomingHttpHeaders): JsonObject {
  const attributes = Object.entries(headers)
    .filter(([name]) => name.startsWith('ce-'))
    .map(([name, value]): [string, string] => [name.slice('ce-'.length), unescape(String(value))]);
  return { ...Object.fromEntries(attributes), data: dataOf(text, headers['content-type']) };
}

function fromBase64(encoded: unknown, contentType: string): unknown {
  if (typeof encoded !== 'string') return undefined;
  if (!/json|^text\//i.test(contentType)) return { data_base64: encoded };
  const data = dataOf(Buffer.from(encoded, 'base64').toString(), contentType);
  checkLimits(data);
  return data;
}

function payloadOf(data: unknown): JsonObject {
  if (isObject(data)) return data;
  if (data === undefined || data === null) return {};
  return typeof data === 'string' ? { text: data } : { data };
}

export const cloudevents: Format = {
  unpack(text, { headers }) {
    const isStructured = /^application\/cloudevents/i.test(headers['content-type'] ?? '');
    return isStructured || !('ce-specversion' in headers) ? parseExactly(text) : fromHeaders(text, headers);
  },
  read({ data, data_base64: encoded, ...attributes }, { receiver }) {
    const missing = REQUIRED.filter((name) => textOf(attributes[name]) === '');
    if (missing.length > 0) throw badBody(`not a CloudEvent; add ${missing.join(', ')}`);
    const labels = textMapOf(attributes);
    return [
      findingOf(payloadOf(data ?? fromBase64(encoded, labels.datacontenttype ?? '')), {
        format: 'cloudevents',
        receiver,
        type: textOf(attributes.type),
        subject: textOf(attributes.subject),
        // The standard makes these two unique to an event, and equal in a retry.
        fingerprint: fingerprintOf(JSON.stringify([labels.source, labels.id])),
        labels,
      }),
    ];
  },
};
