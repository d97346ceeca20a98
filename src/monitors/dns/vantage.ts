// Who is asked for each record during one look.
import { isIP } from 'node:net';
import type { DnsMonitorSpec, RecordType } from '../../api/kinds/dns-monitor.ts';
import { TransientError } from '../../base/errors.ts';
import { formatServer, type DnsClient, type DnsReply, type DnsServer } from '../../net/dns.ts';
import { isWithin, parentOf } from './names.ts';
import type { Watch } from './plan.ts';
import { formatValue } from './values.ts';

const MAX_NAME_SERVERS = 4;
const MAX_RECORD_SET_BYTES = 32 * 1024;

/** `reason` is the word that users see as the query status: a response code, or one of ours in the same style. */
export class QueryError extends TransientError {}

export interface Reading {
  /** NODATA is a name that exists without records of this type. */
  status: 'NOERROR' | 'NODATA' | 'NXDOMAIN';
  values: string[];
  /** Only from an authoritative server, since a cache counts it down. */
  ttl?: number;
}

function isReferral({ conclusive, rcode, authorities }: DnsReply): boolean {
  return !conclusive && rcode === 'NOERROR' && authorities.some(({ type }) => type === 'NS');
}

function isAlias({ answers }: DnsReply): boolean {
  return answers.some(({ type }) => type === 'CNAME');
}

function conclusive(reply: DnsReply): DnsReply {
  if (reply.conclusive) return reply;
  const server = formatServer(reply.server);
  throw reply.rcode === 'NOERROR' || reply.rcode === 'NXDOMAIN'
    ? new QueryError('NOTAUTH', `${server} does not answer for it with authority`)
    : new QueryError(reply.rcode, `${server} answered ${reply.rcode}`);
}

function readingOf({ rcode, records }: DnsReply, isAuthoritative: boolean): Reading {
  const values = [...new Set(records.map(formatValue))].sort();
  if (values.join().length > MAX_RECORD_SET_BYTES)
    throw new QueryError('TOOLARGE', `its values are over the limit of ${MAX_RECORD_SET_BYTES / 1024} KiB`);
  if (values.length === 0) return { status: rcode === 'NXDOMAIN' ? 'NXDOMAIN' : 'NODATA', values };
  const ttls = records.map((record) => ('ttl' in record ? (record.ttl ?? 0) : 0));
  return { status: 'NOERROR', values, ttl: isAuthoritative ? Math.min(...ttls) : undefined };
}

export type VantageOptions = Pick<DnsMonitorSpec, 'nameservers' | 'resolvers'> & {
  domain: string;
  /** On which the hosts in NS records listen. */
  port: number;
  signal: AbortSignal;
};

export class Vantage {
  readonly #dns: DnsClient;
  readonly #options: VantageOptions;
  readonly #serversByName = new Map<string, Promise<DnsServer[]>>();
  #resolvers: Promise<DnsServer[]> | undefined;

  constructor(dns: DnsClient, options: VantageOptions) {
    this.#dns = dns;
    this.#options = options;
  }

  /** Returns the server that answers for the domain. Throws if none does, or if the domain does not exist. */
  async probe(): Promise<string> {
    const { domain, resolvers } = this.#options;
    const reply = await (resolvers ? this.#askResolvers(domain, 'SOA') : this.#askServersOf(domain, domain, 'SOA'));
    this.#assertExists(reply);
    return formatServer(reply.server);
  }

  async read({ name, type, origin }: Watch): Promise<Reading> {
    const isAuthoritative = !this.#options.resolvers && isWithin(name, this.#options.domain);
    const reply = conclusive(await (isAuthoritative ? this.#askAuthority(name, type) : this.#askResolvers(name, type)));
    if (type === 'CNAME' || !isAlias(reply)) return readingOf(reply, isAuthoritative);
    // Discovery watches the alias itself. What lies behind it is someone else's to change, mail policies apart.
    if (origin === 'discovered' && type !== 'TXT') return { status: 'NODATA', values: [] };
    const leavesZone =
      isAuthoritative && reply.records.length === 0 && !reply.authorities.some((it) => it.type === 'SOA');
    return leavesZone
      ? readingOf(conclusive(await this.#askResolvers(name, type)), false)
      : readingOf(reply, isAuthoritative);
  }

  #assertExists(reply: DnsReply): void {
    if (reply.conclusive && reply.rcode === 'NXDOMAIN' && !isAlias(reply))
      throw new QueryError('NXDOMAIN', `${formatServer(reply.server)} answered NXDOMAIN`);
  }

  async #askAuthority(name: string, type: RecordType): Promise<DnsReply> {
    const { domain, nameservers } = this.#options;
    // A DS record lives in the zone above its name.
    const holder = type === 'DS' ? parentOf(name) : name;
    const reply = await this.#askServersOf(isWithin(holder, domain) ? domain : holder, name, type);
    return isReferral(reply) && !nameservers ? this.#askServersOf(holder, name, type) : reply;
  }

  async #askServersOf(holder: string, name: string, type: RecordType): Promise<DnsReply> {
    return this.#ask(await this.#serversOf(holder), { name, type, recursive: false });
  }

  async #askResolvers(name: string, type: RecordType): Promise<DnsReply> {
    this.#resolvers ??= this.#dns.resolvers(this.#options.resolvers);
    return this.#ask(await this.#resolvers, { name, type, recursive: true });
  }

  /** The server that answered moves to the front, so that a dead one costs one wait and not one for each record. */
  async #ask(
    servers: DnsServer[],
    question: { name: string; type: RecordType; recursive: boolean },
  ): Promise<DnsReply> {
    const reply = await this.#dns.query(servers, { ...question, signal: this.#options.signal });
    servers.unshift(...servers.splice(servers.indexOf(reply.server), 1));
    return reply;
  }

  #serversOf(name: string): Promise<DnsServer[]> {
    const { nameservers } = this.#options;
    const servers =
      this.#serversByName.get(name) ?? (nameservers ? this.#dns.servers(nameservers) : this.#findServers(name));
    this.#serversByName.set(name, servers);
    return servers;
  }

  /** Climbs to the nearest name that has NS records. */
  async #findServers(name: string): Promise<DnsServer[]> {
    if (name === '') throw new QueryError('NOSERVERS', 'no zone above it has NS records');
    const reply = conclusive(await this.#askResolvers(name, 'NS'));
    if (name === this.#options.domain) this.#assertExists(reply);
    if (reply.records.length === 0 || isAlias(reply)) return this.#serversOf(parentOf(name));

    // Always the same order, so that a secondary that lags does not look like a change and its reversal.
    const hosts = reply.records.map(formatValue).sort().slice(0, MAX_NAME_SERVERS);
    const replies = await Promise.allSettled(
      hosts.flatMap((host) => [this.#askResolvers(host, 'A'), this.#askResolvers(host, 'AAAA')]),
    );
    const addresses = replies.flatMap((result) =>
      result.status === 'fulfilled' ? result.value.records.map(formatValue).filter(isIP).sort().slice(0, 1) : [],
    );
    if (addresses.length === 0) throw new QueryError('NOSERVERS', `no name server of ${name} has an address`);
    return this.#dns.servers(addresses.map((address) => formatServer({ address, port: this.#options.port })));
  }
}
