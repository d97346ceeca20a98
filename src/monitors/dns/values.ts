// One text for each record, the same whether it came from the wire or from a user's `expect`.
import { isIP } from 'node:net';
import type { Answer } from 'dns-packet';
import ipaddr from 'ipaddr.js';
import type { RecordType } from '../../api/kinds/dns-monitor.ts';
import { asciiName } from '../../net/dns.ts';
import { formatSvcb } from './svcb.ts';

const host = (name: string): string => name.toLowerCase();

export function formatValue(record: Answer): string {
  switch (record.type) {
    case 'A':
      return record.data;
    case 'AAAA':
      return ipaddr.parse(record.data).toString();
    case 'CNAME':
    case 'NS':
      return host(record.data);
    case 'MX':
      return `${record.data.preference ?? 0} ${host(record.data.exchange)}`;
    case 'TXT':
      // Where a long text is split into strings means nothing.
      return Buffer.concat(record.data as Buffer[]).toString();
    case 'CAA':
      return `${record.data.flags ?? 0} ${record.data.tag.toLowerCase()} "${record.data.value}"`;
    case 'SOA': {
      const { mname, rname, serial, refresh, retry, expire, minimum } = record.data;
      return [host(mname), host(rname), serial, refresh, retry, expire, minimum].join(' ');
    }
    case 'SRV':
      return [record.data.priority, record.data.weight, record.data.port, host(record.data.target)].join(' ');
    case 'DS':
      return [
        record.data.keyTag,
        record.data.algorithm,
        record.data.digestType,
        record.data.digest.toString('hex'),
      ].join(' ');
    case 'DNSKEY':
      return [record.data.flags, 3, record.data.algorithm, record.data.key.toString('base64')].join(' ');
    case 'TLSA': {
      const { usage, selector, matchingType, certificate } = record.data;
      return [usage, selector, matchingType, certificate.toString('hex')].join(' ');
    }
    default:
      return formatSvcb((record as { data: Buffer }).data);
  }
}

export function withoutSerial(soa: string): string {
  return soa.replace(/ \d+((?: \d+){4})$/, '$1');
}

interface Syntax {
  example: string;
  /** Undefined if the text is no such value. */
  read(text: string): string | undefined;
}

const typedHost = (text: string): string | undefined => (text === '.' ? text : asciiName(text));
const hex = (text: string): string | undefined => /^[\da-f]+$/.exec(text.replaceAll(' ', '').toLowerCase())?.[0];

/** So many numbers, and then the rest. */
function numbered(count: number, example: string, readRest: Syntax['read']): Syntax {
  return {
    example,
    read(text) {
      const words = text.split(/\s+/);
      const numbers = words.slice(0, count);
      const rest = words.length > count ? readRest(words.slice(count).join(' ')) : undefined;
      return rest && numbers.every((word) => /^\d+$/.test(word)) ? [...numbers.map(Number), rest].join(' ') : undefined;
    },
  };
}

function addresses(version: 4 | 6, example: string): Syntax {
  return {
    example,
    read(text) {
      if (isIP(text.split('/')[0] ?? '') !== version) return undefined;
      if (!text.includes('/')) return ipaddr.parse(text).toString();
      return ipaddr.isValidCIDR(text) ? text : undefined;
    },
  };
}

const QUOTED = /"((?:[^"\\]|\\.)*)"\s*/g;

function readText(text: string): string {
  if (text.replace(QUOTED, '') !== '') return text;
  return text.replace(QUOTED, (_, inner: string) => inner.replace(/\\(\D)/g, '$1'));
}

function readCaa(text: string): string | undefined {
  const [, tag, value = ''] = /^(\w+) (.*)$/.exec(text) ?? [];
  return tag && `${tag.toLowerCase()} "${readText(value)}"`;
}

function readSoa(text: string): string | undefined {
  const [, primary = '', mailbox = '', numbers] =
    /^(\S+) (\S+?)\.?((?: \d+){4,5})$/.exec(text.replace(/\s+/g, ' ')) ?? [];
  const server = asciiName(primary);
  return server && numbers && withoutSerial(`${server} ${host(mailbox)}${numbers}`);
}

function readService(text: string): string | undefined {
  const [target = '', ...parameters] = text.replaceAll('"', '').split(' ');
  const normal = parameters.map((parameter) =>
    parameter.replace(/^ech=.*/, 'ech').replace(/(?<=^ipv[46]hint=).*/, (hints) => hints.split(',').sort().join()),
  );
  const name = typedHost(target);
  return name && [name, ...normal].join(' ');
}

export const SYNTAXES: Readonly<Record<RecordType, Syntax>> = {
  A: addresses(4, '192.0.2.1 or 192.0.2.0/24'),
  AAAA: addresses(6, '2001:db8::1 or 2001:db8::/32'),
  CNAME: { example: 'target.example.net', read: typedHost },
  NS: { example: 'ns1.example.net', read: typedHost },
  MX: numbered(1, '10 mail.example.com', typedHost),
  TXT: { example: 'v=spf1 -all', read: readText },
  CAA: numbered(1, '0 issue "letsencrypt.org"', readCaa),
  SOA: { example: 'ns1.example.com hostmaster.example.com 7200 900 1209600 300', read: readSoa },
  SRV: numbered(3, '10 5 5060 sip.example.com', typedHost),
  DS: numbered(3, '12345 13 2 HEX', hex),
  DNSKEY: numbered(3, '257 3 13 BASE64', (text) => text.replaceAll(' ', '')),
  TLSA: numbered(3, '3 1 1 HEX', hex),
  HTTPS: numbered(1, '1 . alpn=h2,h3', readService),
};

export function isAddressType(type: RecordType): boolean {
  return type === 'A' || type === 'AAAA';
}

/** What is there and should not be, and the reverse. A network needs no member, and a pool shows only some values. */
export function deviations(
  { type, expected }: { type: RecordType; expected: readonly string[] },
  { values: served, rotating }: { values: readonly string[]; rotating: boolean },
): { unexpected: string[]; missing: string[] } {
  const values = type === 'SOA' ? served.map(withoutSerial) : served;
  const networks = isAddressType(type) ? expected.filter((value) => value.includes('/')) : [];
  const isAllowed = (value: string): boolean =>
    expected.includes(value) || networks.some((network) => ipaddr.parse(value).match(ipaddr.parseCIDR(network)));
  const required = values.length === 0 ? expected : expected.filter((value) => !rotating && !networks.includes(value));
  return {
    unexpected: values.filter((value) => !isAllowed(value)),
    missing: required.filter((value) => !values.includes(value)),
  };
}
