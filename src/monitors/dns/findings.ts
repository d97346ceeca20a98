// A look as findings. Each problem is a state of its own, so that mending one neither repeats nor resolves another.
import type { Finding } from '../../api/event.ts';
import type { DnsMonitorSpec } from '../../api/kinds/dns-monitor.ts';
import { digest } from '../../base/json.ts';
import { valuesOf } from './compare.ts';
import type { DnsLook } from './look.ts';
import { mailPolicies } from './mail.ts';
import { neutralData, type DnsData } from './module.ts';
import type { Failure } from './observe.ts';
import { keyOfRecord, type Plan, type Watch } from './plan.ts';
import { deviations } from './values.ts';

export type Mismatch = DnsData['mismatched_records'][number];

/** By the last known values, so that an outage resolves nothing. */
export function mismatchesOf({ watches }: Plan, { memory }: DnsLook): Mismatch[] {
  return watches.flatMap(({ name, type, expected }) => {
    const known = memory.records[keyOfRecord({ name, type })];
    if (!expected || !known) return [];
    const { unexpected, missing } = deviations({ type, expected }, known);
    return unexpected.length + missing.length > 0
      ? { name, type, expected, values: known.values, unexpected, missing }
      : [];
  });
}

export function failureIn({ outage, failures: [first] }: DnsLook): Failure | undefined {
  return outage ?? (first && { status: first.status, message: `${keyOfRecord(first)}: ${first.message}` });
}

/** Those that the spec lists, and those that discovery found to exist. */
export function shownWatches({ watches }: Plan, { memory }: DnsLook): (Watch & { origin: 'listed' | 'discovered' })[] {
  return watches.flatMap(({ origin, ...watch }) => {
    const exists = (memory.records[keyOfRecord(watch)]?.values.length ?? 0) > 0;
    return origin === 'listed' || (origin === 'discovered' && exists) ? { ...watch, origin } : [];
  });
}

export function findingsOf(spec: DnsMonitorSpec, plan: Plan, look: DnsLook, now: number): Finding<DnsData>[] {
  const { domain } = plan;
  const { records: known, revision } = look.memory;
  const neutral = neutralData(domain, { now, notes: spec.notes, server: look.server });
  const state = (
    type: DnsData['event_type'],
    subject: string,
    data: Partial<DnsData>,
    news?: unknown,
  ): Finding<DnsData> => ({
    type,
    subject,
    fingerprint: digest([type, subject, news]),
    nature: 'state',
    data: { ...neutral, ...data, event_type: type },
  });
  const findings: Finding<DnsData>[] = [];

  const { spf, dmarc, why } = mailPolicies(plan, known);
  if (Object.keys(known).length > 0) {
    const records = shownWatches(plan, look).flatMap((watch) => {
      const record = known[keyOfRecord(watch)];
      return record?.values.length ? { name: watch.name, type: watch.type, values: valuesOf(watch, record, spec) } : [];
    });
    findings.push(state('records', domain, { records, spf: spf ?? '', dmarc: dmarc ?? '' }));
  }
  if (spf === null) findings.push(state('spf', `${domain} SPF`, { spf_missing: true, error: why.spf }));
  if (dmarc === null) findings.push(state('dmarc', `${domain} DMARC`, { dmarc_missing: true, error: why.dmarc }));
  for (const mismatch of mismatchesOf(plan, look)) {
    const subject = keyOfRecord(mismatch);
    const news = known[subject]?.rotating ? [] : [mismatch.unexpected, mismatch.missing];
    findings.push(state('mismatch', subject, { mismatched_records: [mismatch] }, news));
  }

  const failure = failureIn(look);
  if (failure) {
    const data = {
      has_error: true,
      error: failure.message,
      failed_records: look.failures.map(({ name, type, status }) => ({ name, type, status })),
      metadata: { ...neutral.metadata, query_status: failure.status },
    };
    // An outage is one piece of news, however its symptoms vary. A domain that is gone is another.
    findings.push(state('error', `${domain} look-up`, data, failure.status === 'NXDOMAIN'));
  }
  if (look.changes.length > 0) {
    const change = state('change', `${domain} changes`, { changed_records: look.changes });
    findings.push({ ...change, fingerprint: revision, nature: 'occurrence' });
  }
  return findings;
}
