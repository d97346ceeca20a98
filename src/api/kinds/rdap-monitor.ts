import { z } from 'zod';
import { areas, atMostOneOf, duration, httpUrl, suspend } from '../fields.ts';
import { defineKind } from '../resource.ts';

export const RDAP_OBJECT_TYPES = ['domain', 'ip', 'autnum', 'entity'] as const;
export const RIRS = ['afrinic', 'apnic', 'arin', 'lacnic', 'ripe'] as const;

export type RdapObjectType = (typeof RDAP_OBJECT_TYPES)[number];
export type Rir = (typeof RIRS)[number];

const spec = atMostOneOf(
  z.strictObject({
    query: z
      .string()
      .min(1)
      .max(255)
      .describe('A domain, an IP address or prefix, an AS number such as AS64496, or an entity handle.'),
    type: z
      .enum(RDAP_OBJECT_TYPES)
      .optional()
      .describe('What the query is. Unless set it is guessed, and a subdomain is cut to its registered name.'),
    server: httpUrl.optional().describe('The base URL of the RDAP server to ask, instead of the one that IANA lists.'),
    rir: z.enum(RIRS).optional().describe('The regional registry to ask, for a handle that does not give it away.'),
    overrides: z
      .boolean()
      .default(true)
      .describe('For a TLD that IANA does not list, such as de or io, use the built-in table of servers.'),
    followRelated: z
      .boolean()
      .default(true)
      .describe("Also ask the registrar's server, which alone has the contacts of com and net domains."),
    allowHttp: z.boolean().default(false).describe('Accept servers without TLS. An http:// `server` implies it.'),
    allowWeakTls: z
      .boolean()
      .default(false)
      .describe('Accept old TLS versions and weak ciphers. The certificate is still verified.'),
    interval: duration('1s').default('6h').describe('How often to look. Registries block clients that ask too often.'),
    notes: z.string().max(2000).optional().describe('Free text, which rules and messages can read.'),
    areas,
    suspend,
  }),
  ['server', 'rir'],
);

const text = z.string().max(1000);
const texts = z.array(text).max(100);

const status = z.object({
  name: text.describe('What is looked up: the registered name in ASCII, an address, an AS number or a handle.'),
  type: z.enum(RDAP_OBJECT_TYPES).describe('What the query was taken for.'),
  server: text.optional().describe('The host that gave the latest good answer.'),
  registrar: text.optional().describe("The registrar's name."),
  registeredAt: text.optional().describe('When it was registered.'),
  expiresAt: text.optional().describe('When the registration ends. Absent if no date is published.'),
  registrarExpiresAt: text.optional().describe("When it ends by the registrar's own record."),
  nameservers: texts.optional().describe("The domain's name servers."),
  statuses: texts.optional().describe('Its states at the registry, such as `client transfer prohibited`.'),
  dnssec: z.boolean().optional().describe("Whether the domain's delegation is signed."),
  conformance: texts.optional().describe('The standards and extensions that the server claims to follow.'),
  registrarError: text.optional().describe("Why the registrar's answer could not be had. Its last one is kept."),
});

export const RdapMonitor = defineKind({
  kind: 'RdapMonitor',
  plural: 'rdapmonitors',
  shortNames: ['rdapmon'],
  sharded: true,
  description: 'Watches the registration of a domain, network, AS number or entity for expiry and for changes.',
  spec,
  status,
  columns: [
    { name: 'Query', type: 'string', jsonPath: '.spec.query' },
    { name: 'Expires', type: 'string', jsonPath: '.status.expiresAt' },
    { name: 'Registrar', type: 'string', jsonPath: '.status.registrar', priority: 1 },
    { name: 'Server', type: 'string', jsonPath: '.status.server', priority: 1 },
  ],
});

export type RdapMonitorSpec = z.output<typeof spec>;
export type RdapMonitorStatus = z.output<typeof status>;
