// One RDAP answer of any class, in a normal form: sorted, in lower case where case is noise, with times in UTC.
import { isIP } from 'node:net';
import { domainToUnicode } from 'node:url';
import ipaddr from 'ipaddr.js';
import type { RdapObjectType } from '../../api/kinds/rdap-monitor.ts';
import type { JsonObject } from '../../base/json.ts';
import { asciiName } from '../../net/dns.ts';
import { readContact, readContacts, type Contact } from './contacts.ts';
import { dateOf, linkOf, listOf, MAX_LIST, objectOf, objectsOf, setOf, textOf, textsOf } from './json.ts';
import { readRedactions, type Redaction } from './redaction.ts';

export interface RdapRecord {
  /** The object class, such as `domain` or `ip network`. */
  type: string;
  handle: string;
  parentHandle: string;
  name: string;
  unicodeName: string;
  url: string;
  whoisServer: string;
  termsUrl: string;
  copyright: string;
  description: string[];
  registeredAt: string | null;
  changedAt: string | null;
  expiresAt: string | null;
  registrarExpiresAt: string | null;
  status: string[];
  nameservers: string[];
  dnssec: boolean;
  dsData: string[];
  contacts: Contact[];
  /** For an entity, its own card. */
  self?: Contact;
  country: string;
  /** Such as `assigned portable`. */
  assignment: string;
  /** A prefix, or `first - last` for a range that is not one. */
  network: string;
  asRange: number[];
  conformance: string[];
  redactions: Redaction[];
}

export function hostName(value: unknown): string {
  return asciiName(textOf(value)) ?? textOf(value).toLowerCase();
}

/** RDAP's spelling, also for EPP's `clientTransferProhibited` and `ok`. */
function statusWord(text: string): string {
  const words = text
    .replace(/ \(?https?:.*/, '')
    .replace(/(?<=[a-z])(?=[A-Z])|_/g, ' ')
    .toLowerCase();
  return words === 'ok' ? 'active' : words;
}

/** Of several, the latest, whatever their order. */
function eventDate(reply: JsonObject, ...actions: string[]): string | null {
  const events = objectsOf(reply.events).filter(({ eventAction }) =>
    actions.includes(textOf(eventAction).toLowerCase()),
  );
  return (
    events
      .flatMap((event) => dateOf(event.eventDate) ?? [])
      .sort()
      .at(-1) ?? null
  );
}

function networkOf(reply: JsonObject): string {
  const [first, last] = [reply.startAddress, reply.endAddress].map((end) => textOf(end).replace(/\/\d+$/, ''));
  if (!first || !last || !isIP(first) || isIP(first) !== isIP(last)) return '';
  const [start, end] = [first, last].map((address) => ipaddr.parse(address).toString());
  const [family, width] = isIP(first) === 4 ? [ipaddr.IPv4, 32] : [ipaddr.IPv6, 128];
  const prefix = Array.from({ length: width + 1 }, (_, bits) => `${start ?? ''}/${bits}`).find(
    (cidr) =>
      family.networkAddressFromCIDR(cidr).toString() === start &&
      family.broadcastAddressFromCIDR(cidr).toString() === end,
  );
  return prefix ?? [start, end].join(' - ');
}

function readDnssec(reply: JsonObject): Pick<RdapRecord, 'dnssec' | 'dsData'> {
  const { delegationSigned, dsData, keyData } = objectOf(reply.secureDNS);
  const digests = objectsOf(dsData).map(({ keyTag, algorithm, digestType, digest }) =>
    textOf([keyTag, algorithm, digestType, textOf(digest).replaceAll(' ', '').toLowerCase()].map(textOf).join(' ')),
  );
  const hasKeys = digests.length > 0 || objectsOf(keyData).length > 0;
  return { dnssec: typeof delegationSigned === 'boolean' ? delegationSigned : hasKeys, dsData: setOf(digests) };
}

function readNotices(reply: JsonObject): Pick<RdapRecord, 'termsUrl' | 'copyright' | 'description'> {
  const titled = (list: unknown, title: RegExp): JsonObject[] =>
    objectsOf(list).filter((notice) => title.test(textOf(notice.title)));
  const described = titled(reply.remarks, /^description$/i);
  const remarks = described.length > 0 ? described : objectsOf(reply.remarks);
  const terms = [
    ...objectsOf(reply.notices).map((notice) => linkOf(notice, (rel) => rel === 'terms-of-service')),
    ...titled(reply.notices, /^terms/i).map((notice) => linkOf(notice)),
  ];
  return {
    termsUrl: terms.find(Boolean) ?? '',
    copyright: textsOf(titled(reply.notices, /copyright/i)[0]?.description).join(' '),
    description: remarks.flatMap((remark) => textsOf(remark.description)).slice(0, MAX_LIST),
  };
}

/** Never throws. Members and extensions that it does not know are ignored. */
export function readRecord(reply: JsonObject, asked: RdapObjectType, url: string): RdapRecord {
  const redactions = readRedactions(reply);
  const self = asked === 'entity' ? readContact(reply, redactions) : undefined;
  const domain = hostName(reply.ldhName) || hostName(reply.unicodeName);
  const nameOf = (server: unknown): string =>
    hostName(objectOf(server).ldhName) || hostName(objectOf(server).unicodeName ?? server);
  const asRange = [reply.startAutnum, reply.endAutnum ?? reply.startAutnum].map((end) => Number.parseInt(textOf(end)));
  return {
    type: textOf(reply.objectClassName).toLowerCase() || (asked === 'ip' ? 'ip network' : asked),
    handle: textOf(reply.handle),
    parentHandle: textOf(reply.parentHandle),
    name: domain || textOf(reply.name) || (self?.name ?? ''),
    unicodeName: domainToUnicode(domain),
    url: linkOf(reply, (rel) => rel === 'self') || textOf(url),
    whoisServer: textOf(reply.port43),
    ...readNotices(reply),
    registeredAt: eventDate(reply, 'registration'),
    changedAt: eventDate(reply, 'last changed', 'last update'),
    expiresAt: eventDate(reply, 'expiration'),
    registrarExpiresAt: eventDate(reply, 'registrar expiration'),
    status: setOf(textsOf(reply.status).map((word) => textOf(statusWord(word)))),
    nameservers: setOf(
      listOf(reply.nameservers)
        .slice(0, 10 * MAX_LIST)
        .map(nameOf),
    ),
    ...readDnssec(reply),
    contacts: readContacts(reply, redactions),
    self,
    country: textOf(reply.country).toUpperCase(),
    assignment: textOf(reply.type).toLowerCase(),
    network: networkOf(reply),
    asRange: asRange.every(Number.isSafeInteger) ? asRange : [],
    conformance: setOf(textsOf(reply.rdapConformance)),
    redactions,
  };
}

export function registrarOf({ contacts }: RdapRecord): { name: string; iana_id: string; handle: string } {
  const own = contacts.filter(({ incidental }) => !incidental);
  const withRole = (role: string): Contact | undefined => own.find(({ roles }) => roles.includes(role));
  const {
    name = '',
    organization = '',
    iana_id = '',
    handle = '',
  } = withRole('registrar') ?? withRole('sponsor') ?? {};
  return { name: name || organization, iana_id, handle };
}

/** Whole days, negative once the time has passed. */
export function daysUntil(time: string, now: number): number {
  return Math.floor((Date.parse(time) - now) / 86_400_000);
}
