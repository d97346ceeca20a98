import {
  DnsMonitor,
  MAX_RECORDS_IN_STATUS,
  MAX_VALUE_LENGTH_IN_STATUS,
  MAX_VALUES_IN_STATUS,
  type DnsMonitorSpec,
  type DnsMonitorStatus,
} from '../api/kinds/dns-monitor.ts';
import { InvalidSpecError } from '../base/errors.ts';
import { plural, truncate } from '../base/text.ts';
import { valuesOf } from '../monitors/dns/compare.ts';
import { failureIn, findingsOf, mismatchesOf, shownWatches } from '../monitors/dns/findings.ts';
import { lookAt, type DnsLook, type DnsMemory, type DnsServices } from '../monitors/dns/look.ts';
import { mailPolicies } from '../monitors/dns/mail.ts';
import type { DnsData } from '../monitors/dns/module.ts';
import type { Failure } from '../monitors/dns/observe.ts';
import { keyOfRecord, planFor, type Plan } from '../monitors/dns/plan.ts';
import { listed } from '../monitors/wording.ts';
import type { Controller, Verdict } from '../runtime/controller.ts';
import { defineCheck } from './check.ts';
import { monitorController, type MonitorServices } from './monitor.ts';

const RETRY_MS = 60_000;

const GAUGES = {
  belfry_dns_lookup_success: { help: 'Whether the last look read every watched record set.' },
  belfry_dns_last_lookup_timestamp_seconds: { help: 'When the last look was made.' },
  belfry_dns_records: { help: 'Record sets that are watched.' },
  belfry_dns_mismatched_records: { help: 'Record sets that lack their expected values.' },
};

export const checkDnsMonitor = defineCheck(DnsMonitor, async ({ spec }) => (await planFor(spec)).problems);

function statusOf(spec: DnsMonitorSpec, plan: Plan, look: DnsLook): DnsMonitorStatus {
  const mismatched = new Set(mismatchesOf(plan, look).map(keyOfRecord));
  const records = shownWatches(plan, look).map((watch) => {
    const key = keyOfRecord(watch);
    const known = look.memory.records[key];
    const failure = look.outage ?? look.failures.find((failed) => keyOfRecord(failed) === key);
    const values = known && !known.rotating ? valuesOf(watch, known, spec) : [];
    return {
      name: watch.name,
      type: watch.type,
      origin: watch.origin,
      result: failure?.status ?? known?.status ?? '',
      values: values.slice(0, MAX_VALUES_IN_STATUS).map((value) => truncate(value, MAX_VALUE_LENGTH_IN_STATUS)),
      rotating: known?.rotating ? true : undefined,
      asExpected: known && watch.expected && !mismatched.has(key),
    };
  });
  const { spf, dmarc } = mailPolicies(plan, look.memory.records);
  const presence = (policy?: string | null): DnsMonitorStatus['spf'] =>
    policy === null ? 'missing' : policy === undefined ? undefined : 'present';
  return {
    watched: records.length,
    records: records.slice(0, MAX_RECORDS_IN_STATUS),
    spf: presence(spf),
    dmarc: presence(dmarc),
  };
}

function lookupVerdict(failure: Failure | undefined): Verdict {
  const type = 'LookupSucceeded';
  return failure
    ? { type, status: 'False', reason: failure.status, message: `Look-up failed: ${failure.message}` }
    : { type, status: 'True', reason: 'Answered', message: 'Every record set was read' };
}

/** None unless the spec expects something. */
function expectationVerdicts({ records }: DnsMonitorStatus): Verdict[] {
  const type = 'AsExpected';
  const wrong = records.filter(({ asExpected }) => asExpected === false).map(keyOfRecord);
  if (wrong.length > 0)
    return [{ type, status: 'False', reason: 'Mismatch', message: `Not as expected: ${listed(wrong, 5)}` }];
  const message = 'Every record set has its expected values';
  return records.some(({ asExpected }) => asExpected) ? [{ type, status: 'True', reason: 'Match', message }] : [];
}

export function dnsMonitorController(
  services: MonitorServices & DnsServices,
): Controller<DnsMonitorSpec, DnsMonitorStatus> {
  return monitorController<DnsMonitorSpec, DnsMonitorStatus, DnsMemory, DnsData, null, keyof typeof GAUGES>(
    {
      kind: DnsMonitor,
      module: 'dns',
      gauges: GAUGES,
      inputs: () => Promise.resolve(null),
      async look({ spec }, { previous, requested, signal }) {
        const plan = await planFor(spec);
        if (plan.problems.length > 0) throw new InvalidSpecError(plan.problems);
        const look = await lookAt(
          { spec, plan, last: previous?.result.memory, rediscover: requested, signal },
          services,
        );
        const status = statusOf(spec, plan, look);
        const failure = failureIn(look);
        const verdicts = [lookupVerdict(failure), ...expectationVerdicts(status)];
        const trouble = verdicts.find((verdict) => verdict.status === 'False');
        return {
          status,
          message: trouble?.message ?? `Watching ${plural(status.watched, 'record set')}`,
          verdicts,
          memory: look.memory,
          findings: findingsOf(spec, plan, look, services.clock.now()),
          againAfterMs: failure && RETRY_MS,
        };
      },
      samples: ({ lookedAt, result: { status, verdicts } }) => [
        { gauge: 'belfry_dns_lookup_success', value: verdicts[0]?.status === 'True' ? 1 : 0 },
        { gauge: 'belfry_dns_last_lookup_timestamp_seconds', value: lookedAt / 1000 },
        { gauge: 'belfry_dns_records', value: status.watched },
        {
          gauge: 'belfry_dns_mismatched_records',
          value: status.records.filter((it) => it.asExpected === false).length,
        },
      ],
    },
    services,
  );
}
