// jCard (RFC 7095) and JSContact (RFC 9553) read into one shape, so that a server may move from one to the other.
import type { JsonObject } from '../../base/json.ts';
import { listOf, objectOf, objectsOf, setOf, textOf, textsOf } from './json.ts';

export interface Card {
  name: string;
  organization: string;
  /** Several are sorted and joined by commas, as are phone numbers. */
  email: string;
  phone: string;
  address: string;
  /** A two-letter code where the server gives one. */
  country: string;
}

export const CARD_FIELDS = ['name', 'organization', 'email', 'phone', 'address', 'country'] as const;

// The member was renamed twice while the extension was a draft.
const JSCONTACT_MEMBERS = ['jscontact_card', 'jscard_0', 'jscard'];
const ADDRESS_ORDER = ['postOfficeBox', 'apartment', 'number', 'name', 'locality', 'region', 'postcode'];
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'", '#x27': "'" };

function joined(values: readonly unknown[], scheme: RegExp): string {
  return textOf(setOf(values.map((value) => textOf(value).toLowerCase().replace(scheme, ''))).join(', '));
}

const emailsOf = (values: readonly unknown[]): string => joined(values, /^mailto:/);
const phonesOf = (values: readonly unknown[]): string => joined(values, /^tel:|;.*$/g);

/** Some servers escape the line breaks in a label twice. */
function oneLine(label: unknown): string {
  return typeof label === 'string' ? textOf(textsOf(label.split(/\n|\\n/)).join(', ')) : '';
}

function readJCard(vcardArray: unknown): Card {
  const properties = listOf(listOf(vcardArray)[1]).map((property) => {
    const [name, parameters, , value] = listOf(property);
    return { name: textOf(name).toLowerCase(), parameters: objectOf(parameters), value };
  });
  const all = (name: string): typeof properties => properties.filter((property) => property.name === name);
  const isFax = ({ type }: JsonObject): boolean => textsOf(type).some((word) => word.toLowerCase() === 'fax');
  const [address] = all('adr');
  const parts = listOf(address?.value);
  return {
    name: textOf(all('fn')[0]?.value),
    organization: textsOf(all('org')[0]?.value)[0] ?? '',
    email: emailsOf(all('email').map(({ value }) => value)),
    phone: phonesOf(all('tel').flatMap(({ parameters, value }) => (isFax(parameters) ? [] : [value]))),
    address: textOf(textsOf(parts.slice(0, 6)).join(', ')) || oneLine(address?.parameters.label),
    country: textOf(address?.parameters.cc) || textOf(parts[6]),
  };
}

function readJsContact(card: JsonObject): Card {
  const all = (member: string): JsonObject[] => objectsOf(Object.values(objectOf(card[member])));
  const unescaped = (value: unknown): string =>
    textOf(value).replace(/&(amp|lt|gt|quot|#39|#x27);/g, (text, name: string) => ENTITIES[name] ?? text);
  const partsOf = (holder: JsonObject, kinds: readonly string[]): string[] =>
    kinds.flatMap((kind) =>
      objectsOf(holder.components).flatMap((part) => (part.kind === kind && textOf(part.value)) || []),
    );
  const isFax = ({ features }: JsonObject): boolean => objectOf(features).fax === true;
  const name = objectOf(card.name);
  const [address = {}] = all('addresses');
  return {
    name: unescaped(textOf(name.full) || partsOf(name, ['given', 'given2', 'surname', 'surname2']).join(' ')),
    organization: unescaped(all('organizations')[0]?.name),
    email: emailsOf(all('emails').map((email) => email.address)),
    phone: phonesOf(all('phones').flatMap((phone) => (isFax(phone) ? [] : [phone.number]))),
    address: unescaped(partsOf(address, ADDRESS_ORDER).join(', ') || oneLine(address.full)),
    country: textOf(address.countryCode) || (partsOf(address, ['country'])[0] ?? ''),
  };
}

/** Where an entity has both forms, JSContact fills in what the jCard lacks. */
export function readCard(entity: JsonObject): Card {
  const card = readJCard(entity.vcardArray);
  const other = readJsContact(objectOf(JSCONTACT_MEMBERS.map((member) => entity[member]).find(Boolean)));
  for (const field of CARD_FIELDS) card[field] ||= other[field];
  return card;
}
