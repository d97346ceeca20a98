// Tries events on the rules that see them.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { BelfryEvent } from '../api/event.ts';
import { Variables } from './cel/variables.ts';
import type { Rule } from './rule.ts';
import type { AlertServices } from './services.ts';

/** How long conditions may run before other requests and namespaces get a turn. */
const TIME_SLICE_MS = 10;
const WORK_PER_CLOCK_READ = 32;

export interface Tried {
  event: BelfryEvent;
  matched: Rule[];
  /** The rules whose condition failed on it, or needs what is not known yet. For them it neither matches nor clears. */
  undecided?: Rule[];
}

export interface Trial {
  /** Only the events that can lead to something: matches, and states, which may clear an earlier one. */
  tried: Tried[];
  errors: Map<Rule, { last: unknown; count: number }>;
}

function attempt(rule: Rule, variables: Variables, tried: Tried, errors: Trial['errors']): void {
  try {
    const result = rule.condition.test(variables);
    if (result) tried.matched.push(rule);
    else if (result === undefined) (tried.undecided ??= []).push(rule);
  } catch (error) {
    (tried.undecided ??= []).push(rule);
    errors.set(rule, { last: error, count: (errors.get(rule)?.count ?? 0) + 1 });
  }
}

export async function tryEvents({ rules, clock }: AlertServices, events: readonly BelfryEvent[]): Promise<Trial> {
  const trial: Trial = { tried: [], errors: new Map() };
  let sliceEnd = clock.monotonic() + TIME_SLICE_MS;
  let work = 0;
  for (const event of events) {
    const index = rules.indexFor(event.source.namespace, event.module);
    if (index.size === 0) continue;
    const tried: Tried = { event, matched: [] };
    let variables: Variables | undefined;
    for (const rule of event.nature === 'ended' ? [] : index.candidates(event.data)) {
      attempt(rule, (variables ??= new Variables(event)), tried, trial.errors);
      work += 1 + variables.spent;
      // Each rule has the whole limit to itself.
      variables.spent = 0;
      if (work < WORK_PER_CLOCK_READ) continue;
      work = 0;
      if (clock.monotonic() < sliceEnd) continue;
      await nextTurn();
      sliceEnd = clock.monotonic() + TIME_SLICE_MS;
    }
    if (tried.matched.length > 0 || event.nature !== 'occurrence') trial.tried.push(tried);
  }
  return trial;
}
