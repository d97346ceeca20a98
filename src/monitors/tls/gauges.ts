import type { CertData } from './data.ts';

const labels = ['address'];

export const GAUGES = {
  belfry_cert_last_scan_timestamp_seconds: { help: 'When the monitor last scanned its targets.' },
  belfry_cert_scan_success: { help: 'Whether the last scan of the address read a certificate.', labels },
  belfry_cert_not_after_timestamp_seconds: { help: 'When the served certificate expires.', labels },
  belfry_cert_not_before_timestamp_seconds: { help: 'When the served certificate became valid.', labels },
  belfry_cert_chain_not_after_timestamp_seconds: { help: 'When the first certificate on its path expires.', labels },
  belfry_cert_chain_valid: { help: 'Whether the served certificate has a valid path to a trusted root.', labels },
  belfry_cert_hostname_match: { help: "Whether the served certificate is valid for the monitor's name.", labels },
  belfry_cert_stale: { help: 'Whether another certificate is served than expectedSecretRef holds.', labels },
  belfry_cert_protocol_accepted: {
    help: 'A version that the address accepts. One that it refuses has no series.',
    labels: [...labels, 'protocol'],
  },
  belfry_cert_framework_compliant: {
    help: 'Whether the address passes the framework. There is no series while that is unknown.',
    labels: [...labels, 'framework'],
  },
};

export type GaugeName = keyof typeof GAUGES;

interface Sample {
  gauge: GaugeName;
  labels: Record<string, string>;
  value: number;
}

export function samplesOf(address: string, data: CertData, chainNotAfter = 0): Sample[] {
  const ofAddress = { address };
  const sample = (gauge: GaugeName, value: number | boolean, more?: Record<string, string>): Sample => ({
    gauge,
    labels: more ? { address, ...more } : ofAddress,
    value: Number(value),
  });
  if (data.has_error) return [sample('belfry_cert_scan_success', false)];
  return [
    sample('belfry_cert_scan_success', true),
    sample('belfry_cert_not_after_timestamp_seconds', Date.parse(data.certificate.not_after) / 1000),
    sample('belfry_cert_not_before_timestamp_seconds', Date.parse(data.certificate.not_before) / 1000),
    sample('belfry_cert_chain_not_after_timestamp_seconds', chainNotAfter / 1000),
    sample('belfry_cert_chain_valid', data.chain_valid),
    sample('belfry_cert_hostname_match', data.hostname_match),
    ...(data.expected_fingerprint ? [sample('belfry_cert_stale', data.stale)] : []),
    ...data.protocol.map((protocol) => sample('belfry_cert_protocol_accepted', true, { protocol })),
    ...Object.entries(data.frameworks).flatMap(([framework, { result }]) =>
      result === 'unknown' ? [] : sample('belfry_cert_framework_compliant', result === 'pass', { framework }),
    ),
  ];
}
