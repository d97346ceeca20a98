// Just enough ASN.1 to walk a certificate. Nothing is copied: an element is a view of the bytes that it came from.
import { PermanentError } from './errors.ts';

export interface Element {
  tag: number;
  body: Buffer;
  /** With its tag and length. */
  whole: Buffer;
}

export function malformed(): never {
  throw new PermanentError('BadCertificate', 'the certificate is not valid DER');
}

/** The element at the start of the bytes, or undefined if they end before it does. */
export function peekElement(bytes: Buffer): Element | undefined {
  const [tag, first] = bytes;
  if (tag === undefined || first === undefined) return undefined;
  const lengthBytes = first < 0x80 ? 0 : first - 0x80;
  if (first === 0x80 || lengthBytes > 4) malformed();
  const start = 2 + lengthBytes;
  if (start > bytes.length) return undefined;
  const end = start + (lengthBytes === 0 ? first : bytes.readUIntBE(2, lengthBytes));
  return end > bytes.length ? undefined : { tag, body: bytes.subarray(start, end), whole: bytes.subarray(0, end) };
}

export function elementsIn(bytes: Buffer): Element[] {
  const elements: Element[] = [];
  for (let rest = bytes; rest.length > 0;) {
    const element = peekElement(rest) ?? malformed();
    elements.push(element);
    rest = rest.subarray(element.whole.length);
  }
  return elements;
}

export function childrenOf(parent: Element = malformed()): Element[] {
  return elementsIn(parent.body);
}

/** In dotted form. */
export function oidOf({ body }: Element = malformed()): string {
  const arcs: number[] = [];
  let arc = 0;
  for (const byte of body) {
    arc = arc * 128 + (byte & 0x7f);
    if (byte >= 0x80) continue;
    if (arcs.length > 0) arcs.push(arc);
    else arcs.push(Math.min(2, Math.floor(arc / 40)), arc < 80 ? arc % 40 : arc - 80);
    arc = 0;
  }
  return arcs.join('.');
}

const UTC_TIME = 0x17;

/** In epoch milliseconds. */
export function timeOf({ tag, body }: Element = malformed()): number {
  const text = body.toString('latin1');
  const century = tag === UTC_TIME ? (text < '50' ? '20' : '19') : '';
  const [, year, month, day, hour, minute, second = '00'] =
    /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?/.exec(century + text) ?? malformed();
  const time = Date.parse(`${[year, month, day].join('-')}T${[hour, minute, second].join(':')}Z`);
  return Number.isNaN(time) ? malformed() : time;
}
