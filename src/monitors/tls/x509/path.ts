// Finds the best path from a served certificate to a trusted one. Servers send duplicates, strays and expired
// cross-signs in any order, so what they send is a pool to search, not a chain to follow.
import { rfc3339 } from '../../../base/clock.ts';
import type { Certificate } from './certificate.ts';
import { allows } from './names.ts';
import { nameKey, type TrustStore } from './trust.ts';

/** Signatures checked for one chain. A pool of certificates that all sign each other has countless paths. */
const MAX_STEPS = 100;
const WEAK_SIGNATURE = /MD\d|SHA1\b/;

export interface Path {
  /** From the served certificate upwards. */
  certificates: Certificate[];
  /** Whether the last of them is trusted. */
  isAnchored: boolean;
  /** Why a client would refuse it, or empty. */
  error: string;
  /** When the first of them expires. */
  notAfter: number;
}

function faultAt(path: readonly Certificate[], depth: number, certificate: Certificate, now: number): string | false {
  const isAnchor = depth === path.length - 1;
  const below = path.slice(0, depth);
  if (now > certificate.notAfter) return `expired at ${rfc3339(certificate.notAfter)}`;
  if (now < certificate.notBefore) return `is not valid before ${rfc3339(certificate.notBefore)}`;
  if (certificate.unknownCritical.length > 0) return 'has a critical extension that clients do not know';
  if (!certificate.isForServers) return 'is not meant for TLS servers';
  // An anchor is trusted as it is: its own signature proves nothing, and the oldest roots have no extensions.
  if (!isAnchor && WEAK_SIGNATURE.test(certificate.signature)) return `is signed with ${certificate.signature}`;
  if (depth > 0 && !certificate.isAuthority && !(isAnchor && certificate.subject === certificate.issuer))
    return 'is not a certificate authority';
  if (below.slice(1).filter(({ subject, issuer }) => subject !== issuer).length > certificate.pathLength)
    return 'may not have that many authorities below it';
  return !below.every(({ names }) => allows(certificate, names)) && 'may not issue for these names';
}

function errorOf(path: readonly Certificate[], now: number): string {
  for (const [depth, certificate] of path.entries()) {
    const fault = faultAt(path, depth, certificate, now);
    if (fault) return `${depth === 0 ? 'the certificate' : `the issuer "${certificate.subject}"`} ${fault}`;
  }
  return '';
}

function whyUnanchored(last: Certificate, length: number): string {
  if (last.subject !== last.issuer)
    return `the issuer "${last.issuer}" is unknown; the server must send its intermediates, and a private root must be given as the root CA`;
  const what = length === 1 ? 'the certificate is self-signed' : `the root "${last.subject}" is not trusted`;
  return `${what}; give it as the root CA to trust it`;
}

/** Valid before merely anchored before neither; then the one that lasts longest, and the most direct. */
function byMerit(a: Path, b: Path): number {
  const longer = b.certificates.length - a.certificates.length;
  return (
    Number(a.error !== '') - Number(b.error !== '') ||
    Number(b.isAnchored) - Number(a.isAnchored) ||
    (a.isAnchored ? b.notAfter - a.notAfter || -longer : longer)
  );
}

export function bestPath(leaf: Certificate, sent: readonly Certificate[], trust: TrustStore, now: number): Path {
  let steps = 0;

  function extend(certificates: Certificate[], last: Certificate): Path {
    const notAfter = Math.min(...certificates.map((certificate) => certificate.notAfter));
    const isAnchored = trust.has(last);
    const error = isAnchored ? errorOf(certificates, now) : whyUnanchored(last, certificates.length);
    let best: Path = { certificates, isAnchored, error, notAfter };
    if (error === '') return best;
    const tried = new Set(certificates.map(({ sha256 }) => sha256));
    const named = sent.filter(({ subject }) => nameKey(subject) === nameKey(last.issuer));
    for (const parent of [...trust.named(last.issuer), ...named]) {
      if (tried.has(parent.sha256) || ++steps > MAX_STEPS || !trust.signatures.isSignedBy(last, parent)) continue;
      tried.add(parent.sha256);
      const path = extend([...certificates, parent], parent);
      if (byMerit(path, best) < 0) best = path;
    }
    return best;
  }
  return extend([leaf], leaf);
}
