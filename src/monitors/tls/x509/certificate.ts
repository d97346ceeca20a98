// The fields of a certificate. Node's own class lacks several of them on Node 20, and is slower to build.
import { hash } from 'node:crypto';
import ipaddr from 'ipaddr.js';
import { childrenOf, elementsIn, malformed, oidOf, timeOf, type Element } from '../../../base/der.ts';
import { truncate } from '../../../base/text.ts';
import { Cursor } from '../wire/bytes.ts';
import { publicKeyOf, signatureOf, type PublicKey } from './algorithms.ts';

const MAX_NAMES = 2000;
const MAX_TEXT_LENGTH = 500;
const MAX_SERIAL_BYTES = 40;
const MAX_SCTS = 32;

const TAG = { boolean: 1, integer: 2, teletex: 0x14, bmpString: 0x1e, version: 0xa0, extensions: 0xa3 };
const NAME_TAG = { dns: 0x82, url: 0x86, ip: 0x87 };

const EXTENSION = {
  alternativeNames: '2.5.29.17',
  basicConstraints: '2.5.29.19',
  nameConstraints: '2.5.29.30',
  crl: '2.5.29.31',
  extendedKeyUsage: '2.5.29.37',
  access: '1.3.6.1.5.5.7.1.1',
  scts: '1.3.6.1.4.1.11129.2.4.2',
};
// Key usage is OpenSSL's to check, and policies are not enforced.
const UNDERSTOOD = [...Object.values(EXTENSION), '2.5.29.15', '2.5.29.32', '2.5.29.33', '2.5.29.36', '2.5.29.54'];
const SERVER_USAGES = ['1.3.6.1.5.5.7.3.1', '2.5.29.37.0'];
const ACCESS = { ocsp: '1.3.6.1.5.5.7.48.1', issuer: '1.3.6.1.5.5.7.48.2' };

const ATTRIBUTES: Readonly<Record<string, string>> = {
  '2.5.4.3': 'CN',
  '2.5.4.5': 'SERIALNUMBER',
  '2.5.4.6': 'C',
  '2.5.4.7': 'L',
  '2.5.4.8': 'ST',
  '2.5.4.9': 'STREET',
  '2.5.4.10': 'O',
  '2.5.4.11': 'OU',
  '2.5.4.17': 'POSTALCODE',
  '0.9.2342.19200300.100.1.25': 'DC',
  '1.2.840.113549.1.9.1': 'emailAddress',
};

export interface Names {
  dns: string[];
  /** Addresses, or in a name constraint an address followed by its mask. */
  ip: Buffer[];
}

export interface Certificate {
  der: Buffer;
  sha256: string;
  subject: string;
  issuer: string;
  serial: string;
  notBefore: number;
  notAfter: number;
  signature: string;
  key: PublicKey;
  names: Names;
  isAuthority: boolean;
  /** How many authorities may follow below it. */
  pathLength: number;
  permitted: Names;
  excluded: Names;
  isForServers: boolean;
  unknownCritical: string[];
  urls: { issuer: string; ocsp: string; crl: string };
  scts: { logId: string; time: number }[];
}

/** A certificate's author chooses its text, and PostgreSQL, for one, cannot store all of it. */
function printable(text: string): string {
  return truncate(text.replace(/\p{Cc}/gu, '\uFFFD'), MAX_TEXT_LENGTH);
}

function textOf({ tag, body }: Element = malformed()): string {
  if (tag === TAG.bmpString) return new TextDecoder('utf-16be').decode(body);
  return body.toString(tag === TAG.teletex ? 'latin1' : 'utf8');
}

function distinguishedName(name: Element | undefined): string {
  const attributes = childrenOf(name)
    .flatMap((set) => childrenOf(set))
    .map((attribute) => {
      const [id, value] = childrenOf(attribute);
      return `${ATTRIBUTES[oidOf(id)] ?? oidOf(id)}=${textOf(value)}`;
    });
  return printable(attributes.reverse().join(', '));
}

function namesIn(generalNames: readonly Element[]): Names {
  const bodies = (wanted: number): Buffer[] =>
    generalNames.flatMap(({ tag, body }) => (tag === wanted ? [body] : [])).slice(0, MAX_NAMES);
  return { dns: bodies(NAME_TAG.dns).map((body) => printable(body.toString().toLowerCase())), ip: bodies(NAME_TAG.ip) };
}

export function addressesOf({ names }: Certificate): string[] {
  return names.ip.flatMap((ip) => ([4, 16].includes(ip.length) ? ipaddr.fromByteArray([...ip]).toString() : []));
}

