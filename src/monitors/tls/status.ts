// A scan as status. Nothing here counts down or tells the time of the scan, so an unchanged server causes no write.
import { MAX_STATUS_REASONS, MAX_STATUS_TEXT, type CertMonitorStatus } from '../../api/kinds/cert-monitor.ts';
import { truncate } from '../../base/text.ts';
import type { CertData, CertificateData, FrameworkId } from './data.ts';
import { certificateTroubles, keyOf, type Trouble } from './diagnosis.ts';
import { FRAMEWORKS } from './frameworks/definitions.ts';
import type { TargetScan } from './scanner.ts';

type TargetStatus = CertMonitorStatus['targets'][number];

/** Worst first. A failed scan comes before them all. */
const STATES = ['Expired', 'NameMismatch', 'Untrusted', 'Expiring', 'IssuerExpiring', 'Stale'];

function certificateStatus(certificate: CertificateData): TargetStatus['certificate'] {
  const { subject, issuer, serial, sha256, not_before: notBefore, not_after: notAfter } = certificate;
  return { subject, issuer, serial, sha256, key: keyOf(certificate), notBefore, notAfter };
}

function targetStatus({ data, memory: { address } }: TargetScan): TargetStatus {
  const troubles = certificateTroubles(data);
  const summary = {
    address,
    state: troubles[0]?.state ?? 'Valid',
    message: truncate(troubles.map(({ detail }) => detail).join('; '), MAX_STATUS_TEXT) || undefined,
  };
  if (data.has_error) return summary;
  return {
    ...summary,
    certificate: certificateStatus(data.certificate),
    otherCertificate: data.other_certificates.map(certificateStatus)[0],
    chainLength: 1 + data.intermediates.length,
    chainValid: data.chain_valid,
    hostnameMatch: data.hostname_match,
    stale: data.expected_fingerprint ? data.stale : undefined,
    deepScan: data.deep_scan,
    protocols: data.unknown.includes('protocol') ? undefined : data.protocol,
  };
}

function frameworkStatus(answers: readonly CertData[]): CertMonitorStatus['frameworks'] {
  return (Object.keys(FRAMEWORKS) as FrameworkId[]).map((name) => {
    const all = answers.map(({ frameworks }) => frameworks[name]);
    const reasons = [...new Set(all.flatMap((one) => one.reasons))].slice(0, MAX_STATUS_REASONS);
    return {
      name,
      version: FRAMEWORKS[name].version,
      result: (['fail', 'unknown'] as const).find((bad) => all.some(({ result }) => result === bad)) ?? 'pass',
      reasons: reasons.length > 0 ? reasons.map((reason) => truncate(reason, MAX_STATUS_TEXT)) : undefined,
    };
  });
}

/** The troubles of all targets, worst first. */
export function troublesOf(targets: readonly TargetScan[]): (Trouble & { address: string; isFailure: boolean })[] {
  return targets
    .flatMap(({ data, memory: { address } }) =>
      certificateTroubles(data).map((trouble) => ({ ...trouble, address, isFailure: data.has_error })),
    )
    .sort((a, b) => STATES.indexOf(a.state) - STATES.indexOf(b.state));
}

export function statusOf(targets: readonly TargetScan[]): CertMonitorStatus {
  const answers = targets.map(({ data }) => data).filter((data) => !data.has_error);
  const [soonest] = answers
    .flatMap((data) => [data.certificate, ...data.other_certificates])
    .sort((a, b) => a.not_after.localeCompare(b.not_after));
  const unionOf = (list: 'ciphers' | 'named_groups'): string[] | undefined => {
    const known = answers.filter(({ unknown }) => !unknown.includes(list));
    return known.length > 0 ? [...new Set(known.flatMap((data) => data[list]))] : undefined;
  };
  return {
    state: troublesOf(targets)[0]?.state ?? 'Valid',
    notAfter: soonest?.not_after,
    issuer: soonest?.issuer,
    targets: targets.map(targetStatus),
    ciphers: unionOf('ciphers')?.slice(0, 512),
    namedGroups: unionOf('named_groups')?.slice(0, 128),
    frameworks: soonest && frameworkStatus(answers),
  };
}
