// From a spec to the record sets to ask for.
import { RECORD_TYPES, type DnsMonitorSpec, type RecordType } from '../../api/kinds/dns-monitor.ts';
import { messageOf, type Problem } from '../../base/errors.ts';
import { asciiName, parseServer } from '../../net/dns.ts';
import { fullName } from './names.ts';
import { SYNTAXES } from './values.ts';

const OWN_TYPES = RECORD_TYPES.filter((type) => type !== 'SRV' && type !== 'TLSA');
const USUAL: readonly { names: string[]; types: RecordType[] }[] = [
  {
    names: ['*', 'www', 'mail', 'smtp', 'imap', 'webmail', 'autodiscover', 'mta-sts', 'ftp', 'api', 'app', 'vpn'],
    types: ['A', 'AAAA', 'CNAME'],
  },
  { names: ['www'], types: ['HTTPS'] },
  { names: ['_dmarc', '_mta-sts', '_smtp._tls'], types: ['TXT'] },
  {
    names: ['_autodiscover._tcp', '_submission._tcp', '_imaps._tcp', '_sip._tls', '_xmpp-client._tcp'],
    types: ['SRV'],
  },
  { names: ['_443._tcp', '_25._tcp.mail'], types: ['TLSA'] },
];

export interface Watch {
  name: string;
  type: RecordType;
  /** A `mail` record is read for the SPF and DMARC checks alone. */
  origin: 'listed' | 'discovered' | 'mail';
  /** Asked for at every look, even while it does not exist. */
  always: boolean;
  rotating?: boolean;
  expected?: string[];
}

export interface Plan {
  domain: string;
  watches: Watch[];
  /** Where a DMARC record may be, nearest first. Empty if mail is not checked. */
  dmarcNames: string[];
  problems: Problem[];
}

export function keyOfRecord({ name, type }: { name: string; type: string }): string {
  return `${name} ${type}`;
}

function serverProblems(spec: DnsMonitorSpec): Problem[] {
  return (['nameservers', 'resolvers'] as const).flatMap((field) =>
    (spec[field] ?? []).flatMap((text, index) => {
      try {
        parseServer(text);
        return [];
      } catch (error) {
        return { path: ['spec', field, index], message: messageOf(error) };
      }
    }),
  );
}

function listedWatches({ records = [] }: DnsMonitorSpec, domain: string): Pick<Plan, 'watches' | 'problems'> {
  const watches: Watch[] = [];
  const problems: Problem[] = [];
  for (const [index, { type, rotating, expect, name: typed }] of records.entries()) {
    const path = ['spec', 'records', index];
    const name = fullName(typed, domain);
    const expected = expect?.flatMap((text, at) => {
      const value = SYNTAXES[type].read(text.trim());
      if (value === undefined)
        problems.push({
          path: [...path, 'expect', at],
          message: `write ${type} values like ${SYNTAXES[type].example}`,
        });
      return value ?? [];
    });
    if (name === undefined)
      problems.push({ path: [...path, 'name'], message: `must be @ or a name below ${domain}, such as www` });
    else if (watches.some((watch) => watch.name === name && watch.type === type))
      problems.push({ path, message: `${name} ${type} is listed twice; put all its values in one expect` });
    else watches.push({ name, type, origin: 'listed', always: true, rotating, expected });
  }
  return { watches, problems };
}

function candidates(domain: string): Watch[] {
  const own = OWN_TYPES.map((type): Watch => ({ name: domain, type, origin: 'discovered', always: true }));
  const usual = USUAL.flatMap(({ names, types }) =>
    names.flatMap((label) =>
      types.map((type): Watch => ({
        name: `${label}.${domain}`,
        type,
        origin: 'discovered',
        always: label === '_dmarc',
      })),
    ),
  );
  return [...own, ...usual];
}

/** A subdomain without a policy of its own falls under that of its registered domain. */
async function dmarcNamesOf(domain: string): Promise<string[]> {
  const { getDomain } = await import('tldts');
  const registered = getDomain(domain, { allowPrivateDomains: true }) ?? domain;
  return [...new Set([domain, registered])].map((name) => `_dmarc.${name}`);
}

export async function planFor(spec: DnsMonitorSpec): Promise<Plan> {
  const domain = asciiName(spec.domain);
  if (domain === undefined || domain.startsWith('*')) {
    const problem = { path: ['spec', 'domain'], message: 'must be a domain name such as example.com' };
    return { domain: '', watches: [], dmarcNames: [], problems: [problem] };
  }
  const listed = listedWatches(spec, domain);
  const dmarcNames = spec.checkMail ? await dmarcNamesOf(domain) : [];
  const all = [
    ...listed.watches,
    ...((spec.discover ?? !spec.records?.length) ? candidates(domain) : []),
    ...(spec.checkMail ? [domain, ...dmarcNames] : []).map((name): Watch => ({
      name,
      type: 'TXT',
      origin: 'mail',
      always: true,
    })),
  ];
  const keys = all.map(keyOfRecord);
  const watches = all.filter((watch, index) => keys.indexOf(keyOfRecord(watch)) === index && asciiName(watch.name));
  const problems = [...listed.problems, ...serverProblems(spec)];
  if (all.length === 0) problems.push({ path: ['spec', 'records'], message: 'list a record, or turn on discover' });
  return { domain, watches, dmarcNames, problems };
}
