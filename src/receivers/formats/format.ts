// What a format supplies, and the small tools that the formats share.
import { hash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { Zone } from '../../alerts/summaries/times.ts';
import type { Finding } from '../../api/event.ts';
import { isObject, type JsonObject } from '../../base/json.ts';
import { truncate } from '../../base/text.ts';
import type { EventData } from '../module.ts';

const MAX_KEY_LENGTH = 200;
const MAX_TITLE_LENGTH = 256;

export interface Delivery {
  receiver: string;
  headers: IncomingHttpHeaders;
  volatileFields?: readonly string[];
  zone?: Zone;
  now: number;
}

export interface Format {
  /** A list is a batch, in which a bad item fails alone. Anything else is the one item. */
  unpack(text: string, delivery: Delivery): unknown;
  /** Throws a `PermanentError` that says what is wrong with the item. */
  read(item: JsonObject, delivery: Delivery): Finding<EventData>[];
}

export function fingerprintOf(text: string): string {
  return hash('sha256', text).slice(0, 32);
}

/** Fit for a database key: short and printable, yet still different for different texts. */
export function keyText(text: string): string {
  if (text.length <= MAX_KEY_LENGTH && !/[\p{Cc}\p{Cs}]/u.test(text)) return text;
  const readable = truncate(text, MAX_KEY_LENGTH - 33).replace(/[\p{Cc}\p{Cs}]/gu, ' ');
  return `${readable}#${fingerprintOf(JSON.stringify(text))}`;
}

/** A string, number or boolean as text; anything else is empty. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  return typeof value === 'number' || typeof value === 'boolean' ? String(value) : '';
}

export function firstText(...values: unknown[]): string {
  return textOf(values.find((value) => textOf(value) !== ''));
}

export function textMapOf(value: unknown): Record<string, string> {
  if (!isObject(value)) return {};
  if (Object.values(value).every((part) => typeof part === 'string')) return value as Record<string, string>;
  return Object.fromEntries(
    Object.entries(value).map(([key, part]) => [key, typeof part === 'string' ? part : JSON.stringify(part)]),
  );
}

export function titleOf(text: string): string {
  const trimmed = text.trim();
  const end = trimmed.indexOf('\n');
  return truncate(end < 0 ? trimmed : trimmed.slice(0, end), MAX_TITLE_LENGTH);
}

/** A number, also when it was sent as text. NaN for anything else. */
export function numeric(value: unknown): number {
  return typeof value === 'number' || (typeof value === 'string' && value.trim() !== '') ? Number(value) : NaN;
}

export function positionOf(north: unknown, east: unknown): Finding['position'] {
  const [latitude, longitude] = [numeric(north), numeric(east)];
  return Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 ? { latitude, longitude } : undefined;
}

/** Makes the payload's own fields variables too. A spread of objects of every shape would cost several times as much. */
export function withPayloadFields(data: EventData): EventData {
  for (const name of Object.keys(data.payload)) if (!(name in data)) data[name] = data.payload[name];
  return data;
}
