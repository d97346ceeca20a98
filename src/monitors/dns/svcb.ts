// HTTPS records (RFC 9460), which dns-packet leaves as bytes.
import ipaddr from 'ipaddr.js';

const KEYS = ['mandatory', 'alpn', 'no-default-alpn', 'port', 'ipv4hint', 'ech', 'ipv6hint'];

function keyName(key: number): string {
  return KEYS[key] ?? `key${key}`;
}

function chunks(bytes: Buffer, size: number): Buffer[] {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => bytes.subarray(at * size, (at + 1) * size));
}

/** Length-prefixed strings up to an empty one or the end, and the offset after them. */
function readStrings(bytes: Buffer, start: number): { strings: string[]; end: number } {
  const strings = [];
  let at = start;
  while (at < bytes.length && bytes.readUInt8(at) > 0) {
    const next = at + 1 + bytes.readUInt8(at);
    strings.push(bytes.toString('utf8', at + 1, next));
    at = next;
  }
  return { strings, end: at + 1 };
}

function parameterValues(key: string, value: Buffer): string[] {
  switch (key) {
    case 'mandatory':
      return chunks(value, 2).map((bytes) => keyName(bytes.readUInt16BE()));
    case 'alpn':
      return readStrings(value, 0).strings;
    case 'port':
      return [String(value.readUInt16BE())];
    case 'ipv4hint':
    case 'ipv6hint':
      return chunks(value, key === 'ipv4hint' ? 4 : 16)
        .map((bytes) => ipaddr.fromByteArray([...bytes]).toString())
        .sort();
    case 'ech':
      // Its key is replaced as often as every hour, so only its presence is kept.
      return [];
    default:
      return [value.toString('hex')];
  }
}

function readSvcb(bytes: Buffer): string {
  const { strings: labels, end } = readStrings(bytes, 2);
  const parts = [String(bytes.readUInt16BE()), labels.join('.').toLowerCase() || '.'];
  let at = end;
  while (at < bytes.length) {
    const key = keyName(bytes.readUInt16BE(at));
    const next = at + 4 + bytes.readUInt16BE(at + 2);
    const values = parameterValues(key, bytes.subarray(at + 4, next)).join();
    parts.push(values ? `${key}=${values}` : key);
    at = next;
  }
  if (at !== bytes.length) throw new RangeError('the record is cut short');
  return parts.join(' ');
}

/** A malformed record is shown in the generic form of RFC 3597, so that it can still be compared. */
export function formatSvcb(bytes: Buffer): string {
  try {
    return readSvcb(bytes);
  } catch {
    return `\\# ${bytes.length} ${bytes.toString('hex')}`;
  }
}
