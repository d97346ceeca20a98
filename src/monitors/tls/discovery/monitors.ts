// The CertMonitors that an annotated object asks for.
import { parse as parseYaml } from 'yaml';
import { CertMonitor } from '../../../api/kinds/cert-monitor.ts';
import { parseWith } from '../../../api/parse.ts';
import { GROUP, type RawObject } from '../../../api/resource.ts';
import { InvalidSpecError } from '../../../base/errors.ts';
import { digest, isObject, type JsonObject } from '../../../base/json.ts';
import type { TlsHost } from './hosts.ts';

export const MONITOR_ANNOTATION = `${GROUP}/monitor`;
const SPEC_ANNOTATION = `${GROUP}/monitor-spec`;
const MAX_MONITORS_PER_OWNER = 256;

function faulty(annotation: string, message: string): InvalidSpecError {
  return new InvalidSpecError([{ path: [annotation], message }], 'InvalidAnnotation');
}

export function wantsMonitors({ metadata }: RawObject): boolean {
  const value = metadata.annotations?.[MONITOR_ANNOTATION]?.trim().toLowerCase() ?? 'false';
  if (value !== 'true' && value !== 'false') throw faulty(MONITOR_ANNOTATION, 'must be "true" or "false"');
  return value === 'true';
}

function overridesOf({ metadata }: RawObject): JsonObject {
  const advice = 'must be a YAML map of CertMonitor fields, such as "interval: 15m"';
  let overrides: unknown;
  try {
    overrides = parseYaml(metadata.annotations?.[SPEC_ANNOTATION] ?? '', { logLevel: 'error', maxAliasCount: 0 }) ?? {};
  } catch {
    throw faulty(SPEC_ANNOTATION, advice);
  }
  if (!isObject(overrides)) throw faulty(SPEC_ANNOTATION, advice);
  if ('commonName' in overrides) throw faulty(SPEC_ANNOTATION, 'cannot set commonName, which comes from each host');
  return overrides;
}

/** The specs by the name of their monitor. A name stays the same for as long as its host and port do. */
export function monitorsFor(owner: RawObject, hosts: readonly TlsHost[]): Map<string, JsonObject> {
  const overrides = overridesOf(owner);
  const monitors = new Map<string, JsonObject>();
  for (const { host, port, secret } of hosts.filter((one) => !one.host.startsWith('*'))) {
    const fields = { commonName: host, port, expectedSecretRef: secret && { name: secret }, ...overrides };
    // Null takes a field away, as in a patch.
    const spec = Object.fromEntries(Object.entries<unknown>(fields).filter(([, value]) => (value ?? null) !== null));
    parseWith(CertMonitor.spec, spec, [SPEC_ANNOTATION]);
    const stem =
      host
        .toLowerCase()
        .replace(/[^a-z0-9]+/g, '-')
        .slice(0, 54)
        .replace(/^-|-$/g, '') || 'host';
    const name = `${stem}-${digest([owner.kind, owner.metadata.name, host, spec.port]).slice(0, 8)}`;
    if (!monitors.has(name)) monitors.set(name, spec);
  }
  if (monitors.size > MAX_MONITORS_PER_OWNER)
    throw faulty(
      MONITOR_ANNOTATION,
      `${monitors.size} hosts are over the limit of ${MAX_MONITORS_PER_OWNER}; split the object`,
    );
  return monitors;
}
