// How templates see outside data.
import { isObject } from '../base/json.ts';

/** Text that the template's author vouches for, so it keeps its formatting. */
export class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** A run of rendered text. Values are kept apart from the template's own words so that only they are escaped. */
export interface Span {
  text: string;
  isValue: boolean;
  /** The value is part of a URL, and has been percent-encoded. */
  inUrl?: boolean;
}

export function literal(text: string): Span {
  return { text, isValue: false };
}

export function valueSpan(text: string): Span {
  return { text, isValue: true };
}

export function joinSpans(spans: readonly Span[]): string {
  return spans.map(({ text }) => text).join('');
}

/** Own properties only, so that no template reaches a prototype. */
export function property(owner: unknown, name: string): unknown {
  if (typeof owner === 'string') return name === 'length' ? owner.length : undefined;
  if (typeof owner !== 'object' || owner === null || !Object.hasOwn(owner, name)) return undefined;
  return (owner as Record<string, unknown>)[name];
}

export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  if (value instanceof Markup) return value.text;
  if (Array.isArray(value)) return value.map(textOf).join(',');
  return isObject(value) ? JSON.stringify(value) : '';
}

/** Undefined unless it is a finite number, or text that spells one. */
export function asNumber(value: unknown): number | undefined {
  const spelt = value instanceof Markup ? value.text : value;
  const number = typeof spelt === 'string' && spelt.trim() !== '' ? Number(spelt) : spelt;
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined;
}

export function numberOf(value: unknown): number {
  return asNumber(value) ?? 0;
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function isTruthy(value: unknown): boolean {
  if (value instanceof Markup) return value.text !== '';
  if (Array.isArray(value)) return value.length > 0;
  if (!isObject(value)) return Boolean(value);
  for (const _ in value) return true;
  return false;
}

/** JSON can carry half a surrogate pair, which no service or URL accepts. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Cs}/gu, '\uFFFD');
}
