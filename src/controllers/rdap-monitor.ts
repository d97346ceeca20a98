import { RdapMonitor, type RdapMonitorSpec, type RdapMonitorStatus } from '../api/kinds/rdap-monitor.ts';
import { backoffMs } from '../base/async.ts';
import { InvalidSpecError, messageOf, TransientError, type Problem } from '../base/errors.ts';
import { sameJson } from '../base/json.ts';
import { truncate } from '../base/text.ts';
import {
  assessFailure,
  assessLookup,
  UNCONFIRMED,
  type Circumstances,
  type RdapMemory,
} from '../monitors/rdap/assess.ts';
import type { RdapClient } from '../monitors/rdap/client.ts';
import type { RdapData } from '../monitors/rdap/module.ts';
import { QueueFullError } from '../monitors/rdap/pacer.ts';
import { labelOf, parseQuery, serverProblem } from '../monitors/rdap/query.ts';
import { daysUntil } from '../monitors/rdap/record.ts';
import { NoServerError } from '../monitors/rdap/servers.ts';
import type { Controller, Verdict } from '../runtime/controller.ts';
import type { Sample } from '../runtime/object-gauges.ts';
import { defineCheck } from './check.ts';
import { monitorController, type LookResult, type MonitorServices } from './monitor.ts';

const FIRST_RETRY_MS = 60_000;
const MAX_RETRY_MS = 3_600_000;
const EXPIRING_DAYS = 30;

const GAUGES = {
  belfry_rdap_lookup_success: { help: 'Whether the last RDAP look-up succeeded.' },
  belfry_rdap_last_lookup_timestamp_seconds: { help: 'When the last RDAP look-up was made.' },
  belfry_rdap_expiry_timestamp_seconds: { help: 'When the registration ends. Absent if unknown.', labels: ['domain'] },
};

async function problemsOf(spec: RdapMonitorSpec): Promise<Problem[]> {
  const server = spec.server === undefined ? undefined : serverProblem(spec.server);
  const query = await parseQuery(spec.query, spec.type).then(() => undefined, messageOf);
  return Object.entries({ query, server }).flatMap(([field, message]) =>
    message ? { path: ['spec', field], message } : [],
  );
}

export const checkRdapMonitor = defineCheck(RdapMonitor, ({ spec }) => problemsOf(spec));

function statusOf({ query, baseline }: RdapMemory): RdapMonitorStatus {
  const asked = { name: labelOf(query), type: query.type };
  if (!baseline) return asked;
  const { snapshot, metadata } = baseline;
  return {
    ...asked,
    server: metadata.rdap_server,
    registrar: snapshot.registrar.name || undefined,
    registeredAt: snapshot.registration_date || undefined,
    expiresAt: snapshot.expiration_date || undefined,
    registrarExpiresAt: snapshot.registrar_expiration_date || undefined,
    ...(query.type === 'domain' && { nameservers: snapshot.nameservers, dnssec: snapshot.dnssec }),
    statuses: snapshot.status,
    conformance: snapshot.conformance,
    registrarError: truncate(metadata.registrar_error, 1000) || undefined,
  };
}

function lookupVerdict({ failure }: RdapMemory): Verdict {
  const type = 'LookupSucceeded';
  if (!failure) return { type, status: 'True', reason: 'Answered', message: 'The registry answered' };
  return {
    type,
    status: failure.reason === UNCONFIRMED ? 'Unknown' : 'False',
    reason: failure.reason,
    message: failure.message,
  };
}

function expiryVerdict({ expiresAt }: RdapMonitorStatus, now: number): Verdict {
  const type = 'RegistrationCurrent';
  if (expiresAt === undefined)
    return { type, status: 'Unknown', reason: 'NoExpiryDate', message: 'No expiry date is known' };
  const [days, day] = [daysUntil(expiresAt, now), expiresAt.slice(0, 10)];
  if (days < 0) return { type, status: 'False', reason: 'Expired', message: `Expired on ${day}` };
  if (days < EXPIRING_DAYS) return { type, status: 'False', reason: 'ExpiresSoon', message: `Expires on ${day}` };
  return { type, status: 'True', reason: 'Current', message: `Expires on ${day}` };
}

function resultOf(memory: RdapMemory, now: number): LookResult<RdapMonitorStatus, RdapMemory> {
  const status = statusOf(memory);
  const expiry = expiryVerdict(status, now);
  const message = memory.failure ? `Look-up failed: ${memory.failure.message}` : expiry.message;
  return { status, message, verdicts: [lookupVerdict(memory), expiry], memory };
}

export function rdapMonitorController(
  client: RdapClient,
  services: MonitorServices,
): Controller<RdapMonitorSpec, RdapMonitorStatus> {
  const { clock } = services;
  return monitorController<RdapMonitorSpec, RdapMonitorStatus, RdapMemory, RdapData, null, keyof typeof GAUGES>(
    {
      kind: RdapMonitor,
      module: 'rdap',
      gauges: GAUGES,
      inputs: () => Promise.resolve(null),
      async look({ spec }, { previous, signal }) {
        const problems = await problemsOf(spec);
        if (problems.length > 0) throw new InvalidSpecError(problems);
        const query = await parseQuery(spec.query, spec.type);
        const last = previous && sameJson(previous.result.memory.query, query) ? previous.result.memory : { query };
        const circumstances = (): Circumstances => ({ now: clock.now(), notes: spec.notes ?? '' });
        let lookup;
        try {
          lookup = await client.lookup(query, { ...spec, signal });
        } catch (error) {
          // Neither is news about the object: one is our own queue, the other a spec that has never worked.
          if (error instanceof QueueFullError || (error instanceof NoServerError && !last.baseline)) throw error;
          const { memory, findings } = assessFailure(error, last, circumstances());
          const askedMs = error instanceof TransientError ? (error.retryAfterMs ?? 0) : 0;
          const againAfterMs = Math.max(askedMs, backoffMs(memory.failure?.count ?? 1, FIRST_RETRY_MS, MAX_RETRY_MS));
          return { ...resultOf(memory, clock.now()), findings, againAfterMs };
        }
        const { memory, findings } = assessLookup(lookup, last, circumstances());
        return { ...resultOf(memory, clock.now()), findings };
      },
      samples({ lookedAt, result: { status, memory } }) {
        const samples: Sample<keyof typeof GAUGES>[] = [
          { gauge: 'belfry_rdap_lookup_success', value: memory.failure ? 0 : 1 },
          { gauge: 'belfry_rdap_last_lookup_timestamp_seconds', value: lookedAt / 1000 },
        ];
        if (status.expiresAt === undefined) return samples;
        const value = Date.parse(status.expiresAt) / 1000;
        return [...samples, { gauge: 'belfry_rdap_expiry_timestamp_seconds', labels: { domain: status.name }, value }];
      },
    },
    services,
  );
}
