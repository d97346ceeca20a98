import type { BelfryEvent } from '../api/event.ts';
import type { AlertRuleResource, AlertRuleSpec } from '../api/kinds/alert-rule.ts';
import { keyOf, type ObjectKey } from '../api/resource.ts';
import { durationMs } from '../base/duration.ts';
import { messageOf, type FieldPath, type Problem } from '../base/errors.ts';
import { compileCondition, type Condition } from './cel/condition.ts';
import { Variables } from './cel/variables.ts';

export interface Silence {
  from: number;
  until: number;
  condition?: Condition;
  comment?: string;
}

/** An AlertRule, ready to be tried on events. */
export interface Rule extends ObjectKey {
  key: string;
  generation: number;
  spec: AlertRuleSpec;
  condition: Condition;
  forMs: number;
  silences: Silence[];
}

/** There is a rule unless there are problems. */
export function compileRule(
  { metadata, spec }: AlertRuleResource,
  operatorNamespace: string,
): { rule?: Rule; problems: Problem[] } {
  const { namespace, name, generation = 1 } = metadata;
  const problems: Problem[] = [];
  const report = (path: FieldPath, message: string): void => void problems.push({ path: ['spec', ...path], message });
  const compile = (source: string | undefined, ...path: FieldPath): Condition | undefined => {
    try {
      return source === undefined ? undefined : compileCondition(spec.module, source);
    } catch (error) {
      report(path, messageOf(error));
      return undefined;
    }
  };

  const condition = compile(spec.condition, 'condition');
  const silences = (spec.silences ?? []).map((silence, index): Silence => {
    const [from, until] = [silence.from === undefined ? 0 : Date.parse(silence.from), Date.parse(silence.until)];
    if (until <= from) report(['silences', index, 'until'], 'must be later than from');
    return { ...silence, from, until, condition: compile(silence.condition, 'silences', index, 'condition') };
  });
  if (spec.namespaceSelector && namespace !== operatorNamespace)
    report(
      ['namespaceSelector'],
      `only rules in the operator's namespace, "${operatorNamespace}", may look at others; remove it, or move the rule`,
    );

  if (!condition || problems.length > 0) return { problems };
  const forMs = durationMs(spec.for ?? '0s');
  return { rule: { namespace, name, key: keyOf(metadata), generation, spec, condition, forMs, silences }, problems };
}

export function silencesInForce({ silences }: Rule, now: number): Silence[] {
  return silences.filter(({ from, until }) => from <= now && now < until);
}

export function findSilence(rule: Rule, event: BelfryEvent, now: number): Silence | undefined {
  if (rule.silences.length === 0) return undefined;
  const variables = new Variables(event);
  return silencesInForce(rule, now).find(({ condition }) => {
    try {
      return !condition || condition.test(variables);
    } catch {
      // In doubt, the alert goes.
      return false;
    }
  });
}
