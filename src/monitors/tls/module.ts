import type { EventModule, Notice } from '../../api/event.ts';
import { rfc3339 } from '../../base/clock.ts';
import { certData, type Assessment, type CertData } from './data.ts';
import { certificateTroubles, configurationTroubles, endpointOf, expiryOf, listOf } from './diagnosis.ts';

const DAY_MS = 86_400_000;

function sampleData(now: number): CertData {
  const at = (days: number): string => rfc3339(now + days * DAY_MS);
  const [subject, issuer, root] = [
    'CN=app.example.com',
    "CN=R10, O=Let's Encrypt, C=US",
    'CN=ISRG Root X1, O=Internet Security Research Group, C=US',
  ];
  const assessed = (name: string, version: string, ...reasons: string[]): Assessment => ({
    name,
    version,
    result: reasons.length > 0 ? 'fail' : 'pass',
    reasons,
    notes: [],
  });
  return {
    monitor_cn: 'app.example.com',
    dns_name: 'app.example.com',
    ip_address: '192.0.2.10',
    port: 443,
    connection_method: 'direct_tls',
    notes: 'Production API',
    has_error: false,
    error: '',
    error_reason: '',
    certificate: {
      sha256: '5f1c9e0b7a3d48c2e6b1f09a8d7c4e3b2a1908f7e6d5c4b3a29180706f5e4d3c',
      subject,
      issuer,
      dns_names: ['app.example.com', 'www.example.com'],
      ip_addresses: [],
      not_before: at(-77.5),
      not_after: at(12.5),
      serial: '304921736150982734619283746501928374650192',
      signature_algorithm: 'SHA256-RSA',
      public_key_algorithm: 'RSA',
      key_size: 2048,
      key_curve: '',
      aia: 'http://r10.i.lencr.org/',
      ocsp: '',
      crl: 'http://r10.c.lencr.org/12.crl',
      scts: [{ log_id: 'q83vEjRWeJCrze8SNFZ4kKvN7xI0VniQq83vEjRWeJA=', timestamp: at(-77.5) }],
    },
    other_certificates: [],
    validity_days: 12,
    hours_left: 300,
    lifetime_days: 90,
    lifetime_left: 0.1389,
    hostname_match: true,
    changed: false,
    previous_fingerprint: '',
    stale: false,
    expected_fingerprint: '',
    intermediates: [
      {
        subject: issuer,
        issuer: root,
        not_before: at(-700),
        not_after: at(400.5),
        signature_sha256: '0a7be2d94c6f13588e20b7d1c9a4f36e5d8071b2c3e49f6a5b0d1c2e3f405162',
      },
    ],
    validation_path: [
      { certificate_subject: subject, certificate_issuer: issuer },
      { certificate_subject: issuer, certificate_issuer: root },
      { certificate_subject: root, certificate_issuer: root },
    ],
    chain_valid: true,
    chain_error: '',
    chain_validity_days: 12,
    protocol: ['TLSv1.2', 'TLSv1.3'],
    ciphers: ['TLS_AES_128_GCM_SHA256', 'TLS_AES_256_GCM_SHA384', 'TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384'],
    named_groups: ['X25519', 'P-256'],
    dh_size: 0,
    client_certificate_requested: false,
    ocsp_stapled: false,
    frameworks: {
      fips_140_3: assessed('FIPS 140-3', 'SP 800-131A r2', 'accepts groups that are not allowed: X25519'),
      nist_800_52: assessed('NIST SP 800-52', 'r2', 'accepts groups that are not allowed: X25519'),
      pci_dss_4: assessed('PCI DSS', '4.0.1'),
      mozilla_intermediate: assessed('Mozilla Intermediate', '6.0'),
      mozilla_modern: assessed('Mozilla Modern', '6.0', 'accepts versions that are not allowed: TLSv1.2'),
    },
    deep_scan: 'complete',
    unknown_protocols: [],
    unknown: [],
  };
}

function factsOf(data: CertData, isSound: boolean): Notice['facts'] {
  const { certificate } = data;
  const failed = Object.values(data.frameworks).filter(({ result }) => result === 'fail');
  const facts = {
    Address: data.ip_address && endpointOf(data.ip_address, data.port),
    Issuer: certificate.issuer,
    Names: listOf([...certificate.dns_names, ...certificate.ip_addresses]),
    Protocols: data.unknown.includes('protocol') ? '' : data.protocol.join(', '),
    Fingerprint: data.changed || data.stale ? certificate.sha256 : '',
    'Previous fingerprint': data.changed ? data.previous_fingerprint : '',
    // Most servers fail one or another, so this is left out when there is something plainer to tell.
    'Frameworks failed': isSound ? failed.map(({ name }) => name).join(', ') : '',
    Notes: data.notes,
  };
  return Object.entries(facts).flatMap(([name, value]) => (value ? { name, value } : []));
}

function sentence(text: string): string {
  return text.replace(/^(the|no|cannot|timed)\b/, (word) => word.charAt(0).toUpperCase() + word.slice(1)) + '.';
}

function describe(data: CertData): Notice {
  const server = data.port === 443 ? data.monitor_cn : endpointOf(data.monitor_cn, data.port);
  const troubles = [...certificateTroubles(data), ...configurationTroubles(data)];
  const [worst] = troubles;
  const otherwise = data.changed ? 'serves a new certificate' : `certificate ${expiryOf(data)}`;
  const label = data.hours_left < 0 ? 'Expired' : 'Expires';
  return {
    title: `${server}: ${worst?.headline ?? otherwise}`,
    summary:
      troubles.map(({ detail, advice }) => `${sentence(detail)} ${advice}`).join('\n') ||
      'The certificate is trusted and valid for this name.',
    facts: factsOf(data, worst === undefined),
    deadline: data.has_error ? undefined : { label, time: Date.parse(data.certificate.not_after) },
  };
}

export const certModule: EventModule<CertData> = {
  name: 'cert',
  data: certData,
  sample(now) {
    const data = sampleData(now);
    return { type: 'scan', subject: data.ip_address, fingerprint: data.certificate.sha256, nature: 'state', data };
  },
  describe: ({ data }) => describe(data),
};
