// The flat result of `belfry rdap`, with the field names of the whoisit library.
import type { JsonObject } from '../../base/json.ts';
import type { Lookup } from './client.ts';
import type { Contact } from './contacts.ts';
import { daysUntil, registrarOf, type RdapRecord } from './record.ts';
import { rirOfUrl } from './registries.ts';

/** Each role's contacts. An entity that is listed twice shows once. */
export function contactsByRole({ contacts }: RdapRecord): Map<string, Contact[]> {
  const identityOf = ({ handle, name, organization, email }: Contact): string =>
    handle || JSON.stringify([name, organization, email]);
  const byRole = new Map<string, Contact[]>();
  for (const contact of contacts) {
    for (const role of contact.roles) {
      const known = byRole.get(role) ?? [];
      if (!known.some((other) => identityOf(other) === identityOf(contact))) byRole.set(role, [...known, contact]);
    }
  }
  return byRole;
}

function flatContact({ roles, incidental, iana_id, ...contact }: Contact): JsonObject {
  return { ...contact, type: 'entity', rir: rirOfUrl(contact.url) };
}

function fieldsOfClass(record: RdapRecord): JsonObject {
  if (record.self) {
    const { organization, email, phone, address, country } = record.self;
    return { organization, email, phone, address, country };
  }
  if (record.type === 'autnum') return { asn_range: record.asRange };
  if (record.type === 'domain') {
    return {
      unicode_name: record.unicodeName,
      nameservers: record.nameservers,
      dnssec: record.dnssec,
      ds_data: record.dsData,
      registrar: registrarOf(record),
      registrar_expiration_date: record.registrarExpiresAt,
    };
  }
  return {
    country: record.country,
    ip_version: record.network.includes(':') ? 6 : 4,
    assignment_type: record.assignment,
    network: record.network,
  };
}

function flatRecord(record: RdapRecord, now: number): JsonObject {
  const entities = [...contactsByRole(record)].map(([role, contacts]) => [role, contacts.map(flatContact)]);
  return {
    handle: record.handle,
    parent_handle: record.parentHandle,
    name: record.name,
    whois_server: record.whoisServer,
    type: record.type,
    terms_of_service_url: record.termsUrl,
    copyright_notice: record.copyright,
    description: record.description,
    last_changed_date: record.changedAt,
    registration_date: record.registeredAt,
    expiration_date: record.expiresAt,
    days_to_expiry: record.expiresAt === null ? null : daysUntil(record.expiresAt, now),
    url: record.url,
    rir: rirOfUrl(record.url),
    entities: Object.fromEntries(entities),
    status: record.status,
    ...fieldsOfClass(record),
    rdap_conformance: record.conformance,
    redacted: record.redactions,
  };
}

export function flatLookup({ registry, related, relatedError }: Lookup, now: number): JsonObject {
  return {
    ...flatRecord(registry.record, now),
    related: related ? flatRecord(related.record, now) : null,
    related_error: relatedError ?? null,
  };
}
