import type { FastifyRequest } from 'fastify';
import ipaddr from 'ipaddr.js';

/** Tells clients apart, for rate limits. An IPv6 host has a whole /64 to choose its address from. */
export function clientOf({ ip }: FastifyRequest): string {
  if (!ipaddr.isValid(ip)) return 'unknown';
  const address = ipaddr.process(ip);
  return address instanceof ipaddr.IPv6 ? address.parts.slice(0, 4).join(':') : address.toString();
}
