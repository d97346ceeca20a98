import { z } from 'zod';
import { areas, duration, keyIn, suspend } from '../fields.ts';
import { defineKind, type ResourceOf } from '../resource.ts';

export const MAX_PROPOSALS = 50;
export const MAX_RECENT_ISSUANCES = 10;
export const MAX_NAMES_IN_STATUS = 10;

const names = (most: number): z.ZodArray<z.ZodString> => z.array(z.string().max(255)).max(most);
const proposes = (kind: string): z.ZodDefault<z.ZodBoolean> =>
  z.boolean().default(true).describe(`Propose names that no ${kind} of this namespace watches.`);

const spec = z.strictObject({
  domain: z.string().min(1).max(253).describe('The name to watch, such as example.com.'),
  match: z
    .enum(['wide', 'exact'])
    .default('wide')
    .describe('`wide` is the name and all below it. `exact` is the name alone. Both count wildcards that cover it.'),
  source: z
    .enum(['certspotter', 'logs'])
    .default('certspotter')
    .describe("`certspotter` polls Cert Spotter's API. `logs` tails the logs themselves, and needs --ct-tail."),
  tokenRef: keyIn('Secret', 'token').optional().describe('A Cert Spotter API key, for a higher rate limit.'),
  interval: duration('1s').default('1h').describe('How often to look. With `logs`, a match is handled at once.'),
  rateWindow: duration('1m').default('1h').describe('The span over which `rate.count` counts issuances; 7d at most.'),
  caa: z
    .strictObject({
      check: z.boolean().default(true).describe('Check each new issuance against the CAA records of its names.'),
      resolvers: z
        .array(z.string().min(1).max(260))
        .min(1)
        .max(4)
        .optional()
        .describe("Recursive resolvers to ask, as HOST or HOST:PORT. Without any, the operator's own."),
      issuers: z
        .array(
          z.strictObject({
            organization: z.string().min(1).max(200).describe("The O of the issuer's name, in any letter case."),
            domains: names(16).min(1).describe('The domains by which CAA records name this CA.'),
          }),
        )
        .max(32)
        .optional()
        .describe('CAs that the built-in table lacks or has wrong.'),
    })
    .prefault({})
    .describe('How to tell whether the CA was allowed to issue.'),
  propose: z
    .strictObject({ dns: proposes('DnsMonitor'), cert: proposes('CertMonitor') })
    .prefault({})
    .describe('Which names seen in certificates to list in status.'),
  notes: z.string().max(2000).optional().describe('Free text, which rules and messages can read.'),
  areas,
  suspend,
});

const time = z.string().max(40);

const status = z.object({
  issuances: z.int().describe('Unexpired issuances known, those of the baseline included.'),
  unauthorized: z.int().describe('How many of them the CAA records did not allow when they were found.'),
  lastIssuedAt: time.optional().describe('When the newest became valid.'),
  recent: z
    .array(
      z.object({
        names: names(MAX_NAMES_IN_STATUS).describe('Its first names that match.'),
        issuer: z.string().max(300).describe("The issuer's distinguished name."),
        serial: z.string().max(100).describe('The serial number, in decimal.'),
        notBefore: time.describe('The start of its validity.'),
        notAfter: time.describe('The end of its validity.'),
        caa: z.enum(['authorized', 'unauthorized', 'unknown']).describe('What the CAA records said when it was found.'),
        deployed: z.boolean().describe('Whether a CertMonitor of this namespace sees it being served.'),
      }),
    )
    .max(MAX_RECENT_ISSUANCES)
    .describe('The newest issuances.'),
  proposed: z
    .object({
      dns: names(MAX_PROPOSALS).describe('Names that no DnsMonitor of this namespace watches.'),
      cert: names(MAX_PROPOSALS).describe('Names that no CertMonitor of this namespace watches.'),
    })
    .describe('Names from unexpired certificates that may be worth a monitor, newest first.'),
});

export const CtMonitor = defineKind({
  kind: 'CtMonitor',
  plural: 'ctmonitors',
  shortNames: ['ctmon'],
  sharded: true,
  description: 'Watches the Certificate Transparency logs for certificates issued for a domain.',
  spec,
  status,
  columns: [
    { name: 'Domain', type: 'string', jsonPath: '.spec.domain' },
    { name: 'Match', type: 'string', jsonPath: '.spec.match' },
    { name: 'Issuances', type: 'integer', jsonPath: '.status.issuances' },
    { name: 'Last issued', type: 'date', jsonPath: '.status.lastIssuedAt' },
    { name: 'Source', type: 'string', jsonPath: '.spec.source', priority: 1 },
  ],
});

export type CtMonitorSpec = z.output<typeof spec>;
export type CtMonitorStatus = z.output<typeof status>;
export type CtMonitorResource = ResourceOf<typeof CtMonitor>;
