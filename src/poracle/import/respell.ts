import type { z } from 'zod';
import { jsonSchemaOf, type JsonSchema } from '../../api/schema/openapi.ts';
import type { FieldPath } from '../../base/errors.ts';
import { isObject } from '../../base/json.ts';

type OnUnknown = (path: FieldPath, known: string[]) => void;

function spelledAs<T>(word: string, known: readonly T[]): T | undefined {
  return known.find((each) => String(each).toLowerCase() === word.trim().toLowerCase());
}

function walk(schema: JsonSchema | undefined, value: unknown, path: FieldPath, onUnknown?: OnUnknown): unknown {
  if (Array.isArray(value))
    return value.map((item: unknown, index) => walk(schema?.items, item, [...path, index], onUnknown));
  if (typeof value === 'string' && Array.isArray(schema?.enum)) return spelledAs(value, schema.enum) ?? value;
  const properties = schema?.properties;
  if (!isObject(value) || !properties) return value;
  const known = Object.keys(properties);
  const fields = Object.entries(value).flatMap(([key, field]) => {
    const name = spelledAs(key, known);
    if (name === undefined) onUnknown?.([...path, key], known);
    return name === undefined || field === null
      ? []
      : [[name, walk(properties[name], field, [...path, name], onUnknown)] as const];
  });
  return Object.fromEntries(fields);
}

/** Reads a value as Poracle does: keys in any letter case, null as unset, and unknown keys passed over. */
export function respell(schema: z.ZodType, value: unknown, onUnknown?: OnUnknown): unknown {
  return walk(jsonSchemaOf(schema), value, [], onUnknown);
}
