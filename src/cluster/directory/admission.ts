// What an API server would check of a manifest before storing it.
import { z } from 'zod';
import { objectName } from '../../api/fields.ts';
import { KINDS } from '../../api/kinds.ts';
import { parseWith } from '../../api/parse.ts';
import { API_VERSION, CONFIG_MAP, NAMESPACE, SECRET, type Kind, type RawObject } from '../../api/resource.ts';
import { InvalidSpecError, type Problem } from '../../base/errors.ts';
import { isObject, type JsonObject } from '../../base/json.ts';
import { closest } from '../../base/text.ts';
import type { KeyedData } from '../cluster.ts';

const MAX_DEPTH = 64;

export interface Manifest {
  /** With an empty uid and version. */
  object: RawObject;
  /** The contents of a Secret or ConfigMap. */
  data?: KeyedData;
  /** Where the spec breaks its schema. */
  problems: readonly Problem[];
}

const texts = z.record(z.string(), z.string()).optional();
const base64s = z
  .record(z.string(), z.string().regex(/^[A-Za-z0-9+/\s]*[=\s]*$/, 'is not base64; put plain text under stringData'))
  .optional();
const metadata = z.object({ name: objectName, namespace: objectName.optional(), labels: texts, annotations: texts });
const ours = z.strictObject({
  apiVersion: z.literal(API_VERSION),
  kind: z.string(),
  metadata,
  spec: z.unknown().optional(),
  status: z.unknown().optional(),
});
const foreign = z.object({ apiVersion: z.string(), kind: z.string(), metadata, spec: z.unknown().optional() });

// Other kinds are passed over, so that one folder can serve kubectl and `run -f` alike.
const FOREIGN_KINDS = [
  SECRET.kind,
  CONFIG_MAP.kind,
  NAMESPACE.kind,
  'Ingress',
  'Gateway',
  'HTTPRoute',
  'GRPCRoute',
  'TLSRoute',
];

/** Kubernetes treats a null field as an absent one. */
function withoutNulls(value: unknown, depth = 0): unknown {
  if (depth > MAX_DEPTH)
    throw new InvalidSpecError([{ path: [], message: `nested more than ${MAX_DEPTH} levels deep` }]);
  if (Array.isArray(value)) return value.map((item) => withoutNulls(item, depth + 1));
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, field]) => (field === null ? [] : [[key, withoutNulls(field, depth + 1)]])),
  );
}

function dataOf(value: JsonObject): KeyedData | undefined {
  const read = (field: string, encoding: 'utf8' | 'base64'): [string, Buffer][] =>
    Object.entries(parseWith(encoding === 'utf8' ? texts : base64s, value[field], [field]) ?? {}).map(([key, text]) => [
      key,
      Buffer.from(text, encoding),
    ]);
  if (value.kind === SECRET.kind) return Object.fromEntries([...read('data', 'base64'), ...read('stringData', 'utf8')]);
  return value.kind === CONFIG_MAP.kind
    ? Object.fromEntries([...read('binaryData', 'base64'), ...read('data', 'utf8')])
    : undefined;
}

function specProblems(schema: z.ZodType, spec: unknown): readonly Problem[] {
  try {
    parseWith(schema, spec ?? {}, ['spec']);
    return [];
  } catch (error) {
    if (error instanceof InvalidSpecError) return error.problems;
    throw error;
  }
}

export function hasValidSpec({ kind, spec }: RawObject): boolean {
  return KINDS.find((known) => known.kind === kind)?.spec.safeParse(spec ?? {}).success ?? true;
}

function unknownKind(kind: unknown): InvalidSpecError {
  const names = KINDS.map((known) => known.kind);
  const meant = typeof kind === 'string' ? closest(kind, names) : undefined;
  return new InvalidSpecError([
    { path: ['kind'], message: meant ? `unknown kind; did you mean ${meant}?` : `must be one of ${names.join(', ')}` },
  ]);
}

/** Throws for what is meant to be ours but names no kind of ours. */
function ourKindOf(value: JsonObject): Kind | undefined {
  const apiVersion = typeof value.apiVersion === 'string' ? value.apiVersion : '';
  const isOurs = /^belfry\b/i.test(apiVersion) || (apiVersion === '' && 'spec' in value);
  // Flux has a Receiver too, so a kind of ours under another group is someone else's.
  if (!isOurs && /\..*\//.test(apiVersion)) return undefined;
  const kind = KINDS.find((known) => known.kind === value.kind);
  if (!kind && isOurs) throw unknownKind(value.kind);
  return kind;
}

/** Undefined for what is none of our business. Throws if it is, yet cannot be told apart from other objects. */
export function admit(document: unknown, defaultNamespace: string): Manifest | undefined {
  const value = withoutNulls(document);
  if (!isObject(value)) return undefined;
  const kind = ourKindOf(value);
  if (!kind && !FOREIGN_KINDS.some((name) => name === value.kind)) return undefined;

  const {
    apiVersion,
    kind: kindName,
    metadata: given,
    spec,
  } = kind ? parseWith(ours, value) : parseWith(foreign, value);
  const namespace = kindName === NAMESPACE.kind ? '' : (given.namespace ?? defaultNamespace);
  return {
    object: { apiVersion, kind: kindName, metadata: { ...given, namespace, uid: '', resourceVersion: '' }, spec },
    data: dataOf(value),
    problems: kind ? specProblems(kind.spec, spec) : [],
  };
}
