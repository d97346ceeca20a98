import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import type { RdapObjectType } from '../../api/kinds/rdap-monitor.ts';
import { PermanentError } from '../../base/errors.ts';
import { asciiName } from '../../net/dns.ts';

const MAX_AS_NUMBER = 2 ** 32 - 1;
const AS_NUMBER = /^(?:ASN? ?)?(\d+)$/i;

export interface RdapQuery {
  type: RdapObjectType;
  /** As the server wants it: a name in A-labels, an address or prefix, a bare number or a handle. */
  value: string;
}

function refuse(advice: string): never {
  throw new PermanentError('BadQuery', advice);
}

function guessType(text: string): RdapObjectType {
  if (AS_NUMBER.test(text)) return 'autnum';
  if (/^(\d+\.[\d.]*|[\da-f]*:[\da-f]*:[\da-f:.]*)(\/.*)?$/i.test(text)) return 'ip';
  return /[.。]/.test(text) ? 'domain' : 'entity';
}

function readNetwork(text: string): string {
  const [address = ''] = text.split('/');
  if (!isIP(address) || (address !== text && !ipaddr.isValidCIDR(text)))
    refuse('not an IP address or prefix; write it like 192.0.2.1 or 2001:db8::/32');
  if (address === text) return ipaddr.process(address).toString();
  const family = isIP(address) === 4 ? ipaddr.IPv4 : ipaddr.IPv6;
  return `${family.networkAddressFromCIDR(text).toString()}/${ipaddr.parseCIDR(text)[1]}`;
}

function readAsNumber(text: string): string {
  const number = Number(AS_NUMBER.exec(text)?.[1]);
  return number <= MAX_AS_NUMBER ? String(number) : refuse(`not an AS number; those run from 0 to ${MAX_AS_NUMBER}`);
}

async function readDomain(text: string, isExact: boolean): Promise<string> {
  const host = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text).hostname : text;
  const name = asciiName(host.replace(/^\*\./, '')) ?? refuse('not a domain name; write it like example.com');
  if (isExact || name.endsWith('.arpa')) return name;
  // A registry answers 404 for a subdomain, which would read as a lost registration.
  const { getDomain } = await import('tldts');
  return getDomain(name) ?? name;
}

/** With no `type` it is guessed, and a domain is cut to its registered name. */
export async function parseQuery(typed: string, type?: RdapObjectType): Promise<RdapQuery> {
  const text = typed.trim();
  switch (type ?? guessType(text)) {
    case 'domain':
      return { type: 'domain', value: await readDomain(text, type !== undefined) };
    case 'ip':
      return { type: 'ip', value: readNetwork(text) };
    case 'autnum':
      return { type: 'autnum', value: readAsNumber(text) };
    case 'entity':
      if (!/^\w[\w:.-]{0,254}$/.test(text))
        refuse('not a domain, IP address, prefix, AS number or handle; write it like example.com or AS64496');
      return { type: 'entity', value: text };
  }
}

export function labelOf({ type, value }: RdapQuery): string {
  return type === 'autnum' ? `AS${value}` : value;
}

/** What is wrong with a base URL that a user gave, if anything. */
export function serverProblem(text: string): string | undefined {
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  return url && !url.username && !url.password && !/[?#]/.test(text)
    ? undefined
    : 'must be a base URL such as https://rdap.example.org/v1/, with no password, "?" or "#"';
}
