// What is known of registries beyond IANA's files.
import type { Rir } from '../../api/kinds/rdap-monitor.ts';

export const RIR_SERVERS: Readonly<Record<Rir, string>> = {
  afrinic: 'https://rdap.afrinic.net/rdap/',
  apnic: 'https://rdap.apnic.net/',
  arin: 'https://rdap.arin.net/registry/',
  lacnic: 'https://rdap.lacnic.net/rdap/',
  ripe: 'https://rdap.db.ripe.net/',
};

const RIR_MARKS = new Map<string, Rir>([
  ...(Object.keys(RIR_SERVERS) as Rir[]).map((rir) => [rir, rir] as const),
  ['ap', 'apnic'],
]);

/** Servers that work although IANA does not list them. An entry of IANA's always comes first. */
export const UNLISTED_TLDS: ReadonlyMap<string, string> = new Map([
  ['bh', 'https://rdap.centralnic.com/bh/'],
  ['ch', 'https://rdap.nic.ch/'],
  ['co', 'https://rdap.registry.co/co/'],
  ['de', 'https://rdap.denic.de/'],
  ['gl', 'https://rdap.centralnic.com/gl/'],
  ['li', 'https://rdap.nic.li/'],
  ['my', 'https://rdap.mynic.my/rdap/'],
  ['us', 'https://rdap.nic.us/'],
  ...['ac', 'ag', 'bz', 'io', 'lc', 'me', 'mn', 'pr', 'sc', 'sh', 'vc'].map(
    (tld) => [tld, 'https://rdap.identitydigital.services/rdap/'] as const,
  ),
]);

/** From a mark at either end of a handle, as in `AR302-AP` or `RIPE-NCC-MNT`. */
export function rirOfHandle(handle: string): Rir | undefined {
  const parts = handle.toLowerCase().split('-');
  return RIR_MARKS.get(parts.at(-1) ?? '') ?? RIR_MARKS.get(parts[0] ?? '');
}

/** Empty for any other server. */
export function rirOfUrl(url: string): string {
  const host = URL.canParse(url) ? new URL(url).hostname : '';
  return Object.keys(RIR_SERVERS).find((rir) => host.endsWith(`.${rir}.net`)) ?? '';
}
