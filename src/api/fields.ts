// Field types that several kinds share. Each use adds its own description.
import { z } from 'zod';
import { DURATION_PATTERN, durationMs } from '../base/duration.ts';

export const NAME_PATTERN = /^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$/;

export const objectName = z.string().max(253).regex(NAME_PATTERN, 'use lower-case letters, digits, "-" and "."');

export const snowflake = z
  .string()
  .max(20)
  .regex(/^[0-9]{1,20}$/, 'must be a Discord id: digits only, in quotes');

export const httpUrl = z
  .string()
  .max(2048)
  .regex(/^[hH][tT][tT][pP][sS]?:\/\/[^\s/]\S*$/, 'must be an http:// or https:// URL');

/** A duration such as `1h30m`, kept as text. Read it with `durationMs`. */
export function duration(atLeast?: string): z.ZodString {
  const text = z
    .string()
    .max(32)
    .regex(DURATION_PATTERN, { error: 'write it like 30s, 15m, 1h30m or 7d', abort: true });
  return atLeast === undefined
    ? text
    : text.refine((value) => durationMs(value) >= durationMs(atLeast), `must be at least ${atLeast}`);
}

export const suspend = z
  .boolean()
  .default(false)
  .describe('Pauses the work of this object. Deletion still goes ahead.');

export const areas = z
  .array(z.string().min(1).max(100))
  .max(64)
  .optional()
  .describe('Areas that its events belong to, besides its namespace. Channels subscribe with `area add`.');

export interface ObjectRef {
  name: string;
}

export interface KeyRef extends ObjectRef {
  key: string;
}

/** Names an object in the same namespace. `belfry validate` follows the `x-belfry-ref` mark. */
export function refTo(kind: string): z.ZodType<ObjectRef, ObjectRef> {
  return z
    .strictObject({ name: objectName.describe(`Name of the ${kind}, in the same namespace.`) })
    .meta({ 'x-belfry-ref': kind });
}

/** Names one key of a Secret or ConfigMap in the same namespace. */
export function keyIn(kind: 'Secret' | 'ConfigMap', defaultKey?: string): z.ZodType<KeyRef> {
  const key = z.string().min(1).max(253);
  return z
    .strictObject({
      name: objectName.describe(`Name of the ${kind}, in the same namespace.`),
      key: (defaultKey === undefined ? key : key.default(defaultKey)).describe(`Key in the ${kind}.`),
    })
    .meta({ 'x-belfry-ref': kind });
}

/** A rule over several fields, enforced as CEL by the API server and by its twin `holds` everywhere else. */
export function withRule<Schema extends z.ZodType>(
  schema: Schema,
  { cel, holds, message }: { cel: string; holds: (value: z.output<Schema>) => boolean; message: string },
): Schema {
  const earlier = (schema.meta()?.['x-kubernetes-validations'] ?? []) as unknown[];
  return schema
    .refine(holds, message)
    .meta({ ...schema.meta(), 'x-kubernetes-validations': [...earlier, { rule: cel, message }] });
}

function withCount<Schema extends z.ZodObject>(
  schema: Schema,
  fields: readonly string[],
  amount: 'exactly' | 'at most',
): Schema {
  const count = fields.map((field) => `(has(self.${field}) ? 1 : 0)`).join(' + ');
  return withRule(schema, {
    cel: `${count} ${amount === 'exactly' ? '==' : '<='} 1`,
    holds: (value) => {
      const set = fields.filter((field) => value[field] !== undefined).length;
      return amount === 'exactly' ? set === 1 : set <= 1;
    },
    message: `set ${amount} one of ${fields.join(', ')}`,
  });
}

export function exactlyOneOf<Schema extends z.ZodObject>(
  schema: Schema,
  fields: readonly (keyof Schema['shape'] & string)[],
): Schema {
  return withCount(schema, fields, 'exactly');
}

export function atMostOneOf<Schema extends z.ZodObject>(
  schema: Schema,
  fields: readonly (keyof Schema['shape'] & string)[],
): Schema {
  return withCount(schema, fields, 'at most');
}
