// Checks requests against Discord's own OpenAPI file, where the folder of outside samples is at hand.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ValidateFunction } from 'ajv';

export type RequestCheck = (route: string, query: URLSearchParams, body: unknown) => string[];

const shapeOf = (path: string) => path.replace(/\{\w+\}/g, '{}');

// The file types permission sets as integers. The documentation has them as strings, which alone hold all 64 bits.
function asInFile(body: unknown) {
  const isBits = (key: string) => ['allow', 'deny', 'permissions', 'default_member_permissions'].includes(key);
  return JSON.parse(JSON.stringify(body), (key, value) => (isBits(key) && /^\d+$/.test(value) ? Number(value) : value));
}

async function load(folder: string): Promise<RequestCheck> {
  const [{ Ajv2020 }, formats] = await Promise.all([import('ajv/dist/2020.js'), import('ajv-formats')]);
  const { paths, components } = JSON.parse(readFileSync(join(folder, 'discord', 'openapi.json'), 'utf8'));
  const [strict, coercing] = [false, true].map((coerceTypes) => {
    const ajv = new Ajv2020({
      strict: false,
      validateSchema: false,
      logger: false,
      coerceTypes,
      code: { optimize: false },
    });
    (formats.default as any)(ajv);
    return ajv;
  });
  const itemsByShape = new Map<string, any>(Object.entries(paths).map(([path, item]) => [shapeOf(path), item]));
  const compiled = new Map<string, ValidateFunction>();
  const run = (key: string, schema: object, value: unknown) => {
    const ajv = key.startsWith('query') ? coercing! : strict!;
    if (!compiled.has(key)) compiled.set(key, ajv.compile({ ...schema, components }));
    const validate = compiled.get(key)!;
    return validate(value) ? [] : [`${key}: ${ajv.errorsText(validate.errors)}`];
  };

  return (route, query, body) => {
    const [method = '', path = ''] = route.split(' ');
    const operation = itemsByShape.get(shapeOf(path))?.[method.toLowerCase()];
    if (!operation) return [`${route} is not in the OpenAPI file`];
    const parameters = (operation.parameters ?? []).filter((parameter: any) => parameter.in === 'query');
    const properties = Object.fromEntries(parameters.map((parameter: any) => [parameter.name, parameter.schema]));
    const schema = operation.requestBody?.content['application/json']?.schema;
    return [
      ...(query.size > 0
        ? run(`query of ${route}`, { properties, additionalProperties: false }, Object.fromEntries(query))
        : []),
      ...(schema
        ? run(`body of ${route}`, schema, asInFile(body ?? null))
        : body === undefined
          ? []
          : [`${route} takes no body`]),
    ];
  };
}

// Reading the file and compiling a route are slow, and the results never change, so stand-ins share them.
let loading: Promise<RequestCheck> | undefined;

export async function openApiCheck(): Promise<RequestCheck | undefined> {
  const folder = process.env.BELFRY_SAMPLES;
  return folder ? (loading ??= load(folder)) : undefined;
}
