// Tries a condition on what has happened lately.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { compileCondition, ConditionError, type Condition } from '../../alerts/cel/condition.ts';
import { Variables } from '../../alerts/cel/variables.ts';
import type { BelfryEvent, ModuleName } from '../../api/event.ts';
import { findKind } from '../../api/kinds.ts';
import type { Kind } from '../../api/resource.ts';
import { messageOf } from '../../base/errors.ts';
import { sampleEvent } from '../../messages/preview.ts';
import { readLatestEvents } from '../../store/monitor-snapshots.ts';
import type { Caller } from './caller.ts';
import { present } from './events.ts';
import { Memo } from './memo.ts';
import type { ApiServices } from './route.ts';
import type { RuleTrial } from './schemas/index.ts';

const MAX_EVENTS = 50;
const MAX_NAMESPACES = 20;
const MAX_TRIAL_MS = 2000;

/** A monitor tells the same news at every look, and only the last telling is worth a line. */
function newest(events: readonly BelfryEvent[]): BelfryEvent[] {
  const seen = new Set<string>();
  const isNews = ({ source, subject, fingerprint }: BelfryEvent): boolean =>
    seen.size < seen.add(JSON.stringify([source.namespace, source.name, subject, fingerprint])).size;
  return events
    .toSorted((a, b) => b.time - a.time)
    .filter(isNews)
    .slice(0, MAX_EVENTS);
}

function tryOn(event: BelfryEvent, condition: Condition): Pick<RuleTrial['events'][number], 'result' | 'error'> {
  try {
    const result = condition.test(new Variables(event));
    return { result: result === undefined ? 'undecided' : result ? 'match' : 'no_match' };
  } catch (error) {
    return { result: 'error', error: messageOf(error) };
  }
}

export class RuleTrials {
  readonly #services: ApiServices;
  readonly #recent: Memo<BelfryEvent[]>;

  constructor(services: ApiServices) {
    this.#services = services;
    this.#recent = new Memo(services.clock);
  }

  async run(input: { namespace?: string; module: ModuleName; condition: string }, caller: Caller): Promise<RuleTrial> {
    const { clock } = this.#services;
    const sample = sampleEvent(input.module, clock.now());
    const kind = findKind(sample.source.kind) as Kind;
    const namespaces = (await caller.namespaces([kind], input.namespace)).slice(0, MAX_NAMESPACES);
    const recent = await Promise.all(namespaces.map((namespace) => this.#eventsOf(input.module, kind, namespace)));

    const trial: RuleTrial = { problems: [], events: [] };
    let condition: Condition | undefined;
    try {
      condition = compileCondition(input.module, input.condition);
    } catch (error) {
      if (!(error instanceof ConditionError)) throw error;
      trial.problems.push({ message: error.message, line: error.line, column: error.column });
    }
    let spentMs = 0;
    for (const event of [...newest(recent.flat()), sample]) {
      const start = clock.monotonic();
      const outcome = condition && spentMs < MAX_TRIAL_MS ? tryOn(event, condition) : { result: 'untried' as const };
      spentMs += clock.monotonic() - start;
      trial.events.push({ event: present(event), sample: event === sample, ...outcome });
      await nextTurn();
    }
    if (spentMs >= MAX_TRIAL_MS) trial.problems.push({ message: 'too slow to try on every event; simplify it' });
    return trial;
  }

  /** The history adds the changes that are too rare to be among a replica's last few events. */
  #eventsOf(module: ModuleName, { kind }: Kind, namespace: string): Promise<BelfryEvent[]> {
    return this.#recent.get(`${namespace}/${module}`, async () => {
      const seen = await this.#services.recentEvents(namespace, module);
      const stored = await readLatestEvents(this.#services.store.db, { kind, namespace }, MAX_EVENTS);
      return newest([...seen.filter(({ source }) => source.kind === kind), ...stored]);
    });
  }
}
