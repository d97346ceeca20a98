// The certificates at which a path may end.
import { readFileSync } from 'node:fs';
import { rootCertificates } from 'node:tls';
import { PermanentError } from '../../../base/errors.ts';
import { readCertificate, type Certificate } from './certificate.ts';
import { Recent } from './recent.ts';
import { Signatures } from './signatures.ts';

// Debian and Alpine, Red Hat, SUSE, and macOS.
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

const PEM = /-----BEGIN (?:TRUSTED |X509 )?CERTIFICATE-----([^-]*)(-----END)?/g;

function blocksIn(text: string): Buffer[] {
  return [...text.matchAll(PEM)].map(([, base64 = '']) => Buffer.from(base64, 'base64'));
}

/** Text around the certificates is passed over. An error never quotes it, for it may be a private key. */
export function parsePem(text: string): [Certificate, ...Certificate[]] {
  const [first, ...rest] = blocksIn(text).map((der, index) => {
    try {
      return readCertificate(der);
    } catch (cause) {
      throw new PermanentError('BadCertificate', `certificate ${index + 1} is damaged or cut short; copy it again`, {
        cause,
      });
    }
  });
  if (first) return [first, ...rest];
  throw new PermanentError(
    'BadCertificate',
    'holds no certificate; give PEM text, from -----BEGIN CERTIFICATE----- on',
  );
}

/** The same for all spellings of a name that X.509 counts as equal. */
export function nameKey(name: string): string {
  return name.toLowerCase().replaceAll(' ', '');
}

export class TrustStore {
  readonly signatures = new Signatures();
  readonly #bySubject = new Map<string, Certificate[]>();

  constructor(certificates: Iterable<Certificate>) {
    for (const certificate of certificates)
      if (!this.has(certificate))
        this.#bySubject.set(nameKey(certificate.subject), [...this.named(certificate.subject), certificate]);
  }

  named(subject: string): readonly Certificate[] {
    return this.#bySubject.get(nameKey(subject)) ?? [];
  }

  has({ subject, sha256 }: Certificate): boolean {
    return this.named(subject).some((trusted) => trusted.sha256 === sha256);
  }
}

function orNothing<T>(read: () => T): T[] {
  try {
    return [read()];
  } catch {
    return [];
  }
}

/** Node's own roots, the system's bundle and NODE_EXTRA_CA_CERTS. As in Node, what cannot be read is left out. */
export function systemTrust(environment: NodeJS.ProcessEnv): TrustStore {
  const files = [environment.SSL_CERT_FILE ?? SYSTEM_BUNDLES, environment.NODE_EXTRA_CA_CERTS ?? []].flat();
  const texts = [...rootCertificates, ...files.flatMap((file) => orNothing(() => readFileSync(file, 'latin1')))];
  return new TrustStore(texts.flatMap(blocksIn).flatMap((der) => orNothing(() => readCertificate(der))));
}

const MAX_CACHED_STORES = 32;

/** Thousands of monitors may name one large bundle, which is then read once. */
export class TrustStores {
  readonly #byText = new Recent<TrustStore>(MAX_CACHED_STORES);

  of(pem: string): TrustStore {
    return this.#byText.get(pem, () => new TrustStore(parsePem(pem)));
  }
}
