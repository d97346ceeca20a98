import { lookup as systemLookup } from 'node:dns/promises';
import { isIP, type LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';
import { codeOf, PermanentError, TransientError } from '../base/errors.ts';

type Address = ipaddr.IPv4 | ipaddr.IPv6;
export type Network = [Address, number];

export interface AddressPolicy {
  allow: readonly Network[];
  deny: readonly Network[];
}

export class AddressRefusedError extends PermanentError {
  constructor(address: string, why: string) {
    super('AddressRefused', `${address} is ${why}; the operator may reach it only if --allow-networks lists it`);
  }
}

export function parseNetwork(text: string): Network {
  const [address = '', bits] = text.split('/');
  const cidr = bits === undefined ? `${address}/${isIP(address) === 4 ? 32 : 128}` : text;
  if (!isIP(address) || !ipaddr.isValidCIDR(cidr))
    throw new RangeError(`"${text}" is not a network; write it like 127.0.0.0/8 or ::1/128`);
  return ipaddr.parseCIDR(cidr);
}

const METADATA = 'a cloud metadata address';
const REFUSED = Object.entries({
  '127.0.0.0/8': 'a loopback address',
  '::1/128': 'a loopback address',
  '0.0.0.0/8': 'an unspecified address',
  '::/96': 'an unspecified address',
  '169.254.0.0/16': 'a link-local address',
  'fe80::/10': 'a link-local address',
  '224.0.0.0/3': 'a multicast or reserved address',
  'ff00::/8': 'a multicast address',
  'fd00:ec2::/32': METADATA,
  'fd20:ce::254/128': METADATA,
  '100.100.100.200/32': METADATA,
  '168.63.129.16/32': METADATA,
}).map(([network, why]) => ({ network: parseNetwork(network), why }));

// An IPv4 address can hide in an IPv6 one, at this offset in bytes.
const EMBEDDED_IPV4_OFFSET: Readonly<Record<string, number>> = { ipv4Mapped: 12, rfc6145: 12, rfc6052: 12, '6to4': 2 };

function unwrap(address: Address): Address {
  const offset = EMBEDDED_IPV4_OFFSET[address.range()];
  return offset === undefined ? address : ipaddr.fromByteArray(address.toByteArray().slice(offset, offset + 4));
}

/** Why the address may not be dialled, or undefined if it may. */
export function refusalOf(text: string, policy: AddressPolicy): string | undefined {
  if (!isIP(text)) return 'not an IP address';
  const [bare = ''] = text.split('%');
  const address = unwrap(ipaddr.parse(bare));
  const holds = ([base, bits]: Network): boolean => base.kind() === address.kind() && address.match(base, bits);
  if (policy.allow.some(holds)) return undefined;
  if (policy.deny.some(holds)) return 'within --deny-networks';
  return REFUSED.find(({ network }) => holds(network))?.why;
}

export type Resolver = (host: string) => Promise<string[]>;

async function resolveWithSystem(host: string): Promise<string[]> {
  return (await systemLookup(host, { all: true })).map(({ address }) => address);
}

/** Every address that a user chooses passes through here: resolve, check, then dial the checked address. */
export class AddressGuard {
  readonly #policy: AddressPolicy;
  readonly #resolver: Resolver;

  constructor(policy: AddressPolicy, resolver: Resolver = resolveWithSystem) {
    this.#policy = policy;
    this.#resolver = resolver;
  }

  check(address: string): void {
    const why = refusalOf(address, this.#policy);
    if (why) throw new AddressRefusedError(address, why);
  }

  /** Every address of a name, unchecked, for callers that report on each by itself. */
  async addressesOf(host: string): Promise<string[]> {
    const bare = host.replace(/^\[(.*)\]$/, '$1');
    if (isIP(bare)) return [bare];
    try {
      return [...new Set(await this.#resolver(bare))];
    } catch (cause) {
      throw new TransientError('NameNotResolved', `cannot resolve ${bare} (${codeOf(cause) ?? 'no answer'})`, {
        cause,
      });
    }
  }

  /** The addresses of a name that may be dialled. Throws if there are none. */
  async resolve(host: string): Promise<[string, ...string[]]> {
    const addresses = await this.addressesOf(host);
    const [first, ...rest] = addresses.filter((address) => !refusalOf(address, this.#policy));
    if (first !== undefined) return [first, ...rest];
    for (const address of addresses) this.check(address);
    throw new TransientError('NameNotResolved', `${host} has no address`);
  }

  /** For the `lookup` option of sockets. Node skips it for an IP literal, so `check` those first. */
  readonly lookup: LookupFunction = (host, options, callback) => {
    this.resolve(host).then(
      (addresses) => {
        if (options.all)
          callback(
            null,
            addresses.map((address) => ({ address, family: isIP(address) })),
          );
        else callback(null, addresses[0], isIP(addresses[0]));
      },
      (error: unknown) => callback(error as Error, ''),
    );
  };
}

/** For commands in which the person at the keyboard chooses the address, with their own network access. */
export function unrestrictedGuard(): AddressGuard {
  return new AddressGuard({ allow: ['0.0.0.0/0', '::/0'].map(parseNetwork), deny: [] });
}
