import { X509Certificate, type KeyObject } from 'node:crypto';
import type { Certificate } from './certificate.ts';
import { Recent } from './recent.ts';

const MAX_CACHED = 256;

/** Checks who signed what. Thousands of servers share a few issuers, and OpenSSL is slow to load each. */
export class Signatures {
  readonly #issuers = new Recent<{ x509: X509Certificate; key: KeyObject }>(MAX_CACHED);
  readonly #verdicts = new Recent<boolean>(MAX_CACHED);

  isSignedBy(child: Certificate, parent: Certificate): boolean {
    const check = (): boolean => this.#check(child, parent);
    return child.isAuthority ? this.#verdicts.get(child.sha256 + parent.sha256, check) : check();
  }

  #check(child: Certificate, parent: Certificate): boolean {
    try {
      const issuer = this.#issuers.get(parent.sha256, () => {
        const x509 = new X509Certificate(parent.der);
        return { x509, key: x509.publicKey };
      });
      const issued = new X509Certificate(child.der);
      return issued.checkIssued(issuer.x509) && issued.verify(issuer.key);
    } catch {
      return false;
    }
  }
}