/** The first URL among the elements, or as deep within them as a distribution point keeps it. */
function urlIn(elements: readonly Element[], depth = 3): string {
  for (const element of elements) {
    if (element.tag === NAME_TAG.url) return printable(element.body.toString());
    const nested = depth > 0 && (element.tag & 0x20) !== 0 && urlIn(childrenOf(element), depth - 1);
    if (nested) return nested;
  }
  return '';
}

function sctsIn(list: Element | undefined): Certificate['scts'] {
  const scts: Certificate['scts'] = [];
  try {
    for (const rest = new Cursor(new Cursor(list?.body ?? Buffer.alloc(2)).vector(2)); !rest.isAtEnd;) {
      const sct = new Cursor(rest.vector(2));
      const [version, logId, time] = [sct.uint(1), sct.take(32).toString('base64'), sct.take(8).readUIntBE(2, 6)];
      if (version === 0) scts.push({ logId, time });
    }
  } catch {
    // Clients pass over timestamps that they cannot read, and the certificate is no worse for them.
  }
  return scts.slice(0, MAX_SCTS);
}

type FromExtensions = Omit<
  Certificate,
  'der' | 'sha256' | 'subject' | 'issuer' | 'serial' | 'notBefore' | 'notAfter' | 'signature' | 'key'
>;

function readExtensions(wrapper: Element | undefined): FromExtensions {
  const extensions = (wrapper ? childrenOf(childrenOf(wrapper)[0]) : []).map((extension) => {
    const parts = childrenOf(extension);
    const isCritical = parts[1]?.tag === TAG.boolean && parts[1].body[0] !== 0;
    return { oid: oidOf(parts[0]), isCritical, bytes: (parts.at(-1) ?? malformed()).body };
  });
  const valueOf = (wanted: string): Element | undefined => {
    const found = extensions.find(({ oid }) => oid === wanted);
    return found && elementsIn(found.bytes)[0];
  };
  const itemsOf = (oid: string): Element[] => {
    const value = valueOf(oid);
    return value ? childrenOf(value) : [];
  };
  const subtrees = (wanted: number): Names =>
    namesIn(
      itemsOf(EXTENSION.nameConstraints)
        .flatMap((list) => (list.tag === wanted ? childrenOf(list) : []))
        .flatMap((subtree) => childrenOf(subtree).slice(0, 1)),
    );
  const access = (method: string): string =>
    urlIn(itemsOf(EXTENSION.access).filter((item) => oidOf(childrenOf(item)[0]) === method));
  const constraints = itemsOf(EXTENSION.basicConstraints);
  const usages = itemsOf(EXTENSION.extendedKeyUsage).map((usage) => oidOf(usage));
  const pathLength = constraints.find(({ tag }) => tag === TAG.integer)?.body;
  return {
    names: namesIn(itemsOf(EXTENSION.alternativeNames)),
    isAuthority: constraints.some(({ tag, body }) => tag === TAG.boolean && body[0] !== 0),
    pathLength: pathLength?.length === 1 ? pathLength.readUInt8(0) : Infinity,
    permitted: subtrees(0xa0),
    excluded: subtrees(0xa1),
    isForServers: usages.length === 0 || usages.some((usage) => SERVER_USAGES.includes(usage)),
    unknownCritical: extensions.flatMap(({ oid, isCritical }) => (isCritical && !UNDERSTOOD.includes(oid) ? oid : [])),
    urls: { issuer: access(ACCESS.issuer), ocsp: access(ACCESS.ocsp), crl: urlIn(itemsOf(EXTENSION.crl)) },
    scts: sctsIn(valueOf(EXTENSION.scts)),
  };
}

/** Throws a `PermanentError` for what is not a certificate. */
export function readCertificate(der: Buffer): Certificate {
  const [body, algorithm] = childrenOf(elementsIn(der)[0]);
  const fields = childrenOf(body).filter(({ tag }) => tag !== TAG.version);
  const [serial = malformed(), , issuer, validity, subject, key] = fields;
  const [notBefore, notAfter] = childrenOf(validity);
  return {
    der,
    sha256: hash('sha256', der),
    subject: distinguishedName(subject),
    issuer: distinguishedName(issuer),
    serial: BigInt(`0x0${serial.body.toString('hex', 0, MAX_SERIAL_BYTES)}`).toString(),
    notBefore: timeOf(notBefore),
    notAfter: timeOf(notAfter),
    signature: signatureOf(algorithm),
    key: publicKeyOf(key),
    ...readExtensions(fields.find(({ tag }) => tag === TAG.extensions)),
  };
}
