import { CertMonitor } from '../api/kinds/cert-monitor.ts';
import {
  CtMonitor,
  MAX_PROPOSALS,
  type CtMonitorResource,
  type CtMonitorSpec,
  type CtMonitorStatus,
} from '../api/kinds/ct-monitor.ts';
import { DnsMonitor } from '../api/kinds/dns-monitor.ts';
import { parseResource } from '../api/parse.ts';
import type { Kind, Resource } from '../api/resource.ts';
import { rfc3339 } from '../base/clock.ts';
import { InvalidSpecError } from '../base/errors.ts';
import { digest } from '../base/json.ts';
import { plural } from '../base/text.ts';
import { scopeOf, type Filter } from '../monitors/ct/filter.ts';
import { candidatesIn, failureFinding } from '../monitors/ct/findings.ts';
import type { CtData } from '../monitors/ct/module.ts';
import { poll, type Failure, type PollServices, type PollState } from '../monitors/ct/poll.ts';
import { review, type Review, type ReviewServices } from '../monitors/ct/review.ts';
import { problemsOf } from '../monitors/ct/spec.ts';
import { watchedNames } from '../monitors/dns/names.ts';
import { asciiName } from '../net/dns.ts';
import type { Controller, Verdict } from '../runtime/controller.ts';
import type { References } from '../runtime/references.ts';
import { readTailHealth } from '../store/ct-cursors.ts';
import { deleteIssuances, issuancesVersion, monitorsWithIssuances } from '../store/issuances.ts';
import { defineCheck } from './check.ts';
import { monitorController, type Monitor, type MonitorServices } from './monitor.ts';

const RETRY_MS = 5 * 60_000;

export type CtServices = MonitorServices & PollServices & ReviewServices & { isTailing: boolean };

interface Inputs {
  filter: Filter;
  token?: string;
  /** For the source `logs`: these change when the tail has news, which makes the monitor look at once. */
  tail?: { version: object; problem?: string };
}

interface Memory {
  looks: number;
  scope: string;
  /** Issuances are still waiting to be reported. */
  hasMore: boolean;
  /** With a digest of the API key, since another key has another rate limit. */
  poll?: PollState & { keyDigest: string };
}

const GAUGES = {
  belfry_ct_lookup_success: { help: 'Whether new issuances could be looked up at the last look.' },
  belfry_ct_issuances: { help: 'Unexpired issuances known for the domain.' },
  belfry_ct_unauthorized_issuances: {
    help: 'Unexpired issuances that CAA records did not allow when they were found.',
  },
  belfry_ct_last_lookup_timestamp_seconds: { help: 'When the monitor last looked.' },
};

export const checkCtMonitor = defineCheck(CtMonitor, ({ spec }) => problemsOf(spec));

function verdictsOf({ unexpired }: Review, failure: Failure | undefined): Verdict[] {
  const forbidden = unexpired.filter(({ caa }) => caa === 'unauthorized');
  const newest = forbidden[0]?.names[0];
  return [
    failure
      ? { type: 'LookupSucceeded', status: 'False', reason: failure.reason, message: failure.message }
      : { type: 'LookupSucceeded', status: 'True', reason: 'Answered', message: 'New issuances can be looked up' },
    newest === undefined
      ? {
          type: 'Authorized',
          status: 'True',
          reason: 'NoViolation',
          message: 'No issuance is known to have broken CAA',
        }
      : {
          type: 'Authorized',
          status: 'False',
          reason: 'CaaViolation',
          message: `CAA records did not allow ${plural(forbidden.length, 'unexpired issuance')}; the newest is for ${newest}`,
        },
  ];
}

function statusOf({ unexpired, recent }: Review): CtMonitorStatus {
  const candidates = candidatesIn(unexpired);
  return {
    issuances: unexpired.length,
    unauthorized: unexpired.filter(({ caa }) => caa === 'unauthorized').length,
    lastIssuedAt: unexpired[0] && rfc3339(unexpired[0].notBefore),
    recent,
    proposed: { dns: candidates, cert: candidates },
  };
}

/** Applied to each look afresh, so that a name leaves the list as soon as it has a monitor. */
function unwatched({ propose }: CtMonitorSpec, seen: CtMonitorStatus['proposed'], references: References): typeof seen {
  function without<Spec, Status>(
    names: string[],
    kind: Kind<Spec, Status>,
    namesOf: (monitor: Resource<Spec, Status>) => string[],
  ): string[] {
    if (names.length === 0) return [];
    const monitors = references.list(kind).filter(({ spec }) => kind.spec.safeParse(spec).success);
    const watched = new Set(monitors.flatMap((object) => namesOf(parseResource(kind, object))).map(asciiName));
    return names.filter((name) => !watched.has(name)).slice(0, MAX_PROPOSALS);
  }
  return {
    dns: without(propose.dns ? seen.dns : [], DnsMonitor, ({ spec, status }) => watchedNames(spec, status)),
    cert: without(propose.cert ? seen.cert : [], CertMonitor, ({ spec }) => [spec.commonName]),
  };
}

