import type { ObjectKey } from '../../api/resource.ts';
import { truncate } from '../../base/text.ts';
import type { NewIssuance } from '../../store/issuances.ts';
import type { Issuance } from './certificate.ts';
import { scopeOf, type Filter } from './filter.ts';

export const MAX_NAMES = 1000;
const MAX_NAME_LENGTH = 255;
const MAX_DN_LENGTH = 300;

/** An issuance as either source found it. */
export interface Found {
  issuance: Issuance;
  source: string;
  caaDomains?: string[];
}

const bounded = (names: readonly string[]): string[] =>
  names.slice(0, MAX_NAMES).map((name) => truncate(name, MAX_NAME_LENGTH));

/** What is stored of a match. Anyone can have a certificate logged, so every part of it is bounded. */
export function recordOf(
  watch: Filter & { monitor: ObjectKey },
  { key, found, names, foundAt }: { key: string; found: Found; names: readonly string[]; foundAt: number },
): NewIssuance<Found> {
  const { subject, issuer, notBefore, notAfter } = found.issuance;
  const issuance = {
    ...found.issuance,
    subject: truncate(subject, MAX_DN_LENGTH),
    issuer: truncate(issuer, MAX_DN_LENGTH),
    names: bounded(found.issuance.names),
  };
  const owner = { ...watch.monitor, scope: scopeOf(watch) };
  return { owner, key, foundAt, notBefore, notAfter, names: bounded(names), detail: { ...found, issuance } };
}
