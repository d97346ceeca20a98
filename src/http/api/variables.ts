import { MODULES } from '../../alerts/modules.ts';
import type { ModuleName } from '../../api/event.ts';
import { jsonSchemaOf, type JsonSchema } from '../../api/schema/openapi.ts';
import type { Variables } from './schemas/index.ts';

const SCALARS: Readonly<Record<string, string>> = {
  string: 'string',
  integer: 'int',
  number: 'double',
  boolean: 'bool',
};

function celTypeOf({ type = '', items, properties, additionalProperties: values, nullable }: JsonSchema): string {
  if (nullable) return 'dyn';
  if (items) return `list<${celTypeOf(items)}>`;
  if (properties) return 'object';
  return typeof values === 'object' ? `map<string, ${celTypeOf(values)}>` : (SCALARS[type] ?? 'dyn');
}

function fieldsOf({ properties = {} }: JsonSchema, prefix: string): Variables['variables'] {
  return Object.entries(properties).flatMap(([name, field]) => [
    { name: prefix + name, type: celTypeOf(field), description: field.description ?? '' },
    ...fieldsOf(field.items ?? field, `${prefix}${name}${field.items ? '[]' : ''}.`),
  ]);
}

/** Everything that a condition can name in a module, depth first. */
export function variablesOf(module: ModuleName): Variables {
  return { module, variables: fieldsOf(jsonSchemaOf(MODULES[module].data), '') };
}