async function inputsOf(
  services: CtServices,
  { metadata, spec }: CtMonitorResource,
  references: References,
): Promise<Inputs> {
  const { db } = services.store;
  const problems = await problemsOf(spec);
  if (spec.source === 'logs' && !services.isTailing)
    problems.push({
      path: ['spec', 'source'],
      message: 'logs needs the operator to run with --ct-tail; use certspotter',
    });
  if (problems.length > 0) throw new InvalidSpecError(problems);
  const filter = { domain: asciiName(spec.domain) ?? spec.domain, match: spec.match };
  if (spec.source === 'certspotter')
    return { filter, token: spec.tokenRef && (await references.secret(spec.tokenRef, 'spec.tokenRef')) };
  return {
    filter,
    tail: { version: await issuancesVersion(db, metadata), problem: (await readTailHealth(db)).problem },
  };
}

async function pollIfDue(
  services: CtServices,
  request: Parameters<typeof poll>[1],
  memory: Memory | undefined,
): Promise<Memory['poll']> {
  const now = services.clock.now();
  const keyDigest = digest(request.token).slice(0, 4);
  const before = memory?.poll;
  // Calls are scarce, so none is spent while the last ones' issuances wait, or before the server allows it.
  if (before?.keyDigest === keyDigest && (memory?.hasMore || now < (before.failure?.retryAt ?? 0))) return before;
  return { ...(await poll(services, request, before ?? { baselineSince: now })), keyDigest };
}

function againAfterMs({ hasMore, poll: state }: Memory, now: number): number | undefined {
  if (hasMore || state?.isBehind) return 100;
  if (!state?.failure) return undefined;
  return state.failure.retryAt ? Math.max(1000, state.failure.retryAt - now) : RETRY_MS;
}

function ctMonitor(
  services: CtServices,
): Monitor<CtMonitorSpec, CtMonitorStatus, Memory, CtData, Inputs, keyof typeof GAUGES> {
  return {
    kind: CtMonitor,
    module: 'ct',
    concurrency: 8,
    gauges: GAUGES,
    inputs: (resource, references) => inputsOf(services, resource, references),
    async look({ metadata: { namespace, name }, spec: typed }, { inputs: { filter, token, tail }, previous, signal }) {
      const spec = { ...typed, ...filter };
      const scope = scopeOf(filter);
      const before = previous?.result.memory;
      const lastLook = before?.looks ?? 0;
      const request = { watch: { ...filter, monitor: { namespace, name } }, token, signal };
      const state = tail ? undefined : await pollIfDue(services, request, before?.scope === scope ? before : undefined);
      const failure = tail?.problem ? { reason: 'LogsUnreadable', message: tail.problem } : state?.failure;

      const reviewed = await review(services, { owner: { namespace, name, scope }, spec, lastLook, signal });
      const memory = { looks: lastLook + 1, scope, hasMore: reviewed.hasMore, poll: state };
      const known = `${plural(reviewed.unexpired.length, 'unexpired issuance')} known for ${filter.domain}`;
      return {
        findings: failure ? [...reviewed.findings, failureFinding(spec, failure)] : reviewed.findings,
        status: statusOf(reviewed),
        message: failure ? `Look-up failed: ${failure.message}` : known,
        verdicts: verdictsOf(reviewed, failure),
        memory,
        againAfterMs: againAfterMs(memory, services.clock.now()),
      };
    },
    samples: ({ lookedAt, states, result: { status } }) => [
      { gauge: 'belfry_ct_lookup_success', value: states.length === 0 ? 1 : 0 },
      { gauge: 'belfry_ct_issuances', value: status.issuances },
      { gauge: 'belfry_ct_unauthorized_issuances', value: status.unauthorized },
      { gauge: 'belfry_ct_last_lookup_timestamp_seconds', value: lookedAt / 1000 },
    ],
  };
}

export function ctMonitorController(services: CtServices): Controller<CtMonitorSpec, CtMonitorStatus> {
  const { store } = services;
  const monitor = monitorController(ctMonitor(services), services);
  return {
    ...monitor,
    async reconcile(resource, context) {
      const outcome = await monitor.reconcile(resource, context);
      const proposed = unwatched(resource.spec, outcome.status.proposed, context.references);
      return { ...outcome, status: { ...outcome.status, proposed } };
    },
    remembered: async () => [...((await monitor.remembered?.()) ?? []), ...(await monitorsWithIssuances(store.db))],
    async forget(key) {
      await store.transaction((transaction) => deleteIssuances(transaction, key));
      await monitor.forget?.(key);
    },
  };
}
