// From the outcome of a look-up and what was known before, to findings and what is known now. Pure.
import type { Finding } from '../../api/event.ts';
import { rfc3339 } from '../../base/clock.ts';
import { messageOf, reasonOf } from '../../base/errors.ts';
import { digest } from '../../base/json.ts';
import { changesBetween, factsOf, type Facts } from './changes.ts';
import { NotFoundError, type Lookup } from './client.ts';
import { UNKNOWN_DAYS, type RdapData, type RdapSnapshot } from './module.ts';
import { labelOf, type RdapQuery } from './query.ts';
import { daysUntil } from './record.ts';
import { EMPTY_SNAPSHOT, snapshotOf } from './snapshot.ts';

interface Baseline {
  facts: Facts;
  snapshot: RdapSnapshot;
  metadata: Omit<RdapData['metadata'], 'fetched_at'>;
  /** Names this baseline. A change is the same news only if it starts from the same one. */
  revision: string;
}

interface RdapFailure {
  reason: string;
  message: string;
  /** Failed look-ups in a row. */
  count: number;
  /** How many of them were a 404. */
  misses: number;
}

export interface RdapMemory {
  query: RdapQuery;
  baseline?: Baseline;
  failure?: RdapFailure;
}

export interface Assessment {
  memory: RdapMemory;
  findings: Finding<RdapData>[];
}

export interface Circumstances {
  now: number;
  notes: string;
}

/** Has nothing to report, so that each finding sets only its own variables and no rule matches it for another's. */
function neutralData({ query, baseline }: RdapMemory, { now, notes }: Circumstances): Omit<RdapData, 'event_type'> {
  const current = baseline?.snapshot ?? EMPTY_SNAPSHOT;
  const metadata = baseline?.metadata ?? { rdap_server: '', registrar_server: '', registrar_error: '' };
  return {
    domain: labelOf(query),
    object_type: query.type,
    notes,
    has_error: false,
    error: '',
    not_found: false,
    has_expiry: false,
    validity_days: UNKNOWN_DAYS,
    registrar_validity_days: UNKNOWN_DAYS,
    changed_fields: [],
    changes: [],
    rdap: { current, previous: current },
    metadata: { ...metadata, fetched_at: rfc3339(now) },
  };
}

function registrationState(memory: RdapMemory, circumstances: Circumstances): Finding<RdapData> {
  const data = neutralData(memory, circumstances);
  const { expiration_date, registrar_expiration_date } = data.rdap.current;
  const daysTo = (date: string): number => (date ? daysUntil(date, circumstances.now) : UNKNOWN_DAYS);
  return {
    type: 'registration',
    subject: data.domain,
    fingerprint: digest([data.domain, expiration_date]),
    nature: 'state',
    data: {
      ...data,
      event_type: 'registration',
      has_expiry: expiration_date !== '',
      validity_days: daysTo(expiration_date),
      registrar_validity_days: daysTo(registrar_expiration_date),
    },
  };
}

export function assessLookup(lookup: Lookup, { query, baseline: last }: RdapMemory, at: Circumstances): Assessment {
  const facts = factsOf(lookup);
  const changes = changesBetween(last?.facts ?? {}, facts);
  const start = last?.revision ?? digest([query, at.now]);
  const baseline: Baseline = {
    facts: { ...last?.facts, ...facts },
    snapshot: snapshotOf(lookup, last?.snapshot ?? EMPTY_SNAPSHOT),
    metadata: {
      rdap_server: new URL(lookup.registry.url).host,
      registrar_server: lookup.related ? new URL(lookup.related.url).host : '',
      registrar_error: lookup.relatedError ?? '',
    },
    revision: changes.length > 0 ? digest([start, changes]) : start,
  };
  const memory = { query, baseline };
  const findings = [registrationState(memory, at)];
  if (last && changes.length > 0) {
    findings.push({
      type: 'change',
      subject: `${labelOf(query)} changes`,
      fingerprint: baseline.revision,
      nature: 'occurrence',
      data: {
        ...neutralData(memory, at),
        event_type: 'change',
        changed_fields: [...new Set(changes.map(({ field }) => field))],
        changes,
        rdap: { current: baseline.snapshot, previous: last.snapshot },
      },
    });
  }
  return { memory, findings };
}

/** The reason of a first 404 for something that existed. Registries do give stray ones. */
export const UNCONFIRMED = 'NotFoundOnce';

/** The baseline stays, and so does the countdown to expiry: an outage must neither resolve nor hide that alert. */
export function assessFailure(error: unknown, last: RdapMemory, at: Circumstances): Assessment {
  const isMiss = error instanceof NotFoundError;
  const { count, misses } = last.failure ?? { count: 0, misses: 0 };
  const tally = { count: count + 1, misses: misses + Number(isMiss) };
  const isGone = tally.misses >= (last.baseline ? 2 : 1);
  const isUnconfirmed = isMiss && !isGone;
  const failure = { reason: isUnconfirmed ? UNCONFIRMED : reasonOf(error), message: messageOf(error), ...tally };
  const memory = { ...last, failure };
  const data = neutralData(memory, at);
  const failed: Finding<RdapData> = {
    type: 'error',
    subject: `${data.domain} look-up`,
    // An outage is one piece of news, however its symptoms vary.
    fingerprint: digest([data.domain, 'error', isGone]),
    nature: 'state',
    data: { ...data, event_type: 'error', has_error: true, error: failure.message, not_found: isGone },
  };
  // An unconfirmed 404 raises no error, but neither does it end one.
  const isSilent = isUnconfirmed && last.failure === undefined;
  const findings = [
    ...(last.baseline && !isGone ? [registrationState(memory, at)] : []),
    ...(isSilent ? [] : [failed]),
  ];
  return { memory, findings };
}
