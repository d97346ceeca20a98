// Just enough ASN.1 to walk a certificate. Nothing is copied: an element is a view of the bytes that it came from.
import { PermanentError } from './errors.ts';

export function malformed(): never {
  throw new PermanentError('BadCertificate', 'the certificate is not valid DER');
}

/** It keeps offsets, since most elements are only stepped over, and making a view costs more than that. */
export class Element {
  readonly tag: number;
  readonly bytes: Buffer;
  /** Of its body, within `bytes`. */
  readonly start: number;
  readonly end: number;

  constructor(tag: number, bytes: Buffer, start: number, end: number) {
    this.tag = tag;
    this.bytes = bytes;
    this.start = start;
    this.end = end;
  }

  get body(): Buffer {
    return this.bytes.subarray(this.start, this.end);
  }
}

/** The element at an offset, or undefined if the bytes end before it does. */
export function peekElement(bytes: Buffer, at = 0, limit = bytes.length): Element | undefined {
  const tag = bytes[at];
  const first = bytes[at + 1];
  if (tag === undefined || first === undefined || at + 2 > limit) return undefined;
  const lengthBytes = first < 0x80 ? 0 : first - 0x80;
  if (first === 0x80 || lengthBytes > 4) malformed();
  const start = at + 2 + lengthBytes;
  if (start > limit) return undefined;
  const end = start + (lengthBytes === 0 ? first : bytes.readUIntBE(at + 2, lengthBytes));
  return end > limit ? undefined : new Element(tag, bytes, start, end);
}

export function elementsIn(bytes: Buffer, from = 0, limit = bytes.length): Element[] {
  const elements: Element[] = [];
  for (let at = from; at < limit;) {
    const element = peekElement(bytes, at, limit) ?? malformed();
    elements.push(element);
    at = element.end;
  }
  return elements;
}

export function childrenOf({ bytes, start, end }: Element = malformed()): Element[] {
  return elementsIn(bytes, start, end);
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
