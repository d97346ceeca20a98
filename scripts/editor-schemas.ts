// JSON Schemas for editors, which know neither CRDs nor OpenAPI's `nullable`.
import { z } from 'zod';
import type { Kind } from '../src/api/resource.ts';

const DRAFT = 'http://json-schema.org/draft-07/schema#';

export function editorSchema(kind: Kind) {
  const texts = z.record(z.string(), z.string()).optional();
  const manifest = z.strictObject({
    apiVersion: z.literal(kind.apiVersion),
    kind: z.literal(kind.kind),
    metadata: z.looseObject({ name: z.string(), namespace: z.string().optional(), labels: texts, annotations: texts }),
    spec: kind.spec,
    status: z.unknown().optional(),
  });
  const schema = z.toJSONSchema(manifest.meta({ title: kind.kind, description: kind.description }), {
    io: 'input',
    target: 'draft-7',
  });
  return JSON.parse(JSON.stringify(schema, (key, value) => (key.startsWith('x-') ? undefined : value)));
}

/** Picks the schema by `kind`, and lets other objects be, so that it suits any file of manifests. */
export function anyKindSchema(kinds: readonly Kind[]) {
  return {
    $schema: DRAFT,
    title: 'Belfry manifests',
    allOf: kinds.map(({ apiVersion, kind }) => ({
      if: {
        type: 'object',
        required: ['apiVersion', 'kind'],
        properties: { apiVersion: { const: apiVersion }, kind: { const: kind } },
      },
      then: { $ref: `${kind.toLowerCase()}.json` },
    })),
  };
}
