import { z } from 'zod';

/** The part of JSON Schema that our kinds use, with Kubernetes' extensions. */
export interface JsonSchema {
  [keyword: string]: unknown;
  type?: string;
  description?: string;
  properties?: Record<string, JsonSchema>;
  additionalProperties?: JsonSchema | boolean;
  items?: JsonSchema;
  required?: string[];
  anyOf?: JsonSchema[];
}

/** What a user may write, so fields with a default are optional. */
export function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  return z.toJSONSchema(schema, {
    io: 'input',
    target: 'openapi-3.0',
    reused: 'inline',
    cycles: 'throw',
  }) as JsonSchema;
}

const OPEN = { 'x-kubernetes-preserve-unknown-fields': true };
const SAFE_INTEGER_BOUNDS: readonly unknown[] = [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER];

function withoutNoise(schema: JsonSchema): JsonSchema {
  const isNoise = ([keyword, value]: [string, unknown]): boolean =>
    ['x-belfry-ref', 'propertyNames', 'format'].includes(keyword) || SAFE_INTEGER_BOUNDS.includes(value);
  return Object.fromEntries(Object.entries(schema).filter((entry) => !isNoise(entry)));
}

/**
 * A list is applied as a whole, so a default that the API server put into an item would make the list differ from the
 * one in Git, and conflict with the next server-side apply. Within lists, the operator alone fills in defaults.
 */
function withoutDefaults({ default: _fallback, ...schema }: JsonSchema): JsonSchema {
  const fields = Object.entries(schema.properties ?? {}).map(
    ([name, field]) => [name, withoutDefaults(field)] as const,
  );
  return schema.properties ? { ...schema, properties: Object.fromEntries(fields) } : schema;
}

/** Rewrites a schema to obey Kubernetes' structural rules. A union becomes an open field, checked by the operator. */
export function structural(schema: JsonSchema): JsonSchema {
  const { properties, additionalProperties, items, anyOf, oneOf, ...node } = withoutNoise(schema);
  if (anyOf !== undefined || oneOf !== undefined || !node.type) return { ...node, ...OPEN };
  if (items) return { ...node, items: withoutDefaults(structural(items)) };
  if (node.type !== 'object') return node;

  const values = typeof additionalProperties === 'object' ? structural(additionalProperties) : undefined;
  if (!properties) return values?.type ? { ...node, additionalProperties: values } : { ...node, ...OPEN };
  const fields = Object.fromEntries(Object.entries(properties).map(([name, field]) => [name, structural(field)]));
  return { ...node, properties: fields, ...(values && OPEN) };
}
