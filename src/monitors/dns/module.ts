import { z } from 'zod';
import type { BelfryEvent, EventModule, Notice } from '../../api/event.ts';
import { rfc3339 } from '../../base/clock.ts';
import { plural } from '../../base/text.ts';
import { changeFacts, listed } from '../wording.ts';

const texts = z.array(z.string());
const named = {
  name: z.string().describe('The full name, in lower case and without the final dot.'),
  type: z.string().describe('The record type, in upper case.'),
};
const ANSWERS = '`NOERROR`, `NODATA` or `NXDOMAIN`';

const changedRecord = z.object({
  ...named,
  old_values: texts.describe('The values before, sorted.'),
  new_values: texts.describe('The values now, sorted.'),
  old_status: z.string().describe(`The answer before: ${ANSWERS}.`),
  new_status: z.string().describe(`The answer now: ${ANSWERS}.`),
  old_ttl: z.int().describe('The TTL before, or 0 if unknown.'),
  new_ttl: z.int().describe('The TTL now, or 0 if unknown.'),
  values_changed: z.boolean().describe('False if only the TTL or the kind of empty answer changed.'),
  has_expected: z
    .boolean()
    .describe('The monitor lists expected values for it, so a `mismatch` event may tell of it too.'),
});

const data = z.object({
  event_type: z
    .enum(['records', 'change', 'mismatch', 'spf', 'dmarc', 'error'])
    .describe('`records` (what the domain has now), `change`, `mismatch`, `spf`, `dmarc` or `error`.'),
  domain: z.string().describe("The monitor's domain, in ASCII."),
  tld: z.string().describe('Its last label, such as `com`.'),
  notes: z.string().describe("The monitor's notes."),
  has_error: z.boolean().describe('The look-up failed, for the domain or for some of its records.'),
  error: z.string().describe('Why it failed, or why SPF or DMARC records that exist do not count. Otherwise empty.'),
  changed_records: z.array(changedRecord).describe('What differs from the last look. Empty unless this is a `change`.'),
  mismatched_records: z
    .array(
      z.object({
        ...named,
        expected: texts.describe('The values in `expect`.'),
        values: texts.describe('The values that it has.'),
        unexpected: texts.describe('Those that it should not have.'),
        missing: texts.describe('Those that it lacks.'),
      }),
    )
    .describe('In a `mismatch` event, the one record set that lacks its expected values. Otherwise empty.'),
  failed_records: z
    .array(z.object({ ...named, status: z.string().describe('As `metadata.query_status`.') }))
    .describe('In an `error` event, the record sets that could not be read. Empty if the whole domain failed.'),
  spf_missing: z.boolean().describe('This is the `spf` event: the domain has no usable SPF record.'),
  dmarc_missing: z.boolean().describe('This is the `dmarc` event: no usable DMARC record covers the domain.'),
  records: z
    .array(z.object({ ...named, values: texts.describe('Its values, sorted.') }))
    .describe('In a `records` event, every watched record set that has values. Otherwise empty.'),
  spf: z.string().describe('In a `records` event, the SPF record. Otherwise empty.'),
  dmarc: z.string().describe('In a `records` event, the DMARC record that applies. Otherwise empty.'),
  metadata: z
    .object({
      fetched_at: z.string().describe('The time of the look-up, in RFC 3339.'),
      query_status: z
        .string()
        .describe('`NOERROR`, except in an `error` event: `NXDOMAIN`, `SERVFAIL`, `REFUSED`, `TIMEOUT` and so on.'),
      server: z.string().describe('The server that answered for the domain, or empty.'),
    })
    .describe('About the look-up.'),
});

export type DnsData = z.output<typeof data>;
export type ChangedRecord = z.output<typeof changedRecord>;

/** Has nothing to report, so that each finding sets only its own variables and no rule matches it for another's. */
export function neutralData(
  domain: string,
  { now, notes = '', server = '' }: { now: number; notes?: string; server?: string },
): DnsData {
  return {
    event_type: 'records',
    domain,
    tld: domain.slice(domain.lastIndexOf('.') + 1),
    notes,
    has_error: false,
    error: '',
    changed_records: [],
    mismatched_records: [],
    failed_records: [],
    spf_missing: false,
    dmarc_missing: false,
    records: [],
    spf: '',
    dmarc: '',
    metadata: { fetched_at: rfc3339(now), query_status: 'NOERROR', server },
  };
}

