import type { ModuleName } from '../api/event.ts';
import type { AlertRuleResource } from '../api/kinds/alert-rule.ts';
import { keyOf, type ObjectKey } from '../api/resource.ts';
import { selects } from '../api/selector.ts';
import { RuleIndex } from './rule-index.ts';
import { compileRule, type Rule } from './rule.ts';

/** The rules that are valid and not suspended, and the namespaces that each of them sees. */
export class Rulebook {
  readonly #operatorNamespace: string;
  readonly #labelsOf: (namespace: string) => Record<string, string> | undefined;
  readonly #rules = new Map<string, Map<string, Rule>>();
  readonly #indexes = new Map<string, Partial<Record<ModuleName, RuleIndex>>>();

  constructor(operatorNamespace: string, labelsOf: (namespace: string) => Record<string, string> | undefined) {
    this.#operatorNamespace = operatorNamespace;
    this.#labelsOf = labelsOf;
  }

  set({ namespace, name }: ObjectKey, resource: AlertRuleResource | undefined): void {
    const rule = resource && !resource.spec.suspend ? compileRule(resource, this.#operatorNamespace).rule : undefined;
    const rules = this.#rules.get(namespace) ?? new Map<string, Rule>();
    if (rule) rules.set(name, rule);
    else rules.delete(name);
    if (rules.size > 0) this.#rules.set(namespace, rules);
    else this.#rules.delete(namespace);
    if (namespace === this.#operatorNamespace) this.#indexes.clear();
    else this.#indexes.delete(namespace);
  }

  labelsChanged(namespace: string): void {
    this.#indexes.delete(namespace);
  }

  get({ namespace, name }: ObjectKey): Rule | undefined {
    return this.#rules.get(namespace)?.get(name);
  }

  /** Those that live in the namespace. */
  list(namespace: string): Rule[] {
    return [...(this.#rules.get(namespace)?.values() ?? [])];
  }

  /** Those that see the namespace's events. */
  indexFor(namespace: string, module: ModuleName): RuleIndex {
    let indexes = this.#indexes.get(namespace);
    if (!indexes) this.#indexes.set(namespace, (indexes = {}));
    return (indexes[module] ??= new RuleIndex(this.#seeing(namespace).filter(({ spec }) => spec.module === module)));
  }

  #seeing(namespace: string): Rule[] {
    // Kubernetes sets this label on every namespace; a folder of manifests need not even declare them.
    const labels = { ...this.#labelsOf(namespace), 'kubernetes.io/metadata.name': namespace };
    return [
      ...this.list(namespace).filter(({ spec }) => !spec.namespaceSelector),
      ...this.list(this.#operatorNamespace).filter(
        ({ spec }) => spec.namespaceSelector && selects(spec.namespaceSelector, labels),
      ),
    ].sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  }
}
