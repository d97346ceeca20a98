// values.yaml is the one source of the chart's schema and of its table in the manual.
import { readFileSync } from 'node:fs';
import { isMap, isScalar, parseDocument, type YAMLMap } from 'yaml';

const NAME = { type: 'string', pattern: '^[a-z0-9]([-a-z0-9]*[a-z0-9])?$', maxLength: 63 };
const REPLICAS = { type: 'integer', minimum: 0, maximum: 100 };
const listOf = (items: object) => ({ type: 'array', items });
const TEXTS = { type: 'object', additionalProperties: { type: 'string' } };
const NETWORKS = listOf({ type: 'string', pattern: '^[0-9a-fA-F.:]+(/[0-9]{1,3})?$' });

/** What a default value cannot tell. */
const CONSTRAINTS: Record<string, object> = {
  'image.repository': { minLength: 1 },
  'image.digest': { pattern: '^(sha256:[0-9a-f]{64})?$' },
  'image.pullPolicy': { enum: ['IfNotPresent', 'Always', 'Never'] },
  replicaCount: REPLICAS,
  shards: listOf({
    type: 'object',
    required: ['name'],
    additionalProperties: false,
    properties: { name: { ...NAME, maxLength: 16 }, replicaCount: REPLICAS },
  }),
  'persistence.size': { pattern: '^[0-9.]+[KMGT]i?$' },
  watchNamespaces: { ...listOf(NAME), uniqueItems: true },
  allowNetworks: NETWORKS,
  denyNetworks: NETWORKS,
  trustedProxies: NETWORKS,
  logLevel: { enum: ['debug', 'info', 'warn', 'error'] },
  extraArgs: listOf({ type: 'string' }),
  // Helm reads a long number as a float, so an unquoted id would arrive in exponent notation.
  extraEnv: listOf({
    type: 'object',
    required: ['name'],
    properties: { name: { type: 'string' }, value: { type: 'string' } },
  }),
  'service.port': { minimum: 1, maximum: 65_535 },
  'ingress.paths': { ...listOf({ type: 'string', pattern: '^/' }), minItems: 1 },
  'ingress.annotations': TEXTS,
  'serviceAccount.annotations': TEXTS,
  'serviceMonitor.labels': TEXTS,
  'prometheusRule.labels': TEXTS,
  podAnnotations: TEXTS,
  podLabels: TEXTS,
  nodeSelector: TEXTS,
};

export interface ChartValue {
  path: string;
  description: string;
  fallback: unknown;
}

function typeOf(value: unknown) {
  if (Array.isArray(value)) return 'array';
  return typeof value === 'number' ? 'integer' : typeof value;
}

/** A key with a `# --` comment is a value; any other is a group of them. */
function describe(map: YAMLMap, prefix: string, values: ChartValue[]): object {
  const properties = map.items.map(({ key, value }, index) => {
    if (!isScalar(key)) throw new Error(`values.yaml has an odd key under "${prefix}"`);
    const path = prefix + String(key.value);
    const comment = key.commentBefore ?? (index === 0 ? map.commentBefore : undefined);
    const description = comment?.match(/^ -- (.*)$/m)?.[1];
    if (description === undefined) {
      if (!isMap(value)) throw new Error(`values.yaml does not describe ${path}`);
      return [key.value, describe(value, `${path}.`, values)];
    }
    const fallback = (value as YAMLMap).toJSON();
    values.push({ path, description, fallback });
    return [key.value, { description, type: typeOf(fallback), ...CONSTRAINTS[path] }];
  });
  // Helm hands every subchart its parent's `global`.
  if (!prefix) properties.push(['global', { type: 'object' }]);
  return { type: 'object', additionalProperties: false, properties: Object.fromEntries(properties) };
}

export function readChartValues() {
  const values: ChartValue[] = [];
  const root = parseDocument(readFileSync('charts/belfry/values.yaml', 'utf8')).contents as YAMLMap;
  return { schema: { $schema: 'http://json-schema.org/draft-07/schema#', ...describe(root, '', values) }, values };
}
