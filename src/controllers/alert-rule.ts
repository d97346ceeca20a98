import type { Registry } from 'prom-client';
import { compileRule, silencesInForce, type Rule } from '../alerts/rule.ts';
import type { AlertServices } from '../alerts/services.ts';
import { AlertRule, type AlertRuleResource } from '../api/kinds/alert-rule.ts';
import { AlertTemplate } from '../api/kinds/alert-template.ts';
import { SummarySchedule } from '../api/kinds/summary-schedule.ts';
import { rfc3339 } from '../base/clock.ts';
import { InvalidSpecError } from '../base/errors.ts';
import { plural } from '../base/text.ts';
import type { Outcome, Verdict } from '../runtime/controller.ts';
import { ObjectGauges } from '../runtime/object-gauges.ts';
import { countPhases, deleteActiveMemories } from '../store/alerts/memory.ts';
import { deleteTally, listTallies, readTally } from '../store/alerts/tallies.ts';
import { failureOf, type ControllerOf, type StatusOf } from './alerting.ts';
import { defineCheck } from './check.ts';

type Status = StatusOf<typeof AlertRule>;

export const checkAlertRule = defineCheck(
  AlertRule,
  (resource, { operatorNamespace }) => compileRule(resource, operatorNamespace).problems,
);

async function statusOf({ store, clock }: AlertServices, rule: Rule): Promise<Status> {
  const tally = await readTally(store.db, { ...rule, kind: AlertRule.kind });
  const { firing, waiting } = await countPhases(store.db, rule);
  const silenceEnds = silencesInForce(rule, clock.now()).map(({ until }) => until);
  return {
    matches: tally.matches,
    alerts: tally.alerts,
    firing,
    pending: waiting,
    lastAlertTime: tally.last_alert_at === null ? undefined : rfc3339(tally.last_alert_at),
    evaluationErrors: tally.errors,
    lastEvaluationError: tally.problem_generation === rule.generation ? (tally.problem ?? undefined) : undefined,
    silencedUntil: silenceEnds.length > 0 ? rfc3339(Math.max(...silenceEnds)) : undefined,
  };
}

function verdictOn({ lastEvaluationError }: Status): Verdict {
  return lastEvaluationError === undefined
    ? { type: 'Evaluated', status: 'True', reason: 'NoErrors', message: 'The condition has not failed on any event' }
    : { type: 'Evaluated', status: 'False', reason: 'EvaluationFailed', message: lastEvaluationError };
}

function messageFor({ spec }: AlertRuleResource, status: Status): string {
  return [
    `${plural(status.matches, 'match', 'matches')} on ${spec.module} events`,
    status.firing > 0 && `${status.firing} firing`,
    status.pending > 0 && `${status.pending} pending`,
    status.silencedUntil && `silenced until ${status.silencedUntil}`,
    status.lastEvaluationError && `the condition failed at ${status.lastEvaluationError}`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** Only reports: every replica evaluates the rules from its own catalog. */
export function alertRuleController(
  services: AlertServices,
  { registry, operatorNamespace }: { registry: Registry; operatorNamespace: string },
): ControllerOf<typeof AlertRule> {
  const { store, clock } = services;
  const gauges = new ObjectGauges(registry, { belfry_rule_firing: { help: 'States that a rule has firing.' } });
  return {
    kind: AlertRule,
    async reconcile(resource, { references }): Promise<Outcome<Status>> {
      const { rule, problems } = compileRule(resource, operatorNamespace);
      if (!rule) throw new InvalidSpecError(problems);
      const status = await statusOf(services, rule);
      gauges.set(rule, [{ gauge: 'belfry_rule_firing', value: status.firing }]);

      const { templateRef, summaryRef } = rule.spec;
      const failure = await failureOf(() => {
        references.resource(AlertTemplate, templateRef, 'spec.templateRef');
        if (summaryRef) references.resource(SummarySchedule, summaryRef, 'spec.summaryRef');
      });
      const waitsMs = rule.silences.flatMap(({ from, until }) => [from, until]).map((time) => time - clock.now());
      const againAfterMs = waitsMs.filter((waitMs) => waitMs > 0).sort((a, b) => a - b)[0];
      return { status, message: messageFor(resource, status), verdicts: [verdictOn(status)], failure, againAfterMs };
    },
    release: (key) => gauges.delete(key),
    remembered: () => listTallies(store.db, AlertRule.kind),
    forget: (key) =>
      store.transaction(async (transaction) => {
        await deleteActiveMemories(transaction, key);
        await deleteTally(transaction, { ...key, kind: AlertRule.kind });
      }),
  };
}
