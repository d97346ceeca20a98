// Whether CAA records allow a CA to issue for a set of names, by RFC 8659.
import { Semaphore } from '../../base/async.ts';
import { messageOf } from '../../base/errors.ts';
import { asciiName, type DnsClient, type DnsServer } from '../../net/dns.ts';

export const MAX_NAMES_CHECKED = 250;
const PARALLEL_QUERIES = 8;
const CRITICAL = 128;
const KNOWN_TAGS = ['issue', 'issuewild', 'iodef', 'issuemail', 'issuevmc', 'contactemail', 'contactphone'];

export interface CaaVerdict {
  status: 'authorized' | 'unauthorized' | 'unknown';
  reason: string;
}

export interface CaaRecord {
  flags?: number;
  tag: string;
  value: string;
}

/** The records at exactly this name, after any CNAMEs. Throws if that cannot be told. */
export type CaaLookup = (name: string) => Promise<CaaRecord[]>;

/** Asks for each name once. */
export function caaLookup(dns: DnsClient, resolvers: string[] | undefined, signal: AbortSignal): CaaLookup {
  const answers = new Map<string, Promise<CaaRecord[]>>();
  const turns = new Semaphore(PARALLEL_QUERIES);
  let servers: Promise<DnsServer[]> | undefined;
  const ask = async (name: string): Promise<CaaRecord[]> => {
    const reply = await dns.query(await (servers ??= dns.resolvers(resolvers)), { name, type: 'CAA', signal });
    if (!reply.conclusive) throw new Error(`the resolver answered ${reply.rcode}`);
    return reply.records.flatMap((record) => (record.type === 'CAA' ? record.data : []));
  };
  return (name) => {
    const answer = answers.get(name) ?? turns.run(() => ask(name));
    answers.set(name, answer);
    return answer;
  };
}

function judge(name: string, owner: string, records: CaaRecord[], caDomains: readonly string[]): CaaVerdict {
  const these = `The CAA records of ${owner}`;
  if (records.some(({ flags = 0, tag }) => flags & CRITICAL && !KNOWN_TAGS.includes(tag.toLowerCase())))
    return { status: 'unauthorized', reason: `${these} have an unknown critical tag, which forbids every CA` };

  const tagged = (wanted: string): CaaRecord[] => records.filter(({ tag }) => tag.toLowerCase() === wanted);
  const forWildcards = name.startsWith('*.') ? tagged('issuewild') : [];
  const applicable = forWildcards.length > 0 ? forWildcards : tagged('issue');
  if (applicable.length === 0) return { status: 'authorized', reason: `${these} set no limit for ${name}` };

  // Parameters such as accounturi cannot be checked from outside the CA.
  const allowed = applicable.flatMap(({ value }) => value.split(';', 1).join('').trim().toLowerCase() || []);
  if (allowed.length === 0) return { status: 'unauthorized', reason: `${these} allow no CA for ${name}` };
  const own = allowed.find((domain) => caDomains.includes(domain));
  if (own) return { status: 'authorized', reason: `${these} allow ${own}` };
  const only = `${these} allow only ${[...new Set(allowed)].sort().slice(0, 10).join(', ')} for ${name}`;
  return caDomains.length > 0
    ? { status: 'unauthorized', reason: only }
    : { status: 'unknown', reason: `${only}, and this CA's domain is not known; add it to spec.caa.issuers` };
}

async function checkName(name: string, caDomains: readonly string[], lookup: CaaLookup): Promise<CaaVerdict> {
  if (asciiName(name) !== name) return { status: 'unknown', reason: 'One of the names is not a DNS name' };
  const labels = name.replace(/^\*\./, '').split('.');
  for (const owner of labels.map((_, from) => labels.slice(from).join('.'))) {
    try {
      const records = await lookup(owner);
      if (records.length > 0) return judge(name, owner, records, caDomains);
    } catch (error) {
      return { status: 'unknown', reason: `Cannot read the CAA records of ${owner}: ${messageOf(error)}` };
    }
  }
  return { status: 'authorized', reason: `There are no CAA records for ${name}, so any CA may issue` };
}

/** Every name must pass. */
export async function checkCaa(
  names: readonly string[],
  caDomains: readonly string[],
  lookup: CaaLookup,
): Promise<CaaVerdict> {
  const verdicts = await Promise.all(
    names.slice(0, MAX_NAMES_CHECKED).map((name) => checkName(name, caDomains, lookup)),
  );
  if (names.length > MAX_NAMES_CHECKED)
    verdicts.push({ status: 'unknown', reason: `Only the first ${MAX_NAMES_CHECKED} names were checked` });
  const first = (wanted: CaaVerdict['status']): CaaVerdict | undefined =>
    verdicts.find(({ status }) => status === wanted);
  return first('unauthorized') ?? first('unknown') ?? verdicts[0] ?? { status: 'unknown', reason: 'It has no names' };
}
