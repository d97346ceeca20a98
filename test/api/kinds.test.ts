import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { anyKindSchema, editorSchema } from '../../scripts/editor-schemas.ts';
import { MODULES } from '../../src/alerts/modules.ts';
import { KINDS } from '../../src/api/kinds.ts';
import { specSchemaOf, statusSchemaOf } from '../../src/api/schema/crd.ts';
import { jsonSchemaOf, type JsonSchema } from '../../src/api/schema/openapi.ts';
import { selects } from '../../src/api/selector.ts';

function* nodesOf(schema: JsonSchema, path = ''): Generator<[string, JsonSchema]> {
  for (const [name, field] of Object.entries(schema.properties ?? {})) {
    yield [`${path}.${name}`, field];
    yield* nodesOf(field.items ?? field, `${path}.${name}`);
  }
}

const pathsWhere = (schema: JsonSchema, test: (field: JsonSchema, path: string) => unknown) =>
  [...nodesOf(schema)].filter(([path, field]) => test(field, path)).map(([path]) => path);

describe.each(KINDS)('$kind', (kind) => {
  const whole = { properties: { spec: specSchemaOf(kind), status: statusSchemaOf(kind) } };

  it('describes every field', () => {
    expect(pathsWhere(whole, (field) => !field.description)).toEqual([]);
  });

  it('bounds every list, and every text of its spec', () => {
    const isOpenText = (field?: JsonSchema) => field?.type === 'string' && !field.enum && !field.maxLength;
    expect(pathsWhere(whole, (field) => field.type === 'array' && !field.maxItems)).toEqual([]);
    expect(pathsWhere(whole.properties.spec, (field) => isOpenText(field) || isOpenText(field.items))).toEqual([]);
  });

  it('has no name or choice that kubectl would read as a boolean', () => {
    const isTrap = (word: unknown) => /^(on|off|yes|no|y|n)$/i.test(String(word));
    expect(
      pathsWhere(whole, (field, path) => isTrap(path.split('.').at(-1)) || (field.enum as unknown[])?.some(isTrap)),
    ).toEqual([]);
  });
});

it.each(Object.values(MODULES))('module $name describes every variable, and its sample fits', (module) => {
  expect(pathsWhere(jsonSchemaOf(module.data), (field) => !field.description)).toEqual([]);
  expect(module.data.safeParse(module.sample(0).data).error).toBeUndefined();
});

it("gives editors a schema that checks our kinds and lets others' be", () => {
  const ajv = new Ajv({ strict: false, unicodeRegExp: false });
  for (const kind of KINDS) ajv.addSchema(editorSchema(kind), `${kind.kind.toLowerCase()}.json`);
  const accepts = ajv.compile(anyKindSchema(KINDS));
  const monitor = (spec: object) => ({
    apiVersion: 'belfry.dev/v1alpha1',
    kind: 'CertMonitor',
    metadata: { name: 'a' },
    spec,
  });
  const objects = [
    monitor({ commonName: 'example.com' }),
    monitor({ commonname: 'example.com' }),
    { apiVersion: 'v1', kind: 'Secret' },
  ];
  expect(objects.map((object) => accepts(object))).toEqual([true, false, true]);
});

it('selects labels as Kubernetes does', () => {
  const matches = (operator: any, values?: string[]) =>
    [{ team: 'a' }, { team: 'b' }, {}].map((labels) =>
      selects({ matchExpressions: [{ key: 'team', operator, values }] }, labels as any),
    );
  expect(matches('In', ['a'])).toEqual([true, false, false]);
  expect(matches('NotIn', ['a'])).toEqual([false, true, true]);
  expect(matches('Exists')).toEqual([true, true, false]);
  expect(matches('DoesNotExist')).toEqual([false, false, true]);
  expect([selects({}), selects({ matchLabels: { team: 'a' } })]).toEqual([true, false]);
});
