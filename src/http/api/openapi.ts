// The OpenAPI document, from the same schemas that parse the requests and type the replies.
import { z } from 'zod';
import type { JsonObject } from '../../base/json.ts';
import { VERSION } from '../../base/version.ts';
import type { Route } from './route.ts';
import * as schemas from './schemas/index.ts';

const pointerTo = (id: string): string => `#/components/schemas/${id}`;
const jsonOf = (schema: object): object => ({ 'application/json': { schema } });

function withoutHeader({ $schema, $id, ...schema }: z.core.JSONSchema.BaseSchema): z.core.JSONSchema.BaseSchema {
  return schema;
}

function operationOf(route: Route, replyId: string | undefined): object {
  const input = withoutHeader(z.toJSONSchema(route.input, { io: 'input' }));
  const parameters = Object.entries(input.properties ?? {}).map(([name, schema]) => ({
    name,
    in: route.path.includes(`{${name}}`) ? 'path' : 'query',
    required: input.required?.includes(name) ?? false,
    schema,
  }));
  const reply = replyId === undefined ? { type: 'object' } : { $ref: pointerTo(replyId) };
  return {
    operationId: route.id,
    summary: route.summary,
    description: `On a cluster it needs ${route.needs}.`,
    ...(route.method === 'GET' ? { parameters } : { requestBody: { required: true, content: jsonOf(input) } }),
    responses: {
      200: { description: 'The answer.', content: jsonOf(reply) },
      default: { description: 'A refusal.', content: jsonOf({ $ref: pointerTo('Failure') }) },
    },
  };
}

export function openApiOf(routes: readonly Route[]): JsonObject {
  const registry = z.registry<{ id: string }>();
  for (const [id, schema] of Object.entries(schemas))
    if (/^[A-Z]/.test(id) && schema instanceof z.ZodType) registry.add(schema, { id });
  // As input, objects stay open, so that a field can be added without breaking a generated client.
  const components = Object.entries(z.toJSONSchema(registry, { io: 'input', uri: pointerTo }).schemas);
  return {
    openapi: '3.1.0',
    info: { title: 'Belfry read API', version: VERSION, license: { name: 'Apache-2.0', identifier: 'Apache-2.0' } },
    security: [{ token: [] }],
    paths: Object.fromEntries(
      routes.map((route) => [
        route.path,
        { [route.method.toLowerCase()]: operationOf(route, registry.get(route.reply)?.id) },
      ]),
    ),
    components: {
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer', description: 'A Kubernetes token, or with `run -f` the --api-token.' },
      },
      schemas: Object.fromEntries(components.map(([id, schema]) => [id, withoutHeader(schema)])),
    },
  };
}
