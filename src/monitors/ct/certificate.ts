// Reads the few fields of a TBSCertificate that matter here. Logs hold precertificates in that bare form, which
// X.509 libraries do not take, and tailing looks at the names of thousands each second.
import { hash } from 'node:crypto';
import { childrenOf, malformed, peekElement, timeOf, type Element } from '../../base/der.ts';

const TAG = { sequence: 0x30, bmpString: 0x1e, version: 0xa0, extensions: 0xa3, dnsName: 0x82 };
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

function hexOf({ body }: Element = malformed()): string {
  return body.toString('hex');
}

/** The fields from the serial number on. Takes a certificate or a bare TBSCertificate. */
function fieldsOf(der: Buffer): Element[] {
  const outer = childrenOf(peekElement(der));
  const fields = outer[0]?.tag === TAG.sequence ? childrenOf(outer[0]) : outer;
  return fields[0]?.tag === TAG.version ? fields.slice(1) : fields;
}

function extensionValues(fields: Element[], id: string): Element[] {
  const extensions = fields.at(-1);
  if (extensions?.tag !== TAG.extensions) return [];
  // The id comes first, after its tag and length. Comparing it in place spares taking the other extensions apart.
  return childrenOf(childrenOf(extensions)[0])
    .filter(
      ({ bytes, start }) =>
        bytes[start + 1] === id.length / 2 && bytes.toString('hex', start + 2, start + 2 + id.length / 2) === id,
    )
    .map((extension) => childrenOf(extension).at(-1) ?? malformed());
}

function attributesOf(name: Element | undefined): { id: string; value: string }[] {
  const attributes = [];
  for (const set of childrenOf(name)) {
    for (const pair of childrenOf(set)) {
      const [id, { tag, body } = malformed()] = childrenOf(pair);
      const value = tag === TAG.bmpString ? new TextDecoder('utf-16be').decode(body) : body.toString();
      attributes.push({ id: hexOf(id), value });
    }
  }
  return attributes;
}

export function normalName(name: string): string {
  return (name.endsWith('.') ? name.slice(0, -1) : name).toLowerCase();
}

function namesOf(fields: Element[]): string[] {
  const names = new Set<string>();
  for (const value of extensionValues(fields, SUBJECT_ALT_NAME)) {
    for (const { tag, body } of childrenOf(childrenOf(value)[0]))
      if (tag === TAG.dnsName) names.add(normalName(body.toString('latin1')));
  }
  for (const { id, value } of attributesOf(fields[4]))
    if (id === COMMON_NAME && /^[\w*.-]+$/.test(value) && /\.[a-z]/i.test(value)) names.add(normalName(value));
  return [...names];
}

/** The DNS names, and the common name if it looks like one. */
export function namesIn(der: Buffer): string[] {
  return namesOf(fieldsOf(der));
}

function distinguishedName(name: Element | undefined): string {
  return attributesOf(name)
    .flatMap(({ id, value }) => (ATTRIBUTES[id] ? `${ATTRIBUTES[id]}=${value}` : []))
    .reverse()
    .join(', ');
}

/** For a log's precertificate entry, `der` is the bare TBSCertificate and `precertificate` what was submitted. */
export function readIssuance(der: Buffer, precertificate?: Buffer): Issuance {
  const fields = fieldsOf(der);
  const [serial = malformed(), , issuer, validity, subject] = fields;
  const [notBefore, notAfter] = childrenOf(validity);
  return {
    subject: distinguishedName(subject),
    issuer: distinguishedName(issuer),
    serial: BigInt(`0x0${hexOf(serial).slice(0, 2 * MAX_SERIAL_BYTES)}`).toString(),
    names: namesOf(fields),
    notBefore: timeOf(notBefore),
    notAfter: timeOf(notAfter),
    sha256: hash('sha256', precertificate ?? der),
    precertificate: precertificate !== undefined || extensionValues(fields, PRECERTIFICATE_POISON).length > 0,
  };
}

/** Equal for every form of one issuance, however the issuer's name was ordered or escaped when it was written out. */
export function issuanceKey({ issuer, serial }: Pick<Issuance, 'issuer' | 'serial'>): string {
  const parts = issuer.replace(/[\\"]/g, '').split(/\s*[,+]\s*(?=[\w.]+=)/);
  const naming = parts.filter((part) => /^(CN|O|C)=/.test(part)).sort();
  return hash('sha256', JSON.stringify([naming, serial])).slice(0, 32);
}
