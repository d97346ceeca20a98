import { z } from 'zod';
import { areas, atMostOneOf, duration, suspend } from '../fields.ts';
import { defineKind } from '../resource.ts';

export const RECORD_TYPES = [
  'A',
  'AAAA',
  'CNAME',
  'MX',
  'NS',
  'TXT',
  'CAA',
  'SOA',
  'SRV',
  'DS',
  'DNSKEY',
  'TLSA',
  'HTTPS',
] as const;
export type RecordType = (typeof RECORD_TYPES)[number];

const MAX_LISTED_RECORDS = 100;
export const MAX_RECORDS_IN_STATUS = 200;
export const MAX_VALUES_IN_STATUS = 10;
export const MAX_VALUE_LENGTH_IN_STATUS = 255;

const servers = z.array(z.string().min(1).max(260)).min(1).max(8).optional();

const record = z.strictObject({
  name: z
    .string()
    .min(1)
    .max(254)
    .default('@')
    .describe('`@` for the domain itself, or a name below it, in full or like `www` and `_sip._tcp`.'),
  type: z.enum(RECORD_TYPES).describe('The record type.'),
  expect: z
    .array(z.string().min(1).max(4096))
    .max(64)
    .optional()
    .describe('The values it must have, in any order, as `dig +short` prints them. A and AAAA also take networks.'),
  rotating: z
    .boolean()
    .default(false)
    .describe('Its values are drawn from a pool, as at a CDN, so only whether it has any counts as a change.'),
});

const spec = atMostOneOf(
  z.strictObject({
    domain: z.string().min(1).max(254).describe('The domain to watch, such as example.com.'),
    records: z.array(record).max(MAX_LISTED_RECORDS).optional().describe('Record sets to watch.'),
    discover: z
      .boolean()
      .optional()
      .describe("Also watch the domain's own records and those of usual hosts. On unless `records` lists any."),
    nameservers: servers.describe(
      "Authoritative servers to ask, as HOST or HOST:PORT, instead of the zone's NS hosts.",
    ),
    resolvers: servers.describe('Recursive resolvers to ask instead of authoritative servers, as HOST or HOST:PORT.'),
    checkMail: z.boolean().default(true).describe('Report a missing SPF or DMARC record.'),
    compareTtl: z.boolean().default(true).describe('Count a new TTL as a change. TTLs from resolvers never count.'),
    compareSerial: z.boolean().default(false).describe('Count a new SOA serial as a change.'),
    interval: duration('1s').default('15m').describe('How often to look.'),
    notes: z.string().max(2000).optional().describe('Free text, which rules and messages can read.'),
    areas,
    suspend,
  }),
  ['nameservers', 'resolvers'],
);

const presence = z.enum(['present', 'missing']).optional();

const status = z.object({
  watched: z.int().describe('How many record sets are watched.'),
  records: z
    .array(
      z.object({
        name: z.string().max(253).describe('The full name.'),
        type: z.enum(RECORD_TYPES).describe('The record type.'),
        origin: z.enum(['listed', 'discovered']).describe('Whether the spec lists it or the monitor found it.'),
        result: z.string().max(32).describe('NOERROR, NODATA, NXDOMAIN, or why the look-up failed, such as SERVFAIL.'),
        values: z
          .array(z.string().max(MAX_VALUE_LENGTH_IN_STATUS))
          .max(MAX_VALUES_IN_STATUS)
          .describe('The first of its last known values. Empty for a rotating pool.'),
        rotating: z.boolean().optional().describe('Its values are drawn from a pool.'),
        asExpected: z.boolean().optional().describe('Whether it has the values in `expect`.'),
      }),
    )
    .max(MAX_RECORDS_IN_STATUS)
    .describe('The record sets that are watched.'),
  spf: presence.describe('Whether the domain has an SPF record. Absent if unknown or not checked.'),
  dmarc: presence.describe('Whether a DMARC record covers the domain. Absent if unknown or not checked.'),
});

export const DnsMonitor = defineKind({
  kind: 'DnsMonitor',
  plural: 'dnsmonitors',
  shortNames: ['dnsmon'],
  sharded: true,
  description: "Watches a domain's DNS records for changes, unexpected values and missing mail policies.",
  spec,
  status,
  columns: [
    { name: 'Domain', type: 'string', jsonPath: '.spec.domain' },
    { name: 'Records', type: 'integer', jsonPath: '.status.watched' },
    { name: 'SPF', type: 'string', jsonPath: '.status.spf', priority: 1 },
    { name: 'DMARC', type: 'string', jsonPath: '.status.dmarc', priority: 1 },
  ],
});

export type DnsMonitorSpec = z.output<typeof spec>;
export type DnsMonitorStatus = z.output<typeof status>;
