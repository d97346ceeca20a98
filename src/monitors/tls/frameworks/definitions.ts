// The frameworks, as plain data. Patterns are regular expressions over the names that a scan reports.
// A new edition changes `version`, which every result carries.
import type { FrameworkId } from '../data.ts';
import type { Flaw } from '../survey.ts';
import type { Version } from '../wire/protocol.ts';

/** What does not match `allowed` fails. What does, and also matches `noted.pattern`, earns a note. */
export interface Choice {
  allowed: string;
  noted?: { pattern: string; why: string };
}

/** How a shortcoming counts. */
export type Weight = 'fail' | 'note';

export interface Framework {
  name: string;
  version: string;
  /** How far a scan can speak for it. */
  scope: string;
  protocols: Choice;
  expectedProtocols: Partial<Record<Version, Weight>>;
  suites: Choice;
  groups: Choice;
  /** At least one of these must be accepted. */
  requiredGroups?: string[];
  minDhBits: number;
  flaws: Partial<Record<Flaw, Weight>>;
  /** The least size of each kind of key that is allowed. */
  keys: Record<string, number>;
  curves?: string[];
  signatures: string;
  /** Whether intermediates are held to `keys` and `signatures` too. */
  coversChain: boolean;
  maxLifetime?: { days: number; weight: Weight };
  trust?: Weight;
  ocspUrl?: Weight;
  stapling?: Weight;
}

const NIST_CURVES = 'P-\\d+|secp224r1|sect(233|283|409|571)[kr]1|ffdhe\\d+';
const POST_QUANTUM = { pattern: 'MLKEM', why: 'whether these count depends on the module' };
const MODERN_KEYS = { Ed25519: 0, Ed448: 0, 'ML-DSA-44': 0, 'ML-DSA-65': 0, 'ML-DSA-87': 0 };
const SHA2_OR_BETTER = 'SHA(224|256|384|512)|^Ed|^ML-DSA';
const MOZILLA_TLS13 = 'TLS_(AES_128_GCM_SHA256|AES_256_GCM_SHA384|CHACHA20_POLY1305_SHA256)';

const MOZILLA = {
  version: '6.0',
  scope: "Mozilla's server-side TLS guideline. HSTS is a matter of HTTP and is not checked.",
  groups: { allowed: '^(X25519MLKEM768|X25519|P-256|P-384)$' },
  minDhBits: 2048,
  flaws: {},
  curves: ['P-256', 'P-384'],
  coversChain: false,
  stapling: 'note',
} satisfies Partial<Framework>;

export const FRAMEWORKS: Readonly<Record<FrameworkId, Framework>> = {
  fips_140_3: {
    name: 'FIPS 140-3',
    version: 'SP 800-131A r2',
    scope: 'FIPS 140-3 validates modules. A scan shows only that nothing but approved algorithms is on offer.',
    protocols: { allowed: '^TLSv1\\.[23]$' },
    expectedProtocols: {},
    suites: { allowed: '^TLS_((EC)?DHE_(RSA|ECDSA)_WITH_)?AES_(128|256)_(GCM|CCM|CBC)' },
    groups: { allowed: '^(P-\\d+|ffdhe\\d+)$|MLKEM', noted: POST_QUANTUM },
    minDhBits: 2048,
    flaws: { noExtendedMasterSecret: 'fail' },
    keys: { RSA: 2048, ECDSA: 224, ...MODERN_KEYS },
    curves: ['secp224r1', 'P-256', 'P-384', 'P-521'],
    signatures: `^(?!DSA).*(${SHA2_OR_BETTER})`,
    coversChain: true,
  },
  nist_800_52: {
    name: 'NIST SP 800-52',
    version: 'r2',
    scope: 'The requirements for servers that show in a handshake.',
    protocols: { allowed: '^TLS', noted: { pattern: '^TLSv1(\\.1)?$', why: 'these are discouraged' } },
    expectedProtocols: { 'TLSv1.2': 'fail', 'TLSv1.3': 'fail' },
    suites: { allowed: '^TLS_((EC)?DHE?_(RSA|ECDSA|DSS)_WITH_)?AES_(128|256)_(GCM|CCM|CBC)' },
    groups: { allowed: `^(${NIST_CURVES})$|MLKEM`, noted: POST_QUANTUM },
    requiredGroups: ['P-256', 'P-384'],
    minDhBits: 2048,
    flaws: {
      compression: 'fail',
      noSecureRenegotiation: 'fail',
      noExtendedMasterSecret: 'fail',
      noEncryptThenMac: 'fail',
    },
    keys: { RSA: 2048, DSA: 2048, ECDSA: 224 },
    signatures: SHA2_OR_BETTER,
    coversChain: true,
    maxLifetime: { days: 1096, weight: 'note' },
    ocspUrl: 'fail',
    stapling: 'note',
  },
  pci_dss_4: {
    name: 'PCI DSS',
    version: '4.0.1',
    scope: 'Requirement 4.2.1 asks for strong cryptography and names no suites, so this is the usual reading of it.',
    protocols: { allowed: '^TLSv1\\.[23]$' },
    expectedProtocols: {},
    suites: {
      allowed: '^TLS_(?!.*(NULL|anon|EXPORT|RC[24]|DES|IDEA|MD5)|SHA)',
      noted: { pattern: '_CBC_|^TLS_(RSA|DH|ECDH|PSK)_', why: 'these use CBC or lack forward secrecy' },
    },
    groups: { allowed: '^(?!sec[pt]1\\d\\d)' },
    minDhBits: 2048,
    flaws: { compression: 'note', noSecureRenegotiation: 'note' },
    keys: { RSA: 2048, DSA: 2048, ECDSA: 224, ...MODERN_KEYS },
    signatures: SHA2_OR_BETTER,
    coversChain: true,
    trust: 'fail',
  },
  mozilla_intermediate: {
    ...MOZILLA,
    name: 'Mozilla Intermediate',
    protocols: { allowed: '^TLSv1\\.[23]$' },
    expectedProtocols: { 'TLSv1.2': 'note', 'TLSv1.3': 'note' },
    suites: {
      allowed: `^(${MOZILLA_TLS13}|TLS_ECDHE_(ECDSA|RSA)_WITH_(AES_128_GCM_SHA256|AES_256_GCM_SHA384|CHACHA20_POLY1305_SHA256))$`,
    },
    keys: { RSA: 2048, ECDSA: 256 },
    signatures: '^(SHA256-RSA|ECDSA-SHA(256|384|512))$',
    maxLifetime: { days: 366, weight: 'fail' },
  },
  mozilla_modern: {
    ...MOZILLA,
    name: 'Mozilla Modern',
    protocols: { allowed: '^TLSv1\\.3$' },
    expectedProtocols: { 'TLSv1.3': 'fail' },
    suites: { allowed: `^${MOZILLA_TLS13}$` },
    keys: { ECDSA: 256 },
    signatures: '^ECDSA-SHA(256|384|512)$',
    maxLifetime: { days: 90, weight: 'fail' },
  },
};
