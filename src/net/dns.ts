// A wire-format DNS client, since node:dns cannot ask for DS, DNSKEY, TLSA or HTTPS and hides TTLs and flags.
import { randomInt } from 'node:crypto';
import { getServers } from 'node:dns';
import { isIP, isIPv6 } from 'node:net';
import { domainToASCII } from 'node:url';
import packet, { type Answer, type DecodedPacket, type RecordType } from 'dns-packet';
import { withDeadline } from '../base/async.ts';
import type { Clock } from '../base/clock.ts';
import { codeOf, messageOf, PermanentError, TransientError } from '../base/errors.ts';
import { exchangeTcp, exchangeUdp, type DnsServer } from './dns-transport.ts';
import type { AddressGuard } from './guard.ts';

export type { DnsServer };

export const DNS_PORT = 53;
const ATTEMPT_TIMEOUT_MS = 2000;
const ROUNDS = 2;
// Fits any path's MTU, so that no reply is fragmented.
const UDP_PAYLOAD_BYTES = 1232;
const HEADER_BYTES = 12;
const MAX_ALIASES = 8;

export type QueryType = RecordType | 'HTTPS';

export interface DnsQuestion {
  /** As `asciiName` gives it. */
  name: string;
  type: QueryType;
  /** False for an authoritative server, whose reply then counts only if it has authority. True unless set. */
  recursive?: boolean;
  signal?: AbortSignal;
}

export interface DnsReply {
  server: DnsServer;
  /** `NOERROR`, `NXDOMAIN`, `SERVFAIL`, `REFUSED` and so on. */
  rcode: string;
  /** NOERROR or NXDOMAIN, from a server that is in a position to know. Any other reply says nothing of the name. */
  conclusive: boolean;
  /** The records of the asked type, at the end of any CNAMEs. */
  records: Answer[];
  answers: Answer[];
  authorities: Answer[];
}

