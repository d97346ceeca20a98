// Reads the few fields of a TBSCertificate that matter here. Logs hold precertificates in that bare form, which
// X.509 libraries do not take, and tailing looks at the names of thousands each second.
import { hash } from 'node:crypto';
import { PermanentError } from '../../base/errors.ts';

const TAG = { sequence: 0x30, utcTime: 0x17, bmpString: 0x1e, version: 0xa0, extensions: 0xa3, dnsName: 0x82 };
const COMMON_NAME = '550403';
const SUBJECT_ALT_NAME = '551d11';
const PRECERTIFICATE_POISON = '2b06010401d679020403';
const ATTRIBUTES: Readonly<Record<string, string>> = {
  [COMMON_NAME]: 'CN',
  '550405': 'SERIALNUMBER',
  '550406': 'C',
  '550407': 'L',
  '550408': 'ST',
  '550409': 'STREET',
  '55040a': 'O',
  '55040b': 'OU',
  '550411': 'POSTALCODE',
};
const MAX_SERIAL_BYTES = 40;

/** One issuance, which logs may hold many times, as a precertificate and as a certificate. */
export interface Issuance {
  subject: string;
  issuer: string;
  /** In decimal. */
  serial: string;
  names: string[];
  notBefore: number;
  notAfter: number;
  sha256: string;
  precertificate: boolean;
}

/** A DER value: its tag, and where its contents lie. */
interface Element {
  tag: number;
  start: number;
  end: number;
}

function malformed(): never {
  throw new PermanentError('BadCertificate', 'the certificate is not valid DER');
}

function elementAt(der: Buffer, offset: number, limit: number): Element {
  if (offset + 2 > limit) malformed();
  const first = der.readUInt8(offset + 1);
  const lengthBytes = first < 0x80 ? 0 : first - 0x80;
  const start = offset + 2 + lengthBytes;
  if (first === 0x80 || lengthBytes > 4 || start > limit) malformed();
  const end = start + (lengthBytes === 0 ? first : der.readUIntBE(offset + 2, lengthBytes));
  return end > limit ? malformed() : { tag: der.readUInt8(offset), start, end };
}

function childrenOf(der: Buffer, parent: Element = malformed()): Element[] {
  const children: Element[] = [];
  for (let offset = parent.start; offset < parent.end;) {
    const child = elementAt(der, offset, parent.end);
    children.push(child);
    offset = child.end;
  }
  return children;
}

function hexOf(der: Buffer, { start, end }: Element = malformed()): string {
  return der.toString('hex', start, end);
}

/** The fields from the serial number on. Takes a certificate or a bare TBSCertificate. */
function fieldsOf(der: Buffer): Element[] {
  const outer = childrenOf(der, elementAt(der, 0, der.length));
  const fields = outer[0]?.tag === TAG.sequence ? childrenOf(der, outer[0]) : outer;
  return fields[0]?.tag === TAG.version ? fields.slice(1) : fields;
}

function extensionValues(der: Buffer, fields: Element[], id: string): Element[] {
  const extensions = fields.at(-1);
  if (extensions?.tag !== TAG.extensions) return [];
  const values: Element[] = [];
  for (const extension of childrenOf(der, childrenOf(der, extensions)[0])) {
    const parts = childrenOf(der, extension);
    if (hexOf(der, parts[0]) === id) values.push(parts.at(-1) ?? malformed());
  }
  return values;
}

function attributesOf(der: Buffer, name: Element | undefined): { id: string; value: string }[] {
  const attributes = [];
  for (const set of childrenOf(der, name)) {
    for (const pair of childrenOf(der, set)) {
      const [id, { tag, start, end } = malformed()] = childrenOf(der, pair);
      const value =
        tag === TAG.bmpString
          ? new TextDecoder('utf-16be').decode(der.subarray(start, end))
          : der.toString('utf8', start, end);
      attributes.push({ id: hexOf(der, id), value });
    }
  }
  return attributes;
}

export function normalName(name: string): string {
  return (name.endsWith('.') ? name.slice(0, -1) : name).toLowerCase();
}

function namesOf(der: Buffer, fields: Element[]): string[] {
  const names = new Set<string>();
  for (const value of extensionValues(der, fields, SUBJECT_ALT_NAME)) {
    for (const { tag, start, end } of childrenOf(der, childrenOf(der, value)[0]))
      if (tag === TAG.dnsName) names.add(normalName(der.toString('latin1', start, end)));
  }
  for (const { id, value } of attributesOf(der, fields[4]))
    if (id === COMMON_NAME && /^[\w*.-]+$/.test(value) && /\.[a-z]/i.test(value)) names.add(normalName(value));
  return [...names];
}

/** The DNS names, and the common name if it looks like one. */
export function namesIn(der: Buffer): string[] {
  return namesOf(der, fieldsOf(der));
}

function distinguishedName(der: Buffer, name: Element | undefined): string {
  return attributesOf(der, name)
    .flatMap(({ id, value }) => (ATTRIBUTES[id] ? `${ATTRIBUTES[id]}=${value}` : []))
    .reverse()
    .join(', ');
}

function timeOf(der: Buffer, { tag, start, end }: Element = malformed()): number {
  const text = der.toString('latin1', start, end);
  const century = tag === TAG.utcTime ? (text < '50' ? '20' : '19') : '';
  const [, year, month, day, hour, minute, second = '00'] =
    /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?/.exec(century + text) ?? malformed();
  const time = Date.parse(`${[year, month, day].join('-')}T${[hour, minute, second].join(':')}Z`);
  return Number.isNaN(time) ? malformed() : time;
}

/** For a log's precertificate entry, `der` is the bare TBSCertificate and `precertificate` what was submitted. */
export function readIssuance(der: Buffer, precertificate?: Buffer): Issuance {
  const fields = fieldsOf(der);
  const [serial = malformed(), , issuer, validity, subject] = fields;
  const [notBefore, notAfter] = childrenOf(der, validity);
  return {
    subject: distinguishedName(der, subject),
    issuer: distinguishedName(der, issuer),
    serial: BigInt(`0x0${hexOf(der, serial).slice(0, 2 * MAX_SERIAL_BYTES)}`).toString(),
    names: namesOf(der, fields),
    notBefore: timeOf(der, notBefore),
    notAfter: timeOf(der, notAfter),
    sha256: hash('sha256', precertificate ?? der),
    precertificate: precertificate !== undefined || extensionValues(der, fields, PRECERTIFICATE_POISON).length > 0,
  };
}

/** Equal for every form of one issuance, however the issuer's name was ordered or escaped when it was written out. */
export function issuanceKey({ issuer, serial }: Pick<Issuance, 'issuer' | 'serial'>): string {
  const parts = issuer.replace(/[\\"]/g, '').split(/\s*[,+]\s*(?=[\w.]+=)/);
  const naming = parts.filter((part) => /^(CN|O|C)=/.test(part)).sort();
  return hash('sha256', JSON.stringify([naming, serial])).slice(0, 32);
}
