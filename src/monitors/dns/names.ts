import type { DnsMonitorSpec, DnsMonitorStatus } from '../../api/kinds/dns-monitor.ts';
import { asciiName } from '../../net/dns.ts';

export function isWithin(name: string, zone: string): boolean {
  return `.${name}`.endsWith(`.${zone}`);
}

/** Empty for a TLD. */
export function parentOf(name: string): string {
  return name.split('.').slice(1).join('.');
}

/** The full form of a record's name. Undefined unless it is a name within the domain. */
export function fullName(typed: string, domain: string): string | undefined {
  if (typed === '@') return domain;
  const absolute = asciiName(typed);
  if (absolute !== undefined && isWithin(absolute, domain)) return absolute;
  return typed.endsWith('.') ? undefined : asciiName(`${typed}.${domain}`);
}

/** Every name that a monitor lists or has discovered. */
export function watchedNames(
  spec: Pick<DnsMonitorSpec, 'domain' | 'records'>,
  status: Partial<DnsMonitorStatus>,
): string[] {
  const domain = asciiName(spec.domain);
  if (domain === undefined) return [];
  const listed = (spec.records ?? []).flatMap(({ name }) => fullName(name, domain) ?? []);
  return [...new Set([domain, ...listed, ...(status.records ?? []).map(({ name }) => name)])];
}
