import { isIP } from 'node:net';
import { baseUrl, integer, list, withDefault, type Flag } from './flag.ts';

function isAddressAndPort(text: string): boolean {
  const [, address = text, port = 53] = /^\[(.+)\](?::(\d+))?$/.exec(text) ?? /^([^:]+):(\d+)$/.exec(text) ?? [];
  return isIP(address) !== 0 && Number(port) >= 1 && Number(port) <= 65_535;
}

const resolvers = list('addresses', "recursive DNS resolvers for monitors, as IP[:PORT]; without any, the system's");

export const domainsFlags = {
  dnsResolvers: {
    ...resolvers,
    parse(text) {
      const servers = resolvers.parse(text);
      if (!servers.every(isAddressAndPort))
        throw new RangeError('must be IP addresses, such as 192.0.2.53 or [2001:db8::1]:5353');
      return servers;
    },
  } satisfies Flag<string[]>,
  rdapBootstrapUrl: withDefault(
    'url',
    "base URL of IANA's RDAP bootstrap files",
    'https://data.iana.org/rdap',
    baseUrl,
  ),
  rdapRate: withDefault('number', 'most requests a minute to one RDAP server', '60', integer(1, 60_000)),
};
