import { z } from 'zod';
import type { BelfryEvent, EventModule, Notice } from '../../api/event.ts';
import { rfc3339 } from '../../base/clock.ts';
import { plural } from '../../base/text.ts';
import { changeFacts, inWords, listed } from '../wording.ts';

/** Stands for "not known here" in counts of days, so that no rule such as `validity_days < 30` matches by accident. */
export const UNKNOWN_DAYS = 99_999;

const FIELDS = [
  'registrar',
  'nameservers',
  'status',
  'dnssec',
  'owner',
  'contacts',
  'expiration',
  'registration',
  'resource',
] as const;

const texts = z.array(z.string());
const source = z.enum(['registry', 'registrar']).describe('Whose answer it is from: `registry` or `registrar`.');

const snapshot = z.object({
  ldhName: z.string().describe('The domain in lower-case ASCII. For another object, its name.'),
  unicodeName: z.string().describe('The domain in Unicode.'),
  handle: z.string().describe("The registry's id of the object."),
  nameservers: texts.describe('Host names, sorted and in lower case.'),
  status: texts.describe('Such as `client transfer prohibited`, sorted.'),
  dnssec: z.boolean().describe('The delegation is signed.'),
  registrar: z
    .object({
      name: z.string().describe('Its name, or else its handle.'),
      iana_id: z.string().describe('Its IANA Registrar ID, or empty.'),
    })
    .describe('The registrar, as the registry names it.'),
  registration_date: z.string().describe('RFC 3339, or empty.'),
  expiration_date: z.string().describe("The registry's date, or failing that the registrar's. RFC 3339, or empty."),
  registrar_expiration_date: z.string().describe("The registrar's own date. RFC 3339, or empty."),
  contacts: z
    .array(
      z.object({
        roles: texts.describe('Such as `registrant` and `technical`.'),
        source,
        handle: z.string().describe('Its id, or empty.'),
        name: z.string().describe('Its name, or empty.'),
        organization: z.string().describe('Its organization, or empty.'),
        email: z.string().describe('Its e-mail address, or empty.'),
        redacted: z.boolean().describe('Some of its fields are withheld or replaced.'),
      }),
    )
    .describe('The contacts, other than the registrar.'),
  conformance: texts.describe("The registry's `rdapConformance`."),
});

const change = z.object({
  field: z.enum(FIELDS).describe(`One of ${FIELDS.map((field) => `\`${field}\``).join(', ')}.`),
  item: z.string().describe('What exactly, in words, such as `registrant email`.'),
  source,
  old_values: texts.describe('The last known values.'),
  new_values: texts.describe('The values now.'),
});

const data = z.object({
  event_type: z
    .enum(['registration', 'change', 'error'])
    .describe('`registration` is what holds now, `change` a difference from the last look, `error` a failed look-up.'),
  domain: z.string().describe('What was looked up: a registered name in ASCII, an address, `AS64496` or a handle.'),
  object_type: z.string().describe('`domain`, `ip`, `autnum` or `entity`.'),
  notes: z.string().describe("The monitor's notes."),
  has_error: z.boolean().describe('The look-up failed.'),
  error: z.string().describe('Why it failed, or empty.'),
  not_found: z.boolean().describe('It failed because the registry has no such object.'),
  has_expiry: z.boolean().describe('This is a `registration` event and the expiry date is known.'),
  validity_days: z.int().describe(`Whole days to expiry, negative after it. ${UNKNOWN_DAYS} unless \`has_expiry\`.`),
  registrar_validity_days: z.int().describe("The same by the registrar's own date, which can be a year earlier."),
  changed_fields: texts.describe('The `field` of each change, once. Empty unless this is a `change` event.'),
  changes: z.array(change).describe('What differs from the last look. Empty unless this is a `change` event.'),
  rdap: z
    .object({
      current: snapshot.describe('The latest good answer. Its fields are empty if there has been none.'),
      previous: snapshot.describe('The answer before a change. In other events, the same as `current`.'),
    })
    .describe('The record.'),
  metadata: z
    .object({
      rdap_server: z.string().describe('The host that gave the latest good answer.'),
      registrar_server: z.string().describe("The host of the registrar's answer, or empty."),
      registrar_error: z.string().describe("Why the registrar's answer could not be had, or empty."),
      fetched_at: z.string().describe('The time of the look-up, in RFC 3339.'),
    })
    .describe('About the look-up.'),
});

export type RdapData = z.output<typeof data>;
export type RdapSnapshot = z.output<typeof snapshot>;
export type RdapChange = z.output<typeof change>;

