// Events as the API shows them: in words, and with what changed since the snapshot before.
import { MODULES } from '../../alerts/modules.ts';
import type { BelfryEvent } from '../../api/event.ts';
import { rfc3339 } from '../../base/clock.ts';
import type { DnsData } from '../../monitors/dns/module.ts';
import type { RdapData } from '../../monitors/rdap/module.ts';
import type { CertData } from '../../monitors/tls/data.ts';
import { keyOf } from '../../monitors/tls/diagnosis.ts';
import { timeOf } from './route.ts';
import type { Change, Event } from './schemas/index.ts';

export function present(event: BelfryEvent): Event {
  const { module, type, subject, source, position, data } = event;
  const { title, summary, facts } = MODULES[module].describe(event);
  const times = { time: rfc3339(event.time), expires_at: timeOf(event.expiresAt) };
  return { module, type, subject, source, ...times, title, summary, facts, position, data };
}

function changeOf(label: string, before: readonly string[], after: readonly string[]): Change[] {
  const removed = before.filter((value) => !after.includes(value));
  const added = after.filter((value) => !before.includes(value));
  const kept = after.filter((value) => before.includes(value));
  return removed.length + added.length > 0 ? [{ label, removed, added, kept }] : [];
}

/** By label. What a scan did not learn is left out, so that it does not pass for a change. */
function snapshotOf(data: CertData): Record<string, string[] | undefined> {
  if (data.has_error) return { Scan: [data.error] };
  const certificates = [data.certificate, ...data.other_certificates];
  const known = (list: 'protocol' | 'ciphers' | 'named_groups'): string[] | undefined =>
    data.unknown.includes(list) ? undefined : data[list];
  const assessed = Object.values(data.frameworks);
  return {
    Scan: ['succeeded'],
    Subject: certificates.map(({ subject }) => subject),
    Names: certificates.flatMap(({ dns_names, ip_addresses }) => [...dns_names, ...ip_addresses]),
    Issuer: certificates.map(({ issuer }) => issuer),
    Expires: certificates.map(({ not_after }) => not_after),
    Key: certificates.map(keyOf),
    Fingerprint: certificates.map(({ sha256 }) => sha256),
    Intermediates: data.intermediates.map(({ subject }) => subject),
    Chain: [data.chain_valid ? 'valid' : data.chain_error],
    Protocols: known('protocol'),
    'Cipher suites': known('ciphers'),
    Groups: known('named_groups'),
    ...Object.fromEntries(assessed.map(({ name, result }) => [name, result === 'unknown' ? undefined : [result]])),
  };
}

function certChanges(before: CertData, after: CertData): Change[] {
  const earlier = snapshotOf(before);
  return Object.entries(snapshotOf(after)).flatMap(([label, values]) => {
    const old = earlier[label];
    return old && values ? changeOf(label, old, values) : [];
  });
}

function dnsChanges({ changed_records }: DnsData): Change[] {
  return changed_records.flatMap((record) => {
    const label = `${record.name} ${record.type}`;
    if (record.values_changed) return changeOf(label, record.old_values, record.new_values);
    const [before, after] = [
      [record.old_status, `TTL ${record.old_ttl}`],
      [record.new_status, `TTL ${record.new_ttl}`],
    ];
    return changeOf(label, before, after);
  });
}

/** RDAP and DNS events carry their changes. A scan is compared with `previous`, the one before at its address. */
export function changesOf({ module, data }: BelfryEvent, previous?: BelfryEvent): Change[] {
  switch (module) {
    case 'cert':
      return previous ? certChanges(previous.data as CertData, data as CertData) : [];
    case 'dns':
      return dnsChanges(data as DnsData);
    case 'rdap':
      return (data as RdapData).changes.flatMap(({ item, source, old_values, new_values }) =>
        changeOf(`${item} (${source})`, old_values, new_values),
      );
    default:
      return [];
  }
}
