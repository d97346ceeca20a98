// Which names a certificate covers, and which its issuers allow it.
import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import type { Certificate, Names } from './certificate.ts';

/** As browsers do: by alternative names alone, with a wildcard standing for exactly one whole label (RFC 9525). */
export function matchesHost({ names }: Pick<Certificate, 'names'>, host: string): boolean {
  if (isIP(host)) return names.ip.some((ip) => ip.equals(Buffer.from(ipaddr.parse(host).toByteArray())));
  const [, ...parent] = host.split('.');
  return names.dns.includes(host) || (parent.length > 1 && names.dns.includes(['*', ...parent].join('.')));
}

function isUnder(name: string, base: string): boolean {
  return base === '' || name === base || name.endsWith(base.startsWith('.') ? base : `.${base}`);
}

function isInNetwork(ip: Buffer, network: Buffer): boolean {
  const agrees = (byte: number, at: number): boolean =>
    ((byte ^ network.readUInt8(at)) & network.readUInt8(ip.length + at)) === 0;
  return network.length === 2 * ip.length && ip.every(agrees);
}

/** Whether an authority's name constraints allow all of the names. */
export function allows({ permitted, excluded }: Pick<Certificate, 'permitted' | 'excluded'>, names: Names): boolean {
  const holds = <T>(all: T[], yes: T[], no: T[], isWithin: (name: T, base: T) => boolean): boolean =>
    all.every(
      (name) =>
        (yes.length === 0 || yes.some((base) => isWithin(name, base))) && !no.some((base) => isWithin(name, base)),
    );
  return (
    holds(names.dns, permitted.dns, excluded.dns, isUnder) && holds(names.ip, permitted.ip, excluded.ip, isInNetwork)
  );
}