function verbFor({ old_values, new_values, values_changed, old_ttl, new_ttl }: ChangedRecord): string {
  if (!values_changed) return old_ttl === new_ttl ? 'changed' : 'have a new TTL';
  if (old_values.length === 0) return 'were added';
  return new_values.length === 0 ? 'were removed' : 'changed';
}

function describeChange({ domain, changed_records: changes }: DnsData): Notice {
  const [only] = changes.length === 1 ? changes : [];
  const types = listed([...new Set(changes.map(({ type }) => type))]);
  return {
    title: only
      ? `The ${only.type} records of ${only.name} ${verbFor(only)}`
      : `${changes.length} DNS record sets of ${domain} changed (${types})`,
    summary: 'If nobody on your side did this, check who has access to the DNS provider and the registrar.',
    facts: changeFacts(
      changes.map((change) => ({
        ...change,
        label: `${change.name} ${change.type}`,
        otherwise:
          change.old_status === change.new_status
            ? `TTL ${change.old_ttl} → ${change.new_ttl}`
            : `${change.old_status} → ${change.new_status}`,
      })),
    ),
  };
}

function describeMismatch({ domain, mismatched_records: [record] }: DnsData): Notice {
  return {
    title: `The ${record?.type ?? 'DNS'} records of ${record?.name ?? domain} are not as expected`,
    summary: "Correct the zone, or the monitor's expected values if the change was meant.",
    facts: [
      { name: 'Unexpected', value: listed(record?.unexpected ?? []) },
      { name: 'Missing', value: listed(record?.missing ?? []) },
      { name: 'Expected', value: listed(record?.expected ?? []) || 'no records' },
    ],
  };
}

function describeMail({ domain, error, spf_missing }: DnsData): Notice {
  const [policy, advice] = spf_missing
    ? ['SPF', 'Publish a TXT record that lists its senders, or "v=spf1 -all" if it sends no mail.']
    : ['DMARC', `Publish a TXT record at _dmarc.${domain}, such as "v=DMARC1; p=reject".`];
  return {
    title: `${domain} has no ${error ? 'usable ' : ''}${policy} record`,
    summary: `Mail from it is easy to forge. ${error ? `Keep one record: ${error}.` : advice}`,
    facts: [],
  };
}

function describeError({ domain, error, failed_records: failed, metadata: { query_status: status } }: DnsData): Notice {
  const facts = [{ name: 'Records', value: listed(failed.map(({ name, type }) => `${name} ${type}`)) }];
  if (status === 'NXDOMAIN')
    return {
      title: `${domain} does not exist in the DNS`,
      summary: `${error}. Check its registration and zone.`,
      facts,
    };
  const what = failed.length > 0 ? `${plural(failed.length, 'DNS record set')} of ${domain}` : `${domain} in the DNS`;
  return { title: `Cannot look up ${what} (${status})`, summary: `${error}.`, facts };
}

function describeRecords({ domain, records }: DnsData): Notice {
  const own = records.filter(({ name, type }) => name === domain && ['A', 'AAAA', 'CNAME', 'MX', 'NS'].includes(type));
  return {
    title: `${domain} has ${plural(records.length, 'watched DNS record set')}`,
    facts: own.map(({ type, values }) => ({ name: type, value: listed(values) })),
  };
}

const DESCRIBERS = {
  records: describeRecords,
  change: describeChange,
  mismatch: describeMismatch,
  spf: describeMail,
  dmarc: describeMail,
  error: describeError,
};

function describe({ data: event }: BelfryEvent<DnsData>): Notice {
  const notice = DESCRIBERS[event.event_type](event);
  const facts = [...notice.facts, { name: 'Notes', value: event.notes }];
  return { ...notice, facts: facts.filter(({ value }) => value !== '') };
}

const SAMPLE_CHANGE: ChangedRecord = {
  name: 'example.com',
  type: 'MX',
  old_values: ['10 mail.example.com'],
  new_values: ['10 mx.example.net'],
  old_status: 'NOERROR',
  new_status: 'NOERROR',
  old_ttl: 3600,
  new_ttl: 3600,
  values_changed: true,
  has_expected: false,
};

export const dnsModule: EventModule<DnsData> = {
  name: 'dns',
  data,
  sample: (now) => ({
    type: 'change',
    subject: 'example.com changes',
    fingerprint: 'sample',
    nature: 'occurrence',
    data: {
      ...neutralData('example.com', { now, server: '192.0.2.53' }),
      event_type: 'change',
      changed_records: [SAMPLE_CHANGE],
    },
  }),
  describe,
};
