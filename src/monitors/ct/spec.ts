import type { CtMonitorSpec } from '../../api/kinds/ct-monitor.ts';
import { durationMs } from '../../base/duration.ts';
import { messageOf, type Problem } from '../../base/errors.ts';
import { asciiName, parseServer } from '../../net/dns.ts';
import type { Filter } from './filter.ts';
import { MAX_RATE_WINDOW_MS } from './review.ts';

/** Loaded on demand, since the table of suffixes is large. */
export async function loadFilterReader(): Promise<(spec: CtMonitorSpec) => Filter | Problem> {
  const { getDomain } = await import('tldts');
  const path = ['spec', 'domain'];
  return ({ domain: typed, match }) => {
    const domain = asciiName(typed);
    if (domain === undefined) return { path, message: 'must be a domain name alone, such as example.com' };
    if (domain.startsWith('*.'))
      return { path, message: `write ${domain.slice(2)}; "match: wide" covers every name below it` };
    if (getDomain(domain) === null)
      return { path, message: `${domain} is a public suffix; name a domain that is registered under it` };
    return { domain, match };
  };
}

export async function problemsOf(spec: CtMonitorSpec): Promise<Problem[]> {
  const filter = (await loadFilterReader())(spec);
  const problems = 'path' in filter ? [filter] : [];
  if (durationMs(spec.rateWindow) > MAX_RATE_WINDOW_MS)
    problems.push({ path: ['spec', 'rateWindow'], message: 'must be at most 7d' });
  if (spec.tokenRef && spec.source === 'logs')
    problems.push({ path: ['spec', 'tokenRef'], message: 'applies only to the source certspotter; remove it' });
  for (const [index, resolver] of (spec.caa.resolvers ?? []).entries()) {
    try {
      parseServer(resolver);
    } catch (error) {
      problems.push({ path: ['spec', 'caa', 'resolvers', index], message: messageOf(error) });
    }
  }
  return problems;
}
