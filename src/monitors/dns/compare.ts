// What counts as a change of a record set. Pure.
import type { DnsMonitorSpec } from '../../api/kinds/dns-monitor.ts';
import { sameJson } from '../../base/json.ts';
import type { ChangedRecord } from './module.ts';
import type { Observation } from './observe.ts';
import type { Watch } from './plan.ts';
import { withoutSerial } from './values.ts';

const MAX_POOL = 256;
/** A weighted pool can show one member for a while. After so many such looks, the record counts as fixed again. */
const MAX_STEADY_LOOKS = 10;

export interface KnownRecord extends Observation, Pick<Watch, 'origin'> {
  /** For a record that was seen to rotate: the values that it has had, the latest first. */
  pool?: { values: string[]; steadyLooks: number };
}

export type Strictness = Pick<DnsMonitorSpec, 'compareTtl' | 'compareSerial'>;

/** The values as they are compared and shown. */
export function valuesOf({ type }: Watch, { values }: Observation, { compareSerial }: Strictness): string[] {
  return type === 'SOA' && !compareSerial ? values.map(withoutSerial) : values;
}

/** A sample of a large pool may hold members that are new to us. A steady answer may not. */
function isFromPool({ pool }: KnownRecord, { values, rotating }: Observation): boolean {
  const isKnown = (value: string): boolean => pool?.values.includes(value) ?? false;
  return values.length > 0 && (rotating ? values.some(isKnown) : values.every(isKnown));
}

function differs(watch: Watch, before: KnownRecord, after: Observation, strictness: Strictness): boolean {
  // For a name that was only guessed at, one way of not existing is as good as another.
  if (before.values.length + after.values.length === 0)
    return watch.origin === 'listed' && before.status !== after.status;
  if (before.values.length === 0 || after.values.length === 0) return true;
  if (watch.rotating) return false;
  if (before.pool) return !isFromPool(before, after);
  if (!sameJson(valuesOf(watch, before, strictness), valuesOf(watch, after, strictness))) return true;
  return strictness.compareTtl && before.ttl !== undefined && after.ttl !== undefined && before.ttl !== after.ttl;
}

export function changeOf(
  watch: Watch,
  before: KnownRecord,
  after: Observation,
  strictness: Strictness,
): ChangedRecord | undefined {
  if (watch.origin === 'mail' || !differs(watch, before, after, strictness)) return undefined;
  const [old_values, new_values] = [valuesOf(watch, before, strictness), valuesOf(watch, after, strictness)];
  return {
    name: watch.name,
    type: watch.type,
    old_values,
    new_values,
    old_status: before.status,
    new_status: after.status,
    old_ttl: before.ttl ?? 0,
    new_ttl: after.ttl ?? 0,
    values_changed: !sameJson(old_values, new_values),
    has_expected: watch.expected !== undefined,
  };
}

export function remember(watch: Watch, before: KnownRecord | undefined, after: Observation): KnownRecord {
  const record = { ...after, origin: watch.origin };
  const earlier = before && isFromPool(before, after) ? before.pool : undefined;
  const steadyLooks = after.rotating ? 0 : (earlier?.steadyLooks ?? MAX_STEADY_LOOKS) + 1;
  if (watch.rotating || steadyLooks > MAX_STEADY_LOOKS) return record;
  const values = [...new Set([...after.values, ...(earlier?.values ?? [])])].slice(0, MAX_POOL);
  return { ...record, rotating: true, pool: { values, steadyLooks } };
}
