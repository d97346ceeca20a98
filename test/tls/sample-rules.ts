// Thirteen conditions that people bring from hosted certificate monitors, which must work unchanged.
import { compileCondition } from '../../src/alerts/cel/condition.ts';
import { Variables } from '../../src/alerts/cel/variables.ts';
import type { CertData } from '../../src/monitors/tls/data.ts';

export const SAMPLE_RULES = {
  expiring: '!has_error && validity_days < 30',
  expired: '!has_error && validity_days < 0',
  failed: 'has_error',
  'old TLS': '!has_error && protocol.exists(p, p == "TLSv1" || p == "TLSv1.1")',
  'no TLS 1.3': '!has_error && !protocol.exists(p, p == "TLSv1.3")',
  'weak suite':
    '!has_error && ciphers.exists(c, c.contains("RC4") || c.contains("_DES_") || c.contains("3DES") || c.contains("NULL"))',
  'no forward secrecy': '!has_error && !ciphers.exists(c, c.contains("DHE") || c.contains("ECDHE"))',
  'self-signed': '!has_error && certificate.subject == certificate.issuer',
  wildcard: '!has_error && certificate.dns_names.exists(d, d.startsWith("*."))',
  'SHA-1': '!has_error && certificate.signature_algorithm.contains("SHA1")',
  'missing OCSP': '!has_error && certificate.ocsp == ""',
  'no intermediates': '!has_error && intermediates.size() == 0',
  mismatch: '!has_error && !certificate.dns_names.exists(d, d == monitor_cn)',
};

export function firing(data: CertData) {
  return Object.entries(SAMPLE_RULES).flatMap(([name, condition]) =>
    compileCondition('cert', condition).test(new Variables({ module: 'cert', data })) ? name : [],
  );
}
