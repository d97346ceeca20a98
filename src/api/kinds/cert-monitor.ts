import { z } from 'zod';
import { areas, atMostOneOf, duration, keyIn, objectName, suspend } from '../fields.ts';
import { defineKind, type ResourceOf } from '../resource.ts';
import { IP_FAMILIES, STARTTLS_CHOICES } from '../tls.ts';

export const MAX_TARGETS = 64;
export const MAX_STATUS_TEXT = 512;
export const MAX_STATUS_REASONS = 32;

const host = z.string().min(1).max(253);
const text = z.string().max(MAX_STATUS_TEXT);
const word = z.string().max(64);

const spec = z.strictObject({
  commonName: host.describe('The host name or IP address that the certificate must be valid for.'),
  port: z.int().min(1).max(65_535).default(443).describe('The TCP port.'),
  targets: z
    .array(host)
    .max(MAX_TARGETS)
    .optional()
    .describe('IP addresses to scan, or names that resolve to them. Unless set, every A and AAAA address of the name.'),
  targetDns: host.optional().describe('The name to resolve and to send as SNI, in place of `commonName`.'),
  ipFamily: z
    .enum(IP_FAMILIES)
    .optional()
    .describe("Which addresses of a name to scan. Unless set, the operator's `--scan-ip-family`."),
  starttls: z
    .enum(STARTTLS_CHOICES)
    .optional()
    .describe('The protocol to speak before TLS starts, or `none`. Chosen by the port unless set.'),
  rootCA: z.string().max(262_144).optional().describe('PEM certificates to trust, in place of the public roots.'),
  rootCARef: z
    .strictObject({
      kind: z
        .enum(['ConfigMap', 'Secret'])
        .optional()
        .describe('Unless set, the ConfigMap of that name if there is one, or else the Secret.'),
      name: objectName.describe('Name of the ConfigMap or Secret, in the same namespace.'),
      key: z.string().min(1).max(253).default('ca.crt').describe('The key that holds the PEM certificates.'),
    })
    .optional()
    .describe('Like `rootCA`, from a ConfigMap or Secret.'),
  expectedSecretRef: keyIn('Secret', 'tls.crt')
    .optional()
    .describe('The certificate that should be served. A target that serves another one is stale.'),
  interval: duration('1s').default('1h').describe('How often to make one plain handshake with each target.'),
  deepInterval: duration('1s')
    .default('24h')
    .describe('How often to list every version, suite and group. A new certificate also brings that about.'),
  deepScan: z.boolean().default(true).describe('Set to false for servers that must only ever see plain handshakes.'),
  timeout: duration('100ms').default('10s').describe('How long one connection may take. At most 1m.'),
  notes: z.string().max(1024).optional().describe('Free text, which alerts repeat.'),
  areas,
  suspend,
});

const certificate = z.object({
  subject: text.describe('Its subject.'),
  issuer: text.describe('Its issuer.'),
  serial: text.describe('Its serial number, in decimal.'),
  sha256: word.describe('Its SHA-256 fingerprint.'),
  key: word.describe('The algorithm and size of its key.'),
  notBefore: word.describe('When it became valid.'),
  notAfter: word.describe('When it expires.'),
});

const target = z.object({
  address: host.describe('The IP address, or the name that did not resolve.'),
  state: word.describe('Valid, or the worst thing found, such as Expired, Untrusted, Stale or ConnectionRefused.'),
  message: text.optional().describe('What is wrong.'),
  certificate: certificate.optional().describe('The certificate that it serves.'),
  otherCertificate: certificate.optional().describe('The second certificate of an RSA and ECDSA pair.'),
  chainLength: z.int().optional().describe('How many certificates it sends.'),
  chainValid: z.boolean().optional().describe('Whether they lead to a trusted root.'),
  hostnameMatch: z.boolean().optional().describe('Whether the certificate is valid for `commonName`.'),
  stale: z.boolean().optional().describe('Whether it serves another certificate than `expectedSecretRef` holds.'),
  deepScan: word.optional().describe('The state of its deep scan: complete, partial, pending or disabled.'),
  protocols: z.array(word).max(6).optional().describe('The versions that it accepts.'),
});

const framework = z.object({
  name: word.describe('The framework, as rules and metrics name it.'),
  version: word.describe('The edition that was applied.'),
  result: z.enum(['pass', 'fail', 'unknown']).describe('The worst result of any target.'),
  reasons: z.array(text).max(MAX_STATUS_REASONS).optional().describe('Each reason for failing.'),
});

export const CertMonitor = defineKind({
  kind: 'CertMonitor',
  plural: 'certmonitors',
  shortNames: ['certmon'],
  sharded: true,
  description: 'Watches the certificate and TLS configuration that a server really serves.',
  spec: atMostOneOf(spec, ['rootCA', 'rootCARef']),
  status: z.object({
    state: word.describe('Valid, or the worst state of any target.'),
    notAfter: word.optional().describe('When the first of the served certificates expires.'),
    issuer: text.optional().describe('The issuer of that certificate.'),
    targets: z.array(target).max(MAX_TARGETS).describe('What each address answered at the last scan.'),
    ciphers: z.array(word).max(512).optional().describe('The cipher suites that any target accepts.'),
    namedGroups: z.array(word).max(128).optional().describe('The key exchange groups that any target accepts.'),
    frameworks: z.array(framework).max(16).optional().describe('How the targets fare against each framework.'),
  }),
  columns: [
    { name: 'Host', type: 'string', jsonPath: '.spec.commonName' },
    { name: 'Port', type: 'integer', jsonPath: '.spec.port', priority: 1 },
    { name: 'State', type: 'string', jsonPath: '.status.state' },
    // kubectl shows a date column as an age, and a date to come as <invalid>.
    { name: 'Expires', type: 'string', jsonPath: '.status.notAfter' },
    { name: 'Issuer', type: 'string', jsonPath: '.status.issuer', priority: 1 },
  ],
});

export type CertMonitorResource = ResourceOf<typeof CertMonitor>;
export type CertMonitorSpec = CertMonitorResource['spec'];
export type CertMonitorStatus = z.output<typeof CertMonitor.status>;
