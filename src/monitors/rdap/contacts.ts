import type { JsonObject } from '../../base/json.ts';
import { readCard, type Card } from './card.ts';
import { linkOf, objectsOf, setOf, textOf, textsOf } from './json.ts';
import { applyRedactions, type ContactField, type Redaction } from './redaction.ts';

export const MAX_CONTACTS = 200;
const MAX_ROLES = 10;
// RIPE gives those who may edit an object the role of registrant.
const MAINTAINER = /^mnt-|-mnt$/i;

const ROLE_SPELLINGS: ReadonlyMap<string, string> = new Map([
  ['tech', 'technical'],
  ['admin', 'administrative'],
  ['organisation', 'organization'],
]);

export interface Contact extends Card {
  roles: string[];
  handle: string;
  /** The fields that are withheld, cut short or replaced. */
  redacted: ContactField[];
  iana_id: string;
  url: string;
  whois_server: string;
  /** It is not a contact of the object itself, but a registrar's abuse desk, say, or a maintainer. */
  incidental: boolean;
}

export function readContact(entity: JsonObject, redactions: readonly Redaction[], parent?: Contact): Contact {
  const spelled = textsOf(entity.roles).map((role) => role.toLowerCase());
  const roles = setOf(spelled.map((role) => ROLE_SPELLINGS.get(role) ?? role)).slice(0, MAX_ROLES);
  const ianaId = objectsOf(entity.publicIds).find(({ type }) => /^IANA Registrar ID$/i.test(textOf(type)));
  const handle = textOf(entity.handle);
  const isNestedAside =
    parent && (parent.incidental || parent.roles.includes('registrar') || roles.includes('registrant'));
  return {
    roles,
    ...applyRedactions(entity, { roles, handle, ...readCard(entity) }, redactions),
    iana_id: textOf(ianaId?.identifier),
    url: linkOf(entity, (rel) => rel === 'self'),
    whois_server: textOf(entity.port43),
    incidental: isNestedAside === true || (roles.includes('registrant') && MAINTAINER.test(handle)),
  };
}

/** The entities of an object, then theirs in turn. */
export function readContacts(object: JsonObject, redactions: readonly Redaction[]): Contact[] {
  const contacts: Contact[] = [];
  const queue: { holder: JsonObject; parent?: Contact }[] = [{ holder: object }];
  for (const { holder, parent } of queue) {
    for (const entity of objectsOf(holder.entities).slice(0, MAX_CONTACTS - contacts.length)) {
      const contact = readContact(entity, redactions, parent);
      contacts.push(contact);
      queue.push({ holder: entity, parent: contact });
    }
  }
  return contacts;
}