/** In lower case and A-labels, without the final dot. Undefined unless it is a domain name; `_` and `*.` may occur. */
export function asciiName(text: string): string | undefined {
  // The URL parser would cut the name at these characters.
  if (/[\s/\\?#%:@]/.test(text.trim())) return undefined;
  const name = domainToASCII(text.trim()).replace(/\.$/, '');
  const isName = /^(\*\.)?([\w-]{1,63}\.)*(?!\d+$)[\w-]{1,63}$/.test(name);
  return isName && name.length <= 253 ? name : undefined;
}

/** Reads `host`, `host:port`, an IPv6 address, or `[address]:port`. */
export function parseServer(text: string): { host: string; port: number } {
  if (isIP(text)) return { host: text, port: DNS_PORT };
  const [, bracketed, bare = '', port = DNS_PORT] = /^(?:\[(.+)\]|([^:]+))(?::(\d{1,5}))?$/.exec(text) ?? [];
  const host = isIP(bracketed ?? bare) ? (bracketed ?? bare) : asciiName(bare);
  if (host === undefined || Number(port) < 1 || Number(port) > 65_535)
    throw new PermanentError('BadDnsServer', 'write a DNS server like 192.0.2.53, ns1.example.com or [2001:db8::1]:53');
  return { host, port: Number(port) };
}

export function formatServer({ address, port }: DnsServer): string {
  if (port === DNS_PORT) return address;
  return isIPv6(address) ? `[${address}]:${port}` : `${address}:${port}`;
}

// dns-packet knows HTTPS only by its number.
function wireType(type: QueryType): RecordType {
  return type === 'HTTPS' ? ('UNKNOWN_65' as RecordType) : type;
}

function encodeQuery({ name, type, recursive = true }: DnsQuestion, edns: boolean): Buffer {
  return packet.encode({
    type: 'query',
    id: randomInt(2 ** 16),
    flags: recursive ? packet.RECURSION_DESIRED : 0,
    questions: [{ name, type: wireType(type) }],
    additionals: edns ? [{ type: 'OPT', name: '.', udpPayloadSize: UDP_PAYLOAD_BYTES } as Answer] : [],
  });
}

/** A reply repeats the id and the question. Only one that reports an error may leave the question out. */
function isReplyTo(query: Buffer, bytes: Buffer): boolean {
  if (bytes.length < HEADER_BYTES || bytes.readUInt16BE() !== query.readUInt16BE()) return false;
  if (bytes.readUInt8(2) < 0x80) return false;
  if (bytes.readUInt16BE(4) === 0) return ![0, 3].includes(bytes.readUInt8(3) & 0x0f);
  const end = query.indexOf(0, HEADER_BYTES) + 5;
  const questionIn = (message: Buffer): string => message.toString('latin1', HEADER_BYTES, end).toLowerCase();
  return questionIn(bytes) === questionIn(query);
}

function recordsFor({ name, type }: DnsQuestion, answers: readonly Answer[]): Answer[] {
  let owner = name;
  for (let aliases = 0; aliases <= MAX_ALIASES; aliases++) {
    const owned = answers.filter((answer) => answer.name.toLowerCase() === owner);
    const alias = owned.find((answer) => answer.type === 'CNAME');
    if (type === 'CNAME' || alias?.type !== 'CNAME') return owned.filter((answer) => answer.type === wireType(type));
    owner = alias.data.toLowerCase();
  }
  return [];
}

export function readReply(bytes: Buffer, question: DnsQuestion, server: DnsServer): DnsReply {
  let message;
  try {
    message = packet.decode(bytes) as DecodedPacket & { rcode: string };
  } catch (cause) {
    throw new TransientError('BadDnsReply', 'the reply is not a DNS message', { cause });
  }
  const { rcode, answers = [], authorities = [] } = message;
  const knows = message.flag_aa || ((question.recursive ?? true) && message.flag_ra);
  const conclusive = knows && (rcode === 'NOERROR' || rcode === 'NXDOMAIN');
  return { server, rcode, conclusive, records: recordsFor(question, answers), answers, authorities };
}

export class DnsClient {
  readonly #guard: AddressGuard;
  readonly #clock: Clock;
  readonly #ownResolvers: readonly string[];

  /** `ownResolvers` are the operator's, as `IP[:port]`, and are trusted. With none, the system's are used. */
  constructor(guard: AddressGuard, clock: Clock, ownResolvers: readonly string[]) {
    this.#guard = guard;
    this.#clock = clock;
    this.#ownResolvers = ownResolvers;
  }

  /** The addresses of servers that a user or an NS record chose, behind the guard. Throws if none may be dialled. */
  async servers(chosen: readonly string[]): Promise<DnsServer[]> {
    const results = await Promise.allSettled(
      chosen.map(async (text) => {
        const { host, port } = parseServer(text);
        return (await this.#guard.resolve(host)).map((address) => ({ address, port }));
      }),
    );
    const servers = results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
    const [first] = results;
    if (servers.length === 0 && first?.status === 'rejected') throw first.reason;
    // Many clusters have no route for IPv6.
    return servers.sort((a, b) => isIP(a.address) - isIP(b.address));
  }

  /** The resolvers that a user chose, or else the operator's own. */
  async resolvers(chosen?: readonly string[]): Promise<DnsServer[]> {
    if (chosen?.length) return this.servers(chosen);
    const own = this.#ownResolvers.length > 0 ? this.#ownResolvers : getServers();
    return own.map(parseServer).map(({ host, port }) => ({ address: host, port }));
  }

  /**
   * Asks each server in turn until a reply is conclusive, and the silent ones once more. Failing that it returns
   * the first reply, such as a SERVFAIL, and throws only if there was none.
   */
  async query(servers: readonly DnsServer[], question: DnsQuestion): Promise<DnsReply> {
    const replies = new Map<DnsServer, DnsReply>();
    let failure: TransientError | undefined;
    for (const server of Array.from({ length: ROUNDS }, () => servers).flat()) {
      if (replies.has(server)) continue;
      try {
        const reply = await this.#ask(server, question);
        if (reply.conclusive) return reply;
        replies.set(server, reply);
      } catch (cause) {
        question.signal?.throwIfAborted();
        const isTimeout = codeOf(cause) === 'ABORT_ERR';
        const why = isTimeout ? 'timed out' : (codeOf(cause) ?? messageOf(cause));
        const message = `no answer from the DNS server ${formatServer(server)}: ${why}`;
        failure ??= new TransientError(isTimeout ? 'Timeout' : 'Unreachable', message, { cause });
      }
    }
    const [reply] = replies.values();
    if (reply) return reply;
    throw failure ?? new TransientError('Unreachable', 'there is no DNS server to ask; set --dns-resolvers');
  }

  async #ask(server: DnsServer, question: DnsQuestion, edns = true): Promise<DnsReply> {
    const limit = { clock: this.#clock, timeoutMs: ATTEMPT_TIMEOUT_MS, signal: question.signal };
    const query = encodeQuery(question, edns);
    const isReply = (bytes: Buffer): boolean => isReplyTo(query, bytes);
    let bytes = await withDeadline(limit, (signal) => exchangeUdp(server, query, isReply, signal));
    if (bytes.readUInt16BE(2) & packet.TRUNCATED_RESPONSE) {
      bytes = await withDeadline(limit, (signal) => exchangeTcp(server, query, signal));
      if (!isReply(bytes)) throw new Error('the reply is to another question');
    }
    const reply = readReply(bytes, question, server);
    return edns && reply.rcode === 'FORMERR' ? this.#ask(server, question, false) : reply;
  }
}
