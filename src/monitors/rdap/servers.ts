// Which server holds an object: RFC 9224 for names and numbers, RFC 8521 for handles.
import ipaddr from 'ipaddr.js';
import type { RdapMonitorSpec, Rir } from '../../api/kinds/rdap-monitor.ts';
import { PermanentError } from '../../base/errors.ts';
import type { BootstrapFile, Service } from './bootstrap.ts';
import { labelOf, type RdapQuery } from './query.ts';
import { RIR_SERVERS, rirOfHandle, UNLISTED_TLDS } from './registries.ts';

export type ServerOptions = Pick<RdapMonitorSpec, 'rir' | 'overrides' | 'allowHttp'>;

export function bootstrapFileFor({ type, value }: RdapQuery, { rir }: ServerOptions): BootstrapFile {
  if (rir !== undefined || type === 'entity') return 'object-tags';
  if (type === 'ip') return value.includes(':') ? 'ipv6' : 'ipv4';
  return type === 'domain' ? 'dns' : 'asn';
}

/** `fit` scores a key, the higher the more specific, and gives undefined for one that does not match. */
function bestMatch(services: readonly Service[], fit: (key: string) => number | undefined): string[] | undefined {
  let best: { score: number; urls: string[] } | undefined;
  for (const { keys, urls } of services) {
    for (const key of keys) {
      const score = fit(key);
      if (score !== undefined && (!best || score > best.score)) best = { score, urls };
    }
  }
  return best?.urls;
}

function forNetwork(services: readonly Service[], network: string): string[] | undefined {
  const [text = '', length = 128] = network.split('/');
  const address = ipaddr.parse(text);
  return bestMatch(services, (key) => {
    if (!ipaddr.isValidCIDR(key)) return undefined;
    const [base, bits] = ipaddr.parseCIDR(key);
    return base.kind() === address.kind() && bits <= Number(length) && address.match(base, bits) ? bits : undefined;
  });
}

function forAsNumber(services: readonly Service[], number: number): string[] | undefined {
  return bestMatch(services, (key) => {
    const [first = NaN, last = first] = key.split('-').map(Number);
    return first <= number && number <= last ? first - last : undefined;
  });
}

function forTag(services: readonly Service[], tag: string): string[] | undefined {
  return bestMatch(services, (key) => (key === tag ? 1 : undefined));
}

function forRir(services: readonly Service[], rir: Rir | undefined): string[] | undefined {
  return rir && (forTag(services, rir) ?? [RIR_SERVERS[rir]]);
}

function candidates({ type, value }: RdapQuery, services: readonly Service[], options: ServerOptions): string[] {
  if (options.rir) return forRir(services, options.rir) ?? [];
  const lastPart = (separator: string): string => value.toLowerCase().slice(value.lastIndexOf(separator) + 1);
  switch (type) {
    case 'domain': {
      const unlisted = options.overrides ? UNLISTED_TLDS.get(lastPart('.')) : undefined;
      const listed = bestMatch(services, (key) => (`.${value}`.endsWith(`.${key}`) ? key.length : undefined));
      return listed ?? (unlisted ? [unlisted] : []);
    }
    case 'ip':
      return forNetwork(services, value) ?? [];
    case 'autnum':
      return forAsNumber(services, Number(value)) ?? [];
    case 'entity':
      return forTag(services, lastPart('-')) ?? forRir(services, rirOfHandle(value)) ?? [];
  }
}

export class NoServerError extends PermanentError {
  constructor(message: string) {
    super('NoRdapServer', message);
  }
}

/** The base URL to ask, HTTPS wherever there is a choice. */
export function chooseServer(query: RdapQuery, services: readonly Service[], options: ServerOptions): string {
  const urls = candidates(query, services, options);
  const url = urls.find((candidate) => /^https:/i.test(candidate)) ?? (options.allowHttp ? urls[0] : undefined);
  if (url !== undefined) return url;
  const label = labelOf(query);
  if (urls.length > 0)
    throw new NoServerError(
      `the RDAP server for ${label} has only plain HTTP; accept that with allowHttp (--allow-http)`,
    );
  throw new NoServerError(
    query.type === 'entity'
      ? `cannot tell the registry from the handle ${label}; name it with rir (--rir) or server (--server)`
      : `no RDAP server is known for ${label}; if there is one, name it with server (--server)`,
  );
}
