// From what a user wrote to what the scanner needs.
import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import ipaddr from 'ipaddr.js';
import type { CertMonitorSpec } from '../../api/kinds/cert-monitor.ts';
import type { IpFamily, Starttls } from '../../api/tls.ts';
import { durationMs } from '../../base/duration.ts';
import { InvalidSpecError, type FieldPath, type Problem } from '../../base/errors.ts';
import { starttlsFor } from './starttls.ts';
import type { TrustStore } from './x509/trust.ts';

const MAX_TIMEOUT_MS = 60_000;

export interface Plan {
  /** What the certificate must be valid for. */
  host: string;
  /** Sent as SNI, unless it is empty. */
  serverName: string;
  /** IP addresses, and names to resolve. */
  targets: string[];
  family: IpFamily;
  port: number;
  starttls: Starttls;
  timeoutMs: number;
  /** Undefined for never. */
  deepIntervalMs: number | undefined;
  notes: string;
  /** The system's, unless set. */
  trust?: TrustStore;
  /** Fingerprint of the certificate that should be served. */
  expected?: string;
}

const HOST_NAME = /^(?=.{1,253}$)(\*\.)?([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}$/;

/** An address in its shortest form, or a name in lower-case ASCII. Undefined for what is neither. */
export function normalHost(text: string): string | undefined {
  const bare = text.trim().replace(/^\[(.*)\]$/, '$1');
  if (isIP(bare)) return bare.includes('%') ? undefined : ipaddr.parse(bare).toString();
  // The URL parser would drop a path, undo escapes, and read `10.1` as an address.
  const name = /[/\\?#%\s]/.test(bare) ? '' : domainToASCII(bare).replace(/\.$/, '');
  return HOST_NAME.test(name) && !isIP(name) ? name : undefined;
}

function isPlainName(host: string): boolean {
  return !isIP(host) && !host.startsWith('*');
}

/** Throws an `InvalidSpecError` that names every faulty field. */
export function planOf(spec: CertMonitorSpec, defaultFamily: IpFamily): Plan {
  const problems: Problem[] = [];
  const fault = (path: FieldPath, message: string): string => {
    problems.push({ path: ['spec', ...path], message });
    return '';
  };
  const hostAt = (path: FieldPath, text: string): string =>
    normalHost(text) ?? fault(path, 'must be a host name or an IP address, without a scheme, port or path');
  const targetAt = (path: FieldPath, text: string): string =>
    text.includes('*') ? fault(path, 'cannot be a wildcard; name one host') : hostAt(path, text);

  const host = hostAt(['commonName'], spec.commonName);
  const name = spec.targetDns === undefined ? host : targetAt(['targetDns'], spec.targetDns);
  const listed = (spec.targets ?? []).map((target, index) => targetAt(['targets', index], target));
  if (listed.length === 0 && name.startsWith('*'))
    fault(['commonName'], 'is a wildcard, so set targetDns to a name that it covers');
  const timeoutMs = durationMs(spec.timeout);
  if (timeoutMs > MAX_TIMEOUT_MS) fault(['timeout'], 'must be at most 1m');
  if (problems.length > 0) throw new InvalidSpecError(problems);

  return {
    host,
    serverName: [name, host].find(isPlainName) ?? '',
    targets: listed.length > 0 ? listed : [name],
    family: spec.ipFamily ?? defaultFamily,
    port: spec.port,
    starttls: spec.starttls ?? starttlsFor(spec.port),
    timeoutMs,
    deepIntervalMs: spec.deepScan ? durationMs(spec.deepInterval) : undefined,
    notes: spec.notes ?? '',
  };
}
