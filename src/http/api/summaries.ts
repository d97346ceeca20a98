// Any object in one line, from its conditions alone, so that lists of thousands need no database.
import type { AutocreateRuleStatus } from '../../api/kinds/autocreate-rule.ts';
import { CertMonitor } from '../../api/kinds/cert-monitor.ts';
import { CtMonitor } from '../../api/kinds/ct-monitor.ts';
import { DnsMonitor } from '../../api/kinds/dns-monitor.ts';
import { RdapMonitor } from '../../api/kinds/rdap-monitor.ts';
import type { CommonStatus, Kind, RawObject } from '../../api/resource.ts';
import { isObject, type JsonObject } from '../../base/json.ts';
import { truncate } from '../../base/text.ts';
import { endpointOf } from '../../monitors/tls/diagnosis.ts';
import { HEALTHS, type Condition, type Summary } from './schemas/index.ts';

export const MONITOR_KINDS: readonly Kind[] = [CertMonitor, RdapMonitor, DnsMonitor, CtMonitor];

const MAX_MESSAGE_LENGTH = 400;
/** Of a False condition: it still works, but needs someone soon. */
const WARNINGS = ['Expiring', 'ExpiresSoon', 'Stale', 'Retrying', 'EvaluationFailed'];

type Verdict = Pick<Summary, 'health' | 'reason' | 'message' | 'since'>;

export function mapOf(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

export function conditionsOf({ status }: RawObject): Condition[] {
  const { conditions = [] } = mapOf(status) as CommonStatus;
  return conditions.map(({ type, status, reason, message, lastTransitionTime: since }) => ({
    ...{ type, status, reason, message, since },
  }));
}

/** A sync succeeds even when it leaves something for a person to decide. */
function leftoverOf({ result, counts }: Partial<AutocreateRuleStatus>): string | undefined {
  if (result === 'safety_blocked') return 'SafetyBlocked';
  if (counts?.drifted) return 'Drifted';
  if (counts?.orphans) return 'Orphans';
  return counts?.skipped ? 'Skipped' : undefined;
}

function verdictOf(object: RawObject): Verdict {
  const conditions = conditionsOf(object);
  const ready = conditions.find(({ type }) => type === 'Ready');
  if (!ready) return { health: 'pending', reason: 'Pending', message: 'Waiting for its first run' };
  const faults = conditions.filter(({ status }) => status === 'False');
  const failure = faults.find(({ reason }) => !WARNINGS.includes(reason));
  const { reason, message, since } = failure ?? faults[0] ?? ready;
  if (ready.reason === 'Suspended') return { health: 'suspended', reason: ready.reason, message: ready.message };
  if (faults.length > 0) return { health: failure ? 'failing' : 'warning', reason, message, since };
  const leftover = leftoverOf(mapOf(object.status));
  return leftover ? { health: 'warning', reason: leftover, message } : { health: 'healthy', reason, message, since };
}

function subjectOf({ commonName, port = 443, query, domain }: JsonObject): string | undefined {
  const host = textOf(commonName);
  if (host === undefined) return textOf(query ?? domain);
  return typeof port === 'number' && port !== 443 ? endpointOf(host, port) : host;
}

export function summarize(object: RawObject): Summary {
  const { kind, metadata } = object;
  const { notAfter, expiresAt } = mapOf(object.status);
  const verdict = verdictOf(object);
  return {
    kind,
    namespace: metadata.namespace,
    name: metadata.name,
    subject: subjectOf(mapOf(object.spec)),
    ...verdict,
    message: truncate(verdict.message, MAX_MESSAGE_LENGTH),
    expires_at: textOf(notAfter ?? expiresAt),
  };
}

/** What is missing comes last. */
function compare(a: string | undefined, b: string | undefined): number {
  if (a === b) return 0;
  return b === undefined || (a !== undefined && a < b) ? -1 : 1;
}

type Order = (a: Summary, b: Summary) => number;

const name: Order = (a, b) => compare(a.namespace, b.namespace) || compare(a.name, b.name) || compare(a.kind, b.kind);
const expiry: Order = (a, b) => compare(a.expires_at, b.expires_at) || name(a, b);
const health: Order = (a, b) => HEALTHS.indexOf(a.health) - HEALTHS.indexOf(b.health) || expiry(a, b);

export const ORDERS = { health, expiry, name };
