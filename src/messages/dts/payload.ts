// An entry's payload is rendered field by field, so that no value can change its structure.
import { formatPath, messageOf, type FieldPath } from '../../base/errors.ts';
import { isObject } from '../../base/json.ts';
import { parseJsonc } from '../../base/jsonc.ts';
import { templateError } from '../budget.ts';
import type { RenderOptions, Template } from '../handlebars.ts';
import { encodeInUrls } from '../urls.ts';
import { joinSpans, literal, textOf, valueSpan, type Span } from '../values.ts';
import type { Library } from './library.ts';

const MAX_PAYLOAD_DEPTH = 8;
const MAX_PAYLOAD_TEXTS = 1000;

/** A text of a rendered payload. */
export class Text {
  readonly spans: readonly Span[];

  constructor(spans: readonly Span[]) {
    this.spans = encodeInUrls(spans);
  }
}

export function spansOf(field: unknown): readonly Span[] {
  if (field instanceof Text) return field.spans;
  return typeof field === 'number' || typeof field === 'boolean' ? [literal(textOf(field))] : [];
}

export function plainOf(field: unknown): string {
  return joinSpans(spansOf(field)).trim();
}

export function isOn(field: unknown): boolean {
  return !['', 'false', '0'].includes(plainOf(field).toLowerCase());
}

/** Gives the payload with each string replaced by a `Text`. */
export type Payload = (variables: unknown, options: RenderOptions) => unknown;

function isLines(value: unknown, path: FieldPath): value is string[] {
  return (
    Array.isArray(value) &&
    path.at(-1) !== 'send_order' &&
    value.length > 0 &&
    value.every((line) => typeof line === 'string')
  );
}

/** Copies a tree, putting what `replace` gives in place of each text. A list of strings is one text. */
function mapTexts(tree: unknown, replace: (text: string, path: FieldPath) => unknown, path: FieldPath = []): unknown {
  if (path.length > MAX_PAYLOAD_DEPTH) throw templateError(`is nested more than ${MAX_PAYLOAD_DEPTH} deep`);
  if (typeof tree === 'string') return replace(tree, path);
  if (isLines(tree, path)) return replace(tree.join(''), path);
  if (Array.isArray(tree)) return tree.map((item, index) => mapTexts(item, replace, [...path, index]));
  if (!isObject(tree)) return tree;
  return Object.fromEntries(Object.entries(tree).map(([key, item]) => [key, mapTexts(item, replace, [...path, key])]));
}

export function compilePayload(tree: unknown, library: Library): Payload {
  const templates: Template[] = [];
  mapTexts(tree, (source, path) => {
    try {
      if (templates.length === MAX_PAYLOAD_TEXTS) throw templateError(`a payload may have ${MAX_PAYLOAD_TEXTS} texts`);
      return templates.push(library.compile(source));
    } catch (error) {
      throw templateError(`${formatPath(['template', ...path])}: ${messageOf(error)}`);
    }
  });
  return (variables, options) => {
    let next = 0;
    return mapTexts(tree, () => new Text(templates[next++]?.spans(variables, options) ?? []));
  };
}

// From Unicode's noncharacters, which no real text holds.
const SLOT = '\uFDD0';

/** JSON in which each value inside a string is a numbered slot, and each one outside is a number, a boolean or null. */
function jsonWithSlots(spans: readonly Span[]): string {
  let inString = false;
  const written = spans.map(({ text, isValue }, index) => {
    if (isValue) return inString ? `${SLOT}${index}${SLOT}` : /^(-?\d+(\.\d+)?|true|false)$/.test(text) ? text : 'null';
    return text.replace(/\\.|["\n\t]/g, (token) => {
      if (token === '"') inString = !inString;
      return inString && /^\s$/.test(token) ? JSON.stringify(token).slice(1, -1) : token;
    });
  });
  return written.join('');
}

/** For `templateFile`: Handlebars whose output is the payload as JSON. */
export function compileJsonPayload(name: string, library: Library): Payload {
  const template = library.compile(`@include ${name}`);
  return (variables, options) => {
    const spans = template.spans(variables, options);
    const fill = (piece: string, index: number): Span =>
      index % 2 ? valueSpan(spans[Number(piece)]?.text ?? '') : literal(piece);
    return mapTexts(parseJsonc(jsonWithSlots(spans)), (text) => new Text(text.split(SLOT).map(fill)));
  };
}
