// From a module's zod schema to CEL types, and from its JSON to values of those types.
import type { Environment } from '@marcbachmann/cel-js';
import { z } from 'zod';
import { isObject } from '../../base/json.ts';

export interface CelType {
  name: string;
  /** A missing value becomes the type's zero, unless it is optional. One of the wrong type fails when it is read. */
  convert(value: unknown): unknown;
}

// Objects become Maps, since the evaluator would take a key named `constructor` for the object's class.
function mapOf(value: unknown, convert: CelType['convert']): unknown {
  if (!isObject(value)) return value;
  const map = new Map<string, unknown>();
  for (const key of Object.keys(value)) map.set(key, convert(value[key]));
  return map;
}

export function convertUntyped(value: unknown): unknown {
  return Array.isArray(value) ? value.map(convertUntyped) : mapOf(value, convertUntyped);
}

const DYN: CelType = { name: 'dyn', convert: (value) => convertUntyped(value ?? null) };
const INT: CelType = {
  name: 'int',
  convert: (value) => (Number.isInteger(value) ? BigInt(value as number) : (value ?? 0n)),
};

function scalar(name: string, zero: unknown): CelType {
  return { name, convert: (value) => value ?? zero };
}

export function isOpen(schema: z.ZodObject): boolean {
  return schema.def.catchall !== undefined && !(schema.def.catchall instanceof z.ZodNever);
}

/** A type of its own, so that a misspelt field is an error before any event arrives. */
function declareObject(environment: Environment, schema: z.ZodObject, name: string): CelType {
  const fields = Object.entries<z.core.$ZodType>(schema.shape).map(
    ([field, type]) => [field, declareType(environment, type, `${name}_${field}`)] as const,
  );
  class Message extends Map<string, unknown> {}
  environment.registerType(name, {
    ctor: Message,
    fields: Object.fromEntries(fields.map(([field, type]) => [field, type.name])),
  });
  return {
    name,
    convert: (value) =>
      new Message(fields.map(([field, type]) => [field, type.convert(isObject(value) ? value[field] : undefined)])),
  };
}

function declareCollection(environment: Environment, schema: z.core.$ZodType, name: string): CelType {
  if (schema instanceof z.ZodArray) {
    const item = declareType(environment, schema.element, name);
    return {
      name: `list<${item.name}>`,
      convert: (value) => (Array.isArray(value) ? value.map((each) => item.convert(each)) : (value ?? [])),
    };
  }
  if (schema instanceof z.ZodRecord) {
    const item = declareType(environment, schema.valueType, name);
    return { name: `map<string, ${item.name}>`, convert: (value) => mapOf(value ?? {}, (each) => item.convert(each)) };
  }
  return schema instanceof z.ZodObject && !isOpen(schema) ? declareObject(environment, schema, name) : DYN;
}

/** Registers whatever object types the schema needs, named after `name`. */
export function declareType(environment: Environment, schema: z.core.$ZodType, name: string): CelType {
  if (schema instanceof z.ZodOptional) {
    const inner = declareType(environment, schema.unwrap(), name);
    return { name: inner.name, convert: (value) => (value === undefined ? undefined : inner.convert(value)) };
  }
  if (schema instanceof z.ZodNullable) {
    const inner = declareType(environment, schema.unwrap(), name);
    return { name: 'dyn', convert: (value) => (value === undefined || value === null ? null : inner.convert(value)) };
  }
  if (schema instanceof z.ZodDefault) return declareType(environment, schema.unwrap(), name);
  if (schema instanceof z.ZodNumber) return schema.format?.includes('int') ? INT : scalar('double', 0);
  if (schema instanceof z.ZodBoolean) return scalar('bool', false);
  if (schema instanceof z.core.$ZodString || schema instanceof z.ZodEnum) return scalar('string', '');
  return declareCollection(environment, schema, name);
}