const FIELD_WORDS: Readonly<Record<RdapChange['field'], string>> = {
  registrar: 'registrar',
  nameservers: 'name servers',
  status: 'status',
  dnssec: 'DNSSEC',
  owner: 'owner',
  contacts: 'contacts',
  expiration: 'expiry date',
  registration: 'registration date',
  resource: 'allocation',
};

function describeChange({ domain, changes }: RdapData): Notice {
  const facts = changeFacts(
    changes.map((entry) => ({ ...entry, label: entry.item.replace(/^./, (first) => first.toUpperCase()) })),
  );
  const [first] = changes;
  if (changes.length === 1 && first?.field === 'expiration' && first.new_values.join() > first.old_values.join())
    return { title: `${domain} was renewed until ${first.new_values.join().slice(0, 10)}`, facts };
  return {
    title: `${domain}: ${inWords([...new Set(changes.map(({ field }) => FIELD_WORDS[field]))])} changed`,
    summary: 'If nobody on your side did this, contact the registrar at once and secure the account.',
    facts,
  };
}

function describeError({ domain, error, not_found }: RdapData): Notice {
  return not_found
    ? { title: `${domain} is not registered`, summary: `${error}. If it was yours, it may have lapsed.`, facts: [] }
    : { title: `Cannot look up the registration of ${domain}`, summary: `${error}.`, facts: [] };
}

function describeRegistration({ domain, has_expiry, validity_days: days, rdap: { current } }: RdapData): Notice {
  const facts = [
    { name: 'Status', value: listed(current.status) },
    { name: 'Name servers', value: listed(current.nameservers) },
  ];
  if (!has_expiry) return { title: `${domain} is registered, with no expiry date published`, facts };
  const left = days === 0 ? 'within a day' : `in ${plural(days, 'day')}`;
  return {
    title: `The registration of ${domain} ${days < 0 ? 'has expired' : `expires ${left}`}`,
    summary: days < 60 ? `Renew it with ${current.registrar.name || 'its registrar'}.` : undefined,
    facts,
    deadline: { label: days < 0 ? 'Expired' : 'Expires', time: Date.parse(current.expiration_date) },
  };
}

const DESCRIBERS = { registration: describeRegistration, change: describeChange, error: describeError };

function describe({ data: event }: BelfryEvent<RdapData>): Notice {
  const notice = DESCRIBERS[event.event_type](event);
  const registrar = event.changed_fields.includes('registrar') ? '' : event.rdap.current.registrar.name;
  const facts = [...notice.facts, { name: 'Registrar', value: registrar }, { name: 'Notes', value: event.notes }];
  return { ...notice, facts: facts.filter(({ value }) => value !== '') };
}

function sampleSnapshot(now: number, nameservers: string[]): RdapSnapshot {
  const owner = { handle: '', name: '', organization: 'Example Corp', email: '', redacted: true };
  return {
    ldhName: 'example.com',
    unicodeName: 'example.com',
    handle: '1000001_DOMAIN_COM-EXAMPLE',
    nameservers,
    status: ['client transfer prohibited'],
    dnssec: false,
    registrar: { name: 'Example Registrar, Inc.', iana_id: '9999' },
    registration_date: '2009-04-14T09:30:00Z',
    expiration_date: rfc3339(now + 200 * 86_400_000),
    registrar_expiration_date: '',
    contacts: [{ roles: ['registrant'], source: 'registrar', ...owner }],
    conformance: ['rdap_level_0', 'redacted'],
  };
}

export const rdapModule: EventModule<RdapData> = {
  name: 'rdap',
  data,
  sample(now) {
    const [before, after] = [
      ['ns1.example.com', 'ns2.example.com'],
      ['ns1.example.net', 'ns2.example.net'],
    ];
    return {
      type: 'change',
      subject: 'example.com changes',
      fingerprint: 'sample',
      nature: 'occurrence',
      data: {
        event_type: 'change',
        domain: 'example.com',
        object_type: 'domain',
        notes: '',
        has_error: false,
        error: '',
        not_found: false,
        has_expiry: false,
        validity_days: UNKNOWN_DAYS,
        registrar_validity_days: UNKNOWN_DAYS,
        changed_fields: ['nameservers'],
        changes: [
          { field: 'nameservers', item: 'name servers', source: 'registry', old_values: before, new_values: after },
        ],
        rdap: { current: sampleSnapshot(now, after), previous: sampleSnapshot(now, before) },
        metadata: {
          rdap_server: 'rdap.example.org',
          registrar_server: '',
          registrar_error: '',
          fetched_at: rfc3339(now),
        },
      },
    };
  },
  describe,
};
