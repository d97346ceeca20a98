// A record is reduced to the facts that count. One that a server withholds is absent, and keeps its last known
// value, so that redaction is no change and a new owner who shows up after it still is one.
import { sameJson } from '../../base/json.ts';
import { CARD_FIELDS } from './card.ts';
import type { Lookup } from './client.ts';
import type { Contact } from './contacts.ts';
import { setOf } from './json.ts';
import type { RdapChange } from './module.ts';
import { registrarOf, type RdapRecord } from './record.ts';
import { roleNamedBy, type ContactField } from './redaction.ts';

const MAX_CONTACTS_PER_ROLE = 25;
const ROLES = ['registrant', 'administrative', 'technical', 'billing', 'abuse', 'noc', 'reseller'];
const OWNER_FIELDS: readonly ContactField[] = ['handle', 'name', 'organization'];

interface Fact extends Pick<RdapChange, 'field' | 'item' | 'source'> {
  values: string[];
  /** Ways to tell it from another, best first. The first that both have decides. Without any, the values do. */
  marks?: string[];
}

/** By source and item. */
export type Facts = Record<string, Fact>;

type Draft = Omit<Fact, 'source'>;

function wordsOf(text: string): string[] {
  return (
    text
      .normalize('NFKC')
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? []
  );
}

/** Without case, spacing and punctuation. */
function fold(text: string): string {
  return wordsOf(text).join('');
}

function contactFact(role: string, part: ContactField, contacts: readonly Contact[]): Draft[] {
  const values = setOf(contacts.map((contact) => contact[part])).slice(0, MAX_CONTACTS_PER_ROLE);
  if (values.length === 0 || contacts.some((contact) => !contact[part] || contact.redacted.includes(part))) return [];
  const field = role === 'registrant' && OWNER_FIELDS.includes(part) ? 'owner' : 'contacts';
  const all = part === 'email' ? values.join() : setOf(values.map(fold)).join();
  // A code cannot be held against a country's name.
  const marks = part === 'country' && values.some((value) => value.length > 2) ? ['', all] : [all];
  return [{ field, item: `${role} ${part}`, values, marks }];
}

function contactFacts(record: RdapRecord): Draft[] {
  const detailsOf = (role: string, contacts: readonly Contact[]): Draft[] =>
    (['handle', ...CARD_FIELDS] as const).flatMap((part) => contactFact(role, part, contacts));
  const ofRoles = ROLES.flatMap((role): Draft[] => {
    const contacts = record.contacts.filter((contact) => !contact.incidental && contact.roles.includes(role));
    // There always is a registrant, so one who is not shown is withheld.
    const mayBeWithheld = role === 'registrant' || record.redactions.some((entry) => roleNamedBy(entry) === role);
    const presence: Draft = { field: 'contacts', item: `${role} contact`, values: contacts.length ? ['listed'] : [] };
    return [...(mayBeWithheld ? [] : [presence]), ...detailsOf(role, contacts)];
  });
  return [...ofRoles, ...(record.self ? detailsOf('entity', [record.self]) : [])];
}

function known(field: RdapChange['field'], item: string, values: readonly (string | null)[]): Draft[] {
  const present = values.flatMap((value) => (value ? [value] : []));
  return present.length > 0 ? [{ field, item, values: present }] : [];
}

function domainFacts(record: RdapRecord): Draft[] {
  const { name, iana_id, handle } = registrarOf(record);
  const label = `${name || handle} ${iana_id && `(IANA ${iana_id})`}`.trim();
  const marks = [iana_id, handle, name].map(fold);
  const signed = record.dnssec ? 'signed' : 'unsigned';
  const digests = record.dnssec ? record.dsData : [];
  const hidesServers = record.redactions.some((entry) => /name ?server/i.test(entry.name));
  return [
    ...known('registrar', 'registrar', [label]).map((fact) => ({ ...fact, marks })),
    ...(hidesServers ? [] : [{ field: 'nameservers', item: 'name servers', values: record.nameservers } as const]),
    { field: 'dnssec', item: 'DNSSEC', values: [signed, ...digests], marks: [digests.join(), signed] },
  ];
}

function resourceFacts(record: RdapRecord): Draft[] {
  return [
    ...known('resource', 'name', [record.self ? null : record.name]),
    ...known('resource', 'range', [record.network, record.asRange.join(' - ')]),
    ...known('resource', 'country', [record.country]),
  ];
}

/** Only contacts are taken from the registrar. The rest repeats the registry, often later, and would be told twice. */
export function factsOf({ registry: { record }, related }: Lookup): Facts {
  const fromRegistry = [
    ...(record.type === 'domain' ? domainFacts(record) : resourceFacts(record)),
    ...known('status', 'status', record.status),
    ...contactFacts(record),
    ...known('expiration', 'expiry', [record.expiresAt]),
    ...known('registration', 'registration date', [record.registeredAt]),
  ];
  const fromRegistrar = related ? contactFacts(related.record) : [];
  const facts = [
    ...fromRegistry.map((fact): Fact => ({ ...fact, source: 'registry' })),
    ...fromRegistrar.map((fact): Fact => ({ ...fact, source: 'registrar' })),
  ];
  return Object.fromEntries(facts.map((fact) => [`${fact.source} ${fact.item}`, fact]));
}

/** One form of an address has the country in it and another not, and redaction may leave only the region. */
function isSamePlace(before: Fact, after: Fact): boolean {
  const [shorter = [], longer = []] = [before, after]
    .map(({ values }) => [...new Set(values.flatMap(wordsOf))])
    .sort((a, b) => a.length - b.length);
  const words = new Set(longer);
  return shorter.every((word) => words.has(word));
}

function isSame(before: Fact, after: Fact): boolean {
  if (after.item.endsWith(' address') && isSamePlace(before, after)) return true;
  if (!before.marks || !after.marks) return sameJson(before.values, after.values);
  const index = after.marks.findIndex((mark, at) => mark !== '' && before.marks?.[at]);
  return index < 0 || before.marks[index] === after.marks[index];
}

export function changesBetween(baseline: Facts, facts: Facts): RdapChange[] {
  const changes = new Map<string, RdapChange>();
  for (const [key, after] of Object.entries(facts)) {
    const before = baseline[key];
    if (!before || isSame(before, after)) continue;
    const { field, item, source, values } = after;
    // A thick registry and its registrar report the same change.
    const news = JSON.stringify([item, values]);
    if (!changes.has(news)) changes.set(news, { field, item, source, old_values: before.values, new_values: values });
  }
  return [...changes.values()];
}
