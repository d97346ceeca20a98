// Turns a monitor's waiting issuances into findings, whichever source stored them, and sums up all that it knows.
import type { Finding } from '../../api/event.ts';
import { MAX_RECENT_ISSUANCES, type CtMonitorSpec, type CtMonitorStatus } from '../../api/kinds/ct-monitor.ts';
import { withDeadline } from '../../base/async.ts';
import type { Clock } from '../../base/clock.ts';
import type { DnsClient } from '../../net/dns.ts';
import {
  listIssuances,
  markReported,
  pruneIssuances,
  readIssuanceDetail,
  type IssuanceOwner,
  type KnownIssuance,
} from '../../store/issuances.ts';
import type { Store } from '../../store/schema.ts';
import { caaDomainsOf } from './authorities.ts';
import { caaLookup, checkCaa, type CaaLookup, type CaaVerdict } from './caa.ts';
import { readDeployments } from './deployments.ts';
import { issuanceFinding, Precedents, recentOf, type Issued } from './findings.ts';
import type { CtData } from './module.ts';
import type { Found } from './found.ts';

export const MAX_RATE_WINDOW_MS = 7 * 86_400_000;
export const MAX_ISSUANCES_PER_LOOK = 200;
/** With a slow resolver, a look takes on no more after the first of these, and gives up on CAA after the second. */
const LOOK_BUDGET_MS = 20_000;
const CAA_DEADLINE_MS = 60_000;

export interface ReviewServices {
  store: Store;
  clock: Clock;
  dns: DnsClient;
}

export interface ReviewRequest {
  owner: IssuanceOwner;
  /** With the domain in ASCII. */
  spec: CtMonitorSpec;
  /** The number of the last look that was completed. What a later one marked may never have been published. */
  lastLook: number;
  signal: AbortSignal;
}

export interface Review {
  findings: Finding<CtData>[];
  /** Newest first. */
  unexpired: KnownIssuance[];
  recent: CtMonitorStatus['recent'];
  hasMore: boolean;
}

async function caaOf(
  { known, found }: Issued,
  { check, issuers }: CtMonitorSpec['caa'],
  lookup: CaaLookup,
): Promise<CaaVerdict> {
  if (!check) return { status: 'unknown', reason: 'spec.caa.check is off' };
  const ownFirst = [...new Set([...known.names, ...found.issuance.names])];
  return checkCaa(ownFirst, caaDomainsOf(found.issuance.issuer, found.caaDomains, issuers), lookup);
}

export async function review({ store, clock, dns }: ReviewServices, request: ReviewRequest): Promise<Review> {
  const { owner, spec, lastLook } = request;
  const now = clock.now();
  await store.transaction((transaction) =>
    pruneIssuances(transaction, owner, { now, foundBefore: now - MAX_RATE_WINDOW_MS, lastLook }),
  );
  const all = await listIssuances(store.db, owner);
  const deployments = all.length > 0 ? await readDeployments(store.db, owner.namespace) : undefined;
  const open = async (known: KnownIssuance): Promise<Issued> => ({
    known,
    found: (await readIssuanceDetail(store.db, known.id)) as Found,
    deployedBy: [...(deployments?.get(known.key) ?? [])],
  });

  const interrupted = all.filter(({ look }) => look !== null && look > lastLook);
  const waiting = [...interrupted, ...all.filter(({ look }) => look === null)];
  const precedents = new Precedents(all);
  const findings: Finding<CtData>[] = [];
  await withDeadline({ clock, timeoutMs: CAA_DEADLINE_MS, signal: request.signal }, async (signal) => {
    const lookup = caaLookup(dns, spec.caa.resolvers, signal);
    for (const known of waiting) {
      const isSpent = findings.length >= MAX_ISSUANCES_PER_LOOK || clock.now() - now > LOOK_BUDGET_MS;
      if (isSpent && known.look === null) break;
      const issued = await open(known);
      const caa = await caaOf(issued, spec.caa, lookup);
      Object.assign(known, { look: lastLook + 1, caa: caa.status });
      findings.push(issuanceFinding(spec, issued, caa, precedents));
    }
  });
  if (findings.length > 0)
    await store.transaction((transaction) => markReported(transaction, waiting.slice(0, findings.length)));

  const unexpired = all
    .filter(({ notAfter }) => notAfter >= now)
    .sort((a, b) => b.notBefore - a.notBefore || b.id - a.id);
  const recent = (await Promise.all(unexpired.slice(0, MAX_RECENT_ISSUANCES).map(open))).map(recentOf);
  return { findings, unexpired, recent, hasMore: findings.length < waiting.length };
}
