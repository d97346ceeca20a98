// What rules and messages see of one scan of one address. No field is optional, so no rule meets a missing key.
import { z } from 'zod';

const text = (description: string): z.ZodString => z.string().describe(description);
const texts = (description: string): z.ZodArray<z.ZodString> => z.array(z.string()).describe(description);
const flag = (description: string): z.ZodBoolean => z.boolean().describe(description);

const certificate = z.object({
  sha256: text('SHA-256 fingerprint, in lower-case hex.'),
  subject: text('Subject, such as `CN=app.example.com`. It may be empty.'),
  issuer: text("Issuer, such as `CN=R10, O=Let's Encrypt, C=US`."),
  dns_names: texts('DNS names among the subject alternative names, in lower case.'),
  ip_addresses: texts('IP addresses among the subject alternative names.'),
  not_before: text('Start of validity, in RFC 3339.'),
  not_after: text('End of validity, in RFC 3339.'),
  serial: text('Serial number, in decimal.'),
  signature_algorithm: text('Such as `SHA256-RSA` or `ECDSA-SHA384`.'),
  public_key_algorithm: text('`RSA`, `ECDSA`, `Ed25519` and so on.'),
  key_size: z.int().describe('Size of the public key, in bits.'),
  key_curve: text('Curve of an ECDSA key, such as `P-256`.'),
  aia: text("URL of the issuer's certificate."),
  ocsp: text("URL of the OCSP responder. Let's Encrypt, among others, has none."),
  crl: text('URL of the revocation list.'),
  scts: z
    .array(z.object({ log_id: text('Id of the log, in base64.'), timestamp: text('When it was logged, in RFC 3339.') }))
    .describe('Embedded Certificate Transparency timestamps. Their signatures are not checked.'),
});

const intermediate = z.object({
  subject: text('Its subject.'),
  issuer: text('Its issuer.'),
  not_before: text('Start of validity, in RFC 3339.'),
  not_after: text('End of validity, in RFC 3339.'),
  signature_sha256: text('Its SHA-256 fingerprint.'),
});

const assessment = z.object({
  name: text('Name of the framework.'),
  version: text('The edition that was applied.'),
  result: text('`pass`, `fail`, or `unknown` while nothing has failed and the deep scan is not complete.'),
  reasons: texts('Each reason for failing.'),
  notes: texts('Remarks that do not make it fail.'),
});

const frameworks = z.object({
  fips_140_3: assessment.describe('Whether only algorithms approved for FIPS 140-3 are in use.'),
  nist_800_52: assessment.describe('NIST SP 800-52.'),
  pci_dss_4: assessment.describe('PCI DSS 4.'),
  mozilla_intermediate: assessment.describe("Mozilla's Intermediate profile."),
  mozilla_modern: assessment.describe("Mozilla's Modern profile."),
});

export const certData = z.object({
  monitor_cn: text("The monitor's `commonName`, in lower-case ASCII."),
  dns_name: text('The name sent as SNI. Empty when there is only an IP address.'),
  ip_address: text('The address that was scanned. Empty when the name has never resolved.'),
  port: z.int().describe('The TCP port.'),
  connection_method: text('`direct_tls` or `starttls`.'),
  notes: text("The monitor's `notes`."),
  has_error: flag('No certificate could be read. Every field about it is then empty, zero or false.'),
  error: text('Why, for people.'),
  error_reason: text('Why, in a word, such as `ConnectionRefused`, `Timeout`, `NameNotResolved` or `AddressRefused`.'),

  certificate: certificate.describe('The served certificate. Of an RSA and ECDSA pair, the one in the worse state.'),
  other_certificates: z.array(certificate).describe('The other certificate of such a pair.'),
  validity_days: z.int().describe('Whole days until the certificate expires. Negative once it has.'),
  hours_left: z.int().describe('Whole hours until the certificate expires. Negative once it has.'),
  lifetime_days: z.int().describe('Its whole period of validity, in days.'),
  lifetime_left: z.number().describe('The share of that period that is left, from 1 down to 0.'),
  hostname_match: flag('The certificate is valid for `monitor_cn`, by name, wildcard or IP address.'),
  changed: flag('This scan is the first to see a new certificate at this address.'),
  previous_fingerprint: text('SHA-256 fingerprint of the certificate that was served before the last change.'),
  stale: flag('The server does not serve the certificate in `expectedSecretRef`.'),
  expected_fingerprint: text('SHA-256 fingerprint of the certificate in `expectedSecretRef`.'),

  intermediates: z.array(intermediate).describe('Every certificate sent after the first, in the order sent.'),
  validation_path: z
    .array(z.object({ certificate_subject: text('Its subject.'), certificate_issuer: text('Its issuer.') }))
    .describe('The best path from the certificate to a trusted root, or as far as one goes.'),
  chain_valid: flag('That path ends at a trusted root, and all of it is valid now. Revocation is not checked.'),
  chain_error: text('Why not.'),
  chain_validity_days: z.int().describe('Whole days until the first certificate on that path expires.'),

  protocol: texts('Accepted versions, of `SSLv2`, `SSLv3`, `TLSv1`, `TLSv1.1`, `TLSv1.2` and `TLSv1.3`.'),
  ciphers: texts('Accepted cipher suites, by IANA name.'),
  named_groups: texts('Accepted key exchange groups, such as `X25519MLKEM768`, `X25519` and `P-256`.'),
  dh_size: z.int().describe('Bits of the smallest Diffie-Hellman group used up to TLS 1.2, or 0 if none is.'),
  client_certificate_requested: flag('The server asks clients for a certificate.'),
  ocsp_stapled: flag('The server staples an OCSP response.'),
  frameworks: frameworks.describe('How the server fares against each framework.'),
  deep_scan: text('`complete`, `partial` when probes went unanswered, `pending` or `disabled`.'),
  unknown_protocols: texts('Versions whose probes have not all been answered.'),
  unknown: texts('Variables that await the deep scan. A rule that needs one of them neither fires nor resolves.'),
});

export type CertData = z.output<typeof certData>;
export type CertificateData = CertData['certificate'];
export type Assessment = z.output<typeof assessment>;
export type FrameworkId = keyof CertData['frameworks'];
