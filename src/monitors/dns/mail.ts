// SPF (RFC 7208) and DMARC (RFC 7489), as far as their presence goes.
import type { Observation } from './observe.ts';
import { keyOfRecord, type Plan } from './plan.ts';

/** Each is the record, null if there is none that receivers would use, and undefined if that is not known. */
export interface MailPolicies {
  spf?: string | null;
  dmarc?: string | null;
  /** Why a policy is missing, by its name. */
  why: { spf: string; dmarc: string };
}

const SPF = /^v=spf1( |$)/i;
const DMARC = /^v\s*=\s*DMARC1\s*(;|$)/;

/** With two records, receivers use neither. */
function theOne(found: readonly string[] | undefined): string | null | undefined {
  if (found === undefined) return undefined;
  return found.length === 1 ? found[0] : null;
}

function whyNone(found: readonly string[] = []): string {
  return found.length > 1 ? `it has ${found.length} records, and receivers then use none` : '';
}

export function mailPolicies(
  { domain, dmarcNames }: Plan,
  records: Readonly<Record<string, Observation>>,
): MailPolicies {
  const textsAt = (name: string, pattern: RegExp): string[] | undefined =>
    records[keyOfRecord({ name, type: 'TXT' })]?.values.filter((text) => pattern.test(text));
  const spf = dmarcNames.length > 0 ? textsAt(domain, SPF) : undefined;
  const nearestFirst = dmarcNames.map((name) => textsAt(name, DMARC));
  const dmarc = nearestFirst.at(nearestFirst.findIndex((found) => found?.length !== 0));
  return { spf: theOne(spf), dmarc: theOne(dmarc), why: { spf: whyNone(spf), dmarc: whyNone(dmarc) } };
}
