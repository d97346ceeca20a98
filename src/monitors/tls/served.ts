// A certificate as a server presented it, judged against what the monitor expects.
import type { Flight } from './wire/flight.ts';
import { readCertificate, type Certificate } from './x509/certificate.ts';
import { matchesHost } from './x509/names.ts';
import { bestPath, type Path } from './x509/path.ts';
import type { TrustStore } from './x509/trust.ts';

export const DAY_MS = 86_400_000;

export interface Served {
  flight: Flight;
  leaf: Certificate;
  /** All that was sent after the leaf. */
  intermediates: Certificate[];
  path: Path;
  hostnameMatch: boolean;
}

export function judge(flight: Flight, { host, trust, now }: { host: string; trust: TrustStore; now: number }): Served {
  const [first = Buffer.alloc(0), ...rest] = flight.chain;
  const leaf = readCertificate(first);
  const intermediates = rest.flatMap((der) => {
    try {
      return readCertificate(der);
    } catch {
      // A stray that cannot be read is of no use to a path, and no reason to withhold the leaf's dates.
      return [];
    }
  });
  const path = bestPath(leaf, intermediates, trust, now);
  return { flight, leaf, intermediates, path, hostnameMatch: matchesHost(leaf, host) };
}

/** Broken before sound, and then the first to expire. Rules written for one certificate thus guard both of a pair. */
export function worstFirst(a: Served, b: Served): number {
  const isSound = ({ path, hostnameMatch }: Served): number => Number(hostnameMatch && path.error === '');
  return isSound(a) - isSound(b) || a.leaf.notAfter - b.leaf.notAfter;
}

export function lifetimeDaysOf({ notBefore, notAfter }: Certificate): number {
  return Math.round((notAfter - notBefore) / DAY_MS);
}
