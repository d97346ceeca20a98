import type { JsonObject } from '../base/json.ts';
import { isObject } from '../base/json.ts';
import type { Requirement } from './cel/syntax.ts';
import type { Rule } from './rule.ts';

/** The rules that require some text of one field. */
interface Shelf {
  path: string[];
  all: Rule[];
  byValue: Map<string, Rule[]>;
}

function read(data: JsonObject, path: readonly string[]): unknown {
  let value: unknown = data;
  for (const field of path) value = isObject(value) && Object.hasOwn(value, field) ? value[field] : undefined;
  return value;
}

/** Most conditions hold a test such as `labels.team == "payments"`. An event is only tried on those that it passes. */
export class RuleIndex {
  readonly size: number;
  readonly #unindexed: Rule[] = [];
  readonly #shelves = new Map<string, Shelf>();

  constructor(rules: readonly Rule[]) {
    this.size = rules.length;
    const sharers = new Map<string, number>();
    const idOf = (requirement: Requirement): string => JSON.stringify(requirement);
    for (const requirement of rules.flatMap(({ condition }) => condition.requirements))
      sharers.set(idOf(requirement), (sharers.get(idOf(requirement)) ?? 0) + 1);

    const sharersOf = (requirement: Requirement): number => sharers.get(idOf(requirement)) ?? 0;
    for (const rule of rules) {
      const [rarest] = rule.condition.requirements.toSorted((a, b) => sharersOf(a) - sharersOf(b));
      if (rarest) this.#shelve(rule, rarest);
      else this.#unindexed.push(rule);
    }
  }

  /** Leaves out only rules whose condition is certain to be false. */
  candidates(data: JsonObject): readonly Rule[] {
    let rules = this.#unindexed;
    for (const { path, all, byValue } of this.#shelves.values()) {
      const value = read(data, path);
      const more = typeof value === 'string' ? byValue.get(value) : all;
      if (more) rules = rules.length === 0 ? more : rules.concat(more);
    }
    return rules;
  }

  #shelve(rule: Rule, { path, values }: Requirement): void {
    const id = JSON.stringify(path);
    const shelf = this.#shelves.get(id) ?? { path, all: [], byValue: new Map<string, Rule[]>() };
    this.#shelves.set(id, shelf);
    shelf.all.push(rule);
    for (const value of new Set(values)) shelf.byValue.set(value, [...(shelf.byValue.get(value) ?? []), rule]);
  }
}
