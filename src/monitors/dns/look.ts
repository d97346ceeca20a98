// One look at a domain: ask, compare with what was known, and remember.
import type { DnsMonitorSpec } from '../../api/kinds/dns-monitor.ts';
import { withDeadline } from '../../base/async.ts';
import type { Clock } from '../../base/clock.ts';
import { digest } from '../../base/json.ts';
import type { DnsClient } from '../../net/dns.ts';
import { changeOf, remember, type KnownRecord } from './compare.ts';
import type { ChangedRecord } from './module.ts';
import { isWithin } from './names.ts';
import { failureOf, isFailure, observe, type Failure, type Observations } from './observe.ts';
import { keyOfRecord, type Plan, type Watch } from './plan.ts';
import { Vantage } from './vantage.ts';

const LOOK_TIMEOUT_MS = 60_000;
const DISCOVERY_INTERVAL_MS = 24 * 3_600_000;

export interface DnsMemory {
  /** The domain and who is asked. Other servers may rightly give other answers, so they start a new baseline. */
  about: string;
  /** Names this baseline. A change is the same news only if it starts from the same one. */
  revision: string;
  discoveredAt: number;
  /** The last good answer for each record set, those that do not exist included. */
  records: Record<string, KnownRecord>;
}

export interface DnsLook {
  memory: DnsMemory;
  server: string;
  changes: ChangedRecord[];
  /** Set if the domain as a whole could not be looked up. */
  outage?: Failure;
  failures: (Watch & Failure)[];
}

export interface DnsServices {
  dns: DnsClient;
  clock: Clock;
  /** On which the hosts in NS records listen. */
  port: number;
}

export interface LookRequest {
  spec: DnsMonitorSpec;
  plan: Plan;
  last: DnsMemory | undefined;
  /** Try the usual hosts now, though a day has not passed. */
  rediscover: boolean;
  signal: AbortSignal;
}

/** What still applies of the last look. */
function baselineOf({ spec, plan, last }: LookRequest, now: number): DnsMemory {
  const about = digest([plan.domain, spec.nameservers, spec.resolvers]);
  if (last?.about !== about) return { about, revision: digest([about, now]), discoveredAt: 0, records: {} };
  const origins = new Map(plan.watches.map((watch) => [keyOfRecord(watch), watch.origin]));
  const records = Object.entries(last.records).filter(([key, { origin }]) => origins.get(key) === origin);
  return { ...last, records: Object.fromEntries(records) };
}

/** Whether a failure is worth an error. Many servers mishandle a guess, such as a type that is new to them. */
function matters(watch: Watch, { records }: DnsMemory, domain: string): boolean {
  if (watch.origin === 'discovered') return (records[keyOfRecord(watch)]?.values.length ?? 0) > 0;
  return isWithin(watch.name, domain);
}

function assess({ spec, plan }: LookRequest, baseline: DnsMemory, observations: Observations): Omit<DnsLook, 'server'> {
  const records = { ...baseline.records };
  const changes: ChangedRecord[] = [];
  const failures: DnsLook['failures'] = [];
  for (const watch of plan.watches) {
    const key = keyOfRecord(watch);
    const [before, outcome] = [records[key], observations.get(key)];
    if (outcome === undefined) continue;
    if (isFailure(outcome)) {
      if (matters(watch, baseline, plan.domain)) failures.push({ ...watch, ...outcome });
      continue;
    }
    const change = before && changeOf(watch, before, outcome, spec);
    if (change) changes.push(change);
    records[key] = remember(watch, before, outcome);
  }
  // A pool's values are a random sample, and would differ if the change were found again after a crash.
  const news = changes.map((change) => (records[keyOfRecord(change)]?.rotating ? keyOfRecord(change) : change));
  const revision = changes.length > 0 ? digest([baseline.revision, news]) : baseline.revision;
  return { memory: { ...baseline, revision, records }, changes, failures };
}

/** A failure keeps the baseline, of one record set or of all. */
export function lookAt(request: LookRequest, { dns, clock, port }: DnsServices): Promise<DnsLook> {
  const { spec, plan } = request;
  const now = clock.now();
  const baseline = baselineOf(request, now);
  const isDiscovering = request.rediscover || now >= baseline.discoveredAt + DISCOVERY_INTERVAL_MS;
  const existing = new Set(
    plan.watches.flatMap((watch) => (baseline.records[keyOfRecord(watch)]?.values.length ? watch.name : [])),
  );
  const due = plan.watches.filter(
    (watch) => watch.always || isDiscovering || existing.has(watch.name) || !(keyOfRecord(watch) in baseline.records),
  );
  const failed = (outage: Failure): DnsLook => ({ memory: baseline, server: '', changes: [], failures: [], outage });

  return withDeadline({ clock, timeoutMs: LOOK_TIMEOUT_MS, signal: request.signal }, async (signal) => {
    const vantage = new Vantage(dns, { ...spec, domain: plan.domain, port, signal });
    const server = await vantage.probe().catch(failureOf);
    if (typeof server !== 'string') return failed(server);
    const observations = await observe(due, { vantage, clock, signal, last: baseline.records });
    // The parent zone answers for DS and an inherited DMARC policy even when the domain's own servers do not.
    const own = due.filter(({ name, type }) => type !== 'DS' && isWithin(name, plan.domain));
    const outcomes = own.flatMap((watch) => observations.get(keyOfRecord(watch)) ?? []);
    if (outcomes.every(isFailure) && outcomes[0]) return failed(outcomes[0]);
    return { ...assess(request, isDiscovering ? { ...baseline, discoveredAt: now } : baseline, observations), server };
  });
}
