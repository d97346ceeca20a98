import type { Lookup } from './client.ts';
import type { RdapSnapshot } from './module.ts';
import { registrarOf, type RdapRecord } from './record.ts';

const MAX_CONTACTS_PER_SOURCE = 25;

type SnapshotContact = RdapSnapshot['contacts'][number];

export const EMPTY_SNAPSHOT: RdapSnapshot = {
  ldhName: '',
  unicodeName: '',
  handle: '',
  nameservers: [],
  status: [],
  dnssec: false,
  registrar: { name: '', iana_id: '' },
  registration_date: '',
  expiration_date: '',
  registrar_expiration_date: '',
  contacts: [],
  conformance: [],
};

function contactsOf({ self, contacts }: RdapRecord, source: SnapshotContact['source']): SnapshotContact[] {
  return [...(self ? [self] : []), ...contacts]
    .filter(({ incidental, roles }) => !incidental && !roles.includes('registrar'))
    .map(({ roles, handle, name, organization, email, redacted }) => {
      return { roles, source, handle, name, organization, email, redacted: redacted.length > 0 };
    })
    .sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1))
    .slice(0, MAX_CONTACTS_PER_SOURCE);
}

type RegistrarPart = Pick<RdapSnapshot, 'contacts' | 'registrar_expiration_date'>;

function registrarPart({ registry, related, relatedError }: Lookup, last: RdapSnapshot): RegistrarPart {
  if (related) {
    const { registrarExpiresAt, expiresAt } = related.record;
    return {
      contacts: contactsOf(related.record, 'registrar'),
      registrar_expiration_date: registrarExpiresAt ?? expiresAt ?? '',
    };
  }
  const { contacts, registrar_expiration_date } = relatedError === undefined ? EMPTY_SNAPSHOT : last;
  // A date from before a renewal would run out unnoticed by the registrar, and read as an unpaid domain.
  const isRenewed = (registry.record.expiresAt ?? last.expiration_date) !== last.expiration_date;
  return {
    contacts: contacts.filter(({ source }) => source === 'registrar'),
    registrar_expiration_date: isRenewed ? '' : registrar_expiration_date,
  };
}

/** What rules and messages see of a look-up. While the registrar is out of reach, its part stays as it last was. */
export function snapshotOf(lookup: Lookup, last: RdapSnapshot): RdapSnapshot {
  const { record } = lookup.registry;
  const registrar = registrarOf(record);
  const part = registrarPart(lookup, last);
  const registrarExpiry = part.registrar_expiration_date || (record.registrarExpiresAt ?? '');
  return {
    ldhName: record.name,
    unicodeName: record.unicodeName,
    handle: record.handle,
    nameservers: record.nameservers,
    status: record.status,
    dnssec: record.dnssec,
    registrar: { name: registrar.name || registrar.handle, iana_id: registrar.iana_id },
    registration_date: record.registeredAt ?? '',
    expiration_date: record.expiresAt ?? registrarExpiry,
    registrar_expiration_date: registrarExpiry,
    contacts: [...contactsOf(record, 'registry'), ...part.contacts],
    conformance: record.conformance,
  };
}
