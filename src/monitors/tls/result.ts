// A scan of one address, in the shape that rules and messages see.
import { isIP } from 'node:net';
import type { Finding } from '../../api/event.ts';
import { rfc3339 } from '../../base/clock.ts';
import { messageOf, reasonOf } from '../../base/errors.ts';
import { digest } from '../../base/json.ts';
import type { CertData, CertificateData } from './data.ts';
import { assessAll } from './frameworks/assess.ts';
import type { TargetMemory } from './memory.ts';
import type { Plan } from './plan.ts';
import { DAY_MS, lifetimeDaysOf, worstFirst, type Served } from './served.ts';
import { ciphersOf, emptySurvey, groupsOf, observe, protocolsOf, type Survey } from './survey.ts';
import { VERSION_NAMES } from './wire/protocol.ts';
import { addressesOf, type Certificate } from './x509/certificate.ts';

const HOUR_MS = 3_600_000;

const NO_CERTIFICATE: CertificateData = {
  sha256: '',
  subject: '',
  issuer: '',
  dns_names: [],
  ip_addresses: [],
  not_before: '',
  not_after: '',
  serial: '',
  signature_algorithm: '',
  public_key_algorithm: '',
  key_size: 0,
  key_curve: '',
  aia: '',
  ocsp: '',
  crl: '',
  scts: [],
};

function certificateData(certificate: Certificate): CertificateData {
  const { sha256, subject, issuer, serial, key, urls } = certificate;
  return {
    sha256,
    subject,
    issuer,
    dns_names: certificate.names.dns,
    ip_addresses: addressesOf(certificate),
    not_before: rfc3339(certificate.notBefore),
    not_after: rfc3339(certificate.notAfter),
    serial,
    signature_algorithm: certificate.signature,
    public_key_algorithm: key.algorithm,
    key_size: key.bits,
    key_curve: key.curve,
    aia: urls.issuer,
    ocsp: urls.ocsp,
    crl: urls.crl,
    scts: certificate.scts.map(({ logId, time }) => ({ log_id: logId, timestamp: rfc3339(time) })),
  };
}

function blankData(plan: Plan, address: string): Omit<CertData, 'frameworks'> {
  return {
    monitor_cn: plan.host,
    dns_name: plan.serverName,
    ip_address: isIP(address) ? address : '',
    port: plan.port,
    connection_method: plan.starttls === 'none' ? 'direct_tls' : 'starttls',
    notes: plan.notes,
    has_error: false,
    error: '',
    error_reason: '',
    certificate: NO_CERTIFICATE,
    other_certificates: [],
    validity_days: 0,
    hours_left: 0,
    lifetime_days: 0,
    lifetime_left: 0,
    hostname_match: false,
    changed: false,
    previous_fingerprint: '',
    stale: false,
    expected_fingerprint: plan.expected ?? '',
    intermediates: [],
    validation_path: [],
    chain_valid: false,
    chain_error: '',
    chain_validity_days: 0,
    protocol: [],
    ciphers: [],
    named_groups: [],
    dh_size: 0,
    client_certificate_requested: false,
    ocsp_stapled: false,
    deep_scan: plan.deepIntervalMs === undefined ? 'disabled' : 'pending',
    unknown_protocols: [],
    unknown: [],
  };
}

export function failureData(plan: Plan, address: string, error: unknown): CertData {
  return {
    ...blankData(plan, address),
    has_error: true,
    error: messageOf(error),
    error_reason: reasonOf(error),
    frameworks: assessAll([], emptySurvey()),
  };
}

function servedData({ leaf, intermediates, path, hostnameMatch, flight }: Served, now: number): Partial<CertData> {
  const leftMs = leaf.notAfter - now;
  const share = leftMs / Math.max(1, leaf.notAfter - leaf.notBefore);
  return {
    certificate: certificateData(leaf),
    validity_days: Math.floor(leftMs / DAY_MS),
    hours_left: Math.floor(leftMs / HOUR_MS),
    lifetime_days: lifetimeDaysOf(leaf),
    lifetime_left: Math.round(Math.min(1, Math.max(0, share)) * 10_000) / 10_000,
    hostname_match: hostnameMatch,
    intermediates: intermediates.map(({ subject, issuer, notBefore, notAfter, sha256 }) => ({
      subject,
      issuer,
      not_before: rfc3339(notBefore),
      not_after: rfc3339(notAfter),
      signature_sha256: sha256,
    })),
    validation_path: path.certificates.map(({ subject, issuer }) => ({
      certificate_subject: subject,
      certificate_issuer: issuer,
    })),
    chain_valid: path.error === '',
    chain_error: path.error,
    chain_validity_days: Math.floor((path.notAfter - now) / DAY_MS),
    client_certificate_requested: flight.certificateRequested,
    ocsp_stapled: flight.stapled,
  };
}

/**
 * Some firewalls drop every SSL hello in silence. That must not blind the rules for good, so only an open question
 * on TLS 1.2 or 1.3 makes the lists unknown.
 */
function surveyData(survey: Survey): Partial<CertData> {
  const isOpen = (question: Survey['open'][number]): boolean => survey.open.includes(question);
  const current = ['TLSv1.2', 'TLSv1.3'] as const;
  const unknown = {
    protocol: current.some((version) => isOpen(version) && (!survey.suites[version] || isOpen('TLSv1'))),
    ciphers: current.some(isOpen),
    named_groups: isOpen('groups'),
    dh_size: isOpen('TLSv1.2'),
  };
  return {
    protocol: protocolsOf(survey),
    ciphers: ciphersOf(survey),
    named_groups: groupsOf(survey),
    dh_size: survey.dhBits ?? 0,
    unknown_protocols: VERSION_NAMES.filter(isOpen),
    unknown: Object.entries(unknown).flatMap(([name, isUnknown]) => (isUnknown ? name : [])),
  };
}

export function scanData(
  plan: Plan,
  { served, memory, changed, now }: { served: Served[]; memory: TargetMemory; changed: boolean; now: number },
): CertData {
  const [worst, ...others] = served.toSorted(worstFirst);
  const { deep } = memory;
  const survey = deep?.survey ?? served.map(({ flight }) => flight).reduce(observe, emptySurvey());
  return {
    ...blankData(plan, memory.address),
    ...(worst && servedData(worst, now)),
    ...surveyData(survey),
    ...(deep && { deep_scan: survey.open.length > 0 ? 'partial' : 'complete' }),
    other_certificates: others.map(({ leaf }) => certificateData(leaf)),
    changed,
    previous_fingerprint: memory.previous,
    stale: plan.expected !== undefined && !served.some(({ leaf }) => leaf.sha256 === plan.expected),
    frameworks: assessAll(served, survey),
  };
}

/** The news is which certificate is served and whether it works. The rest may change without repeating an alert. */
export function findingOf(address: string, data: CertData): Finding<CertData> {
  const { certificate, other_certificates, intermediates, protocol, ciphers, named_groups, dh_size } = data;
  return {
    type: 'scan',
    subject: address,
    nature: 'state',
    fingerprint: digest([certificate.sha256, data.hostname_match, data.chain_valid, data.hours_left < 0]),
    revision: digest([
      [data.error_reason, data.stale, data.deep_scan, other_certificates, intermediates],
      [protocol, ciphers, named_groups, dh_size],
    ]),
    data,
  };
}
