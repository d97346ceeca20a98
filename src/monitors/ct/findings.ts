// From what a monitor knows to its events and its status. No I/O.
import type { Finding } from '../../api/event.ts';
import { MAX_NAMES_IN_STATUS, type CtMonitorSpec, type CtMonitorStatus } from '../../api/kinds/ct-monitor.ts';
import { rfc3339 } from '../../base/clock.ts';
import { durationMs } from '../../base/duration.ts';
import type { KnownIssuance } from '../../store/issuances.ts';
import type { CaaVerdict } from './caa.ts';
import type { Found } from './found.ts';
import type { CtData } from './module.ts';
import type { Failure } from './poll.ts';

const MAX_CANDIDATES = 1000;

/** With the domain in ASCII. */
export type Subject = Pick<CtMonitorSpec, 'domain' | 'notes' | 'rateWindow' | 'source'>;

export interface Issued {
  known: KnownIssuance;
  found: Found;
  deployedBy: string[];
}

/** Answers what came before an issuance, among all that a monitor knows. */
export class Precedents {
  readonly #all: readonly KnownIssuance[];
  readonly #firstWith = new Map<string, number>();

  /** `all` is in the order in which they were found. */
  constructor(all: readonly KnownIssuance[]) {
    this.#all = all;
    for (const { id, names } of all.toReversed()) for (const name of names) this.#firstWith.set(name, id);
  }

  newNames({ id, names }: KnownIssuance): string[] {
    return names.filter((name) => this.#firstWith.get(name) === id);
  }

  countWithin({ id, foundAt }: KnownIssuance, windowMs: number): number {
    return this.#all.filter(
      (other) => other.id <= id && !other.isBaseline && Math.abs(foundAt - other.foundAt) < windowMs,
    ).length;
  }
}

export function issuanceFinding(
  { domain, notes = '', rateWindow }: Subject,
  { known, found: { issuance, source }, deployedBy }: Issued,
  caa: CaaVerdict,
  precedents: Precedents,
): Finding<CtData> {
  const windowMs = durationMs(rateWindow);
  const { names, notBefore, notAfter, ...identity } = issuance;
  return {
    type: 'issuance',
    subject: known.key,
    fingerprint: known.key,
    nature: 'occurrence',
    data: {
      domain,
      notes,
      has_error: false,
      error: '',
      cert: { ...identity, dns_names: names, not_before: rfc3339(notBefore), not_after: rfc3339(notAfter) },
      matched_names: known.names,
      new_names: precedents.newNames(known),
      caa: { authorized: caa.status !== 'unauthorized', ...caa },
      rate: { count: precedents.countWithin(known, windowMs), window_seconds: Math.round(windowMs / 1000) },
      deployed: deployedBy.length > 0,
      deployed_by: deployedBy,
      source,
    },
  };
}

/** A state, so that a rule can wait `for` a while, and resolves when look-ups work again. */
export function failureFinding({ domain, notes = '', rateWindow, source }: Subject, failure: Failure): Finding<CtData> {
  return {
    type: 'error',
    subject: 'lookup',
    fingerprint: failure.reason,
    nature: 'state',
    data: {
      domain,
      notes,
      has_error: true,
      error: failure.message,
      cert: {
        ...{ subject: '', issuer: '', dns_names: [], not_before: '', not_after: '' },
        ...{ serial: '', sha256: '', precertificate: false },
      },
      matched_names: [],
      new_names: [],
      caa: { authorized: true, status: 'unknown', reason: '' },
      rate: { count: 0, window_seconds: Math.round(durationMs(rateWindow) / 1000) },
      deployed: false,
      deployed_by: [],
      source,
    },
  };
}

export function recentOf({ known, found: { issuance }, deployedBy }: Issued): CtMonitorStatus['recent'][number] {
  return {
    names: known.names.slice(0, MAX_NAMES_IN_STATUS),
    issuer: issuance.issuer,
    serial: issuance.serial,
    notBefore: rfc3339(issuance.notBefore),
    notAfter: rfc3339(issuance.notAfter),
    caa: (known.caa ?? 'unknown') as CaaVerdict['status'],
    deployed: deployedBy.length > 0,
  };
}

/** The names that another monitor could watch, which a wildcard is not. */
export function candidatesIn(newestFirst: readonly KnownIssuance[]): string[] {
  const names = new Set(newestFirst.flatMap((known) => known.names));
  return [...names].filter((name) => /^[\w.-]+$/.test(name)).slice(0, MAX_CANDIDATES);
}
