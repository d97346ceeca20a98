import { readFileSync } from 'node:fs';
import { compileCondition } from '../../src/alerts/cel/condition.ts';
import { Variables } from '../../src/alerts/cel/variables.ts';
import type { BelfryEvent, Finding, ModuleName } from '../../src/api/event.ts';
import { AlertRule } from '../../src/api/kinds/alert-rule.ts';
import { ROOT } from './process.ts';
import { manifestsOf } from './site.ts';

export function eventOf<Data>(module: ModuleName, finding: Finding<Data>): BelfryEvent<Data> {
  return { ...finding, module, source: { kind: 'Monitor', namespace: 'default', name: 'a' }, time: 0, areas: [] };
}

/** Loads a file of examples/rules. The result names the rule of each alert that some findings would raise. */
export function rulePack(file: string) {
  const rules = manifestsOf(readFileSync(`${ROOT}examples/rules/${file}`, 'utf8')).map(({ metadata, spec }) => {
    const { module, condition } = AlertRule.spec.parse(spec);
    return { name: metadata.name as string, module, condition: compileCondition(module, condition) };
  });
  return (findings: Finding<any>[]) =>
    findings.flatMap((finding) =>
      rules
        .filter(({ module, condition }) => condition.test(new Variables(eventOf(module, finding))))
        .map(({ name }) => name),
    );
}
