import { SEVERITIES, type BelfryEvent, type Severity } from '../../api/event.ts';
import type { Target, TargetSet } from '../../store/targets.ts';
import { Variables } from '../cel/variables.ts';
import { compileCommands, EVERYTHING, foldArea, type CommandOptions, type Subscription } from './commands.ts';
import { passes } from './filters.ts';
import { circleLocator, fenceLocator, type Circle, type Locator } from './geometry.ts';

/** No area folds to this. */
const ANY_AREA = '';

export interface Subscriber {
  target: Target;
  subscription: Subscription;
}

interface Entry extends Subscriber {
  /** Of a target's subscriptions that match, the lowest counts: an immediate one before a summary, then the first. */
  rank: number;
}

function accepts({ subscription }: Entry, event: BelfryEvent, severity: Severity, variables: Variables): boolean {
  const { filters, where, severity: least = 'low' } = subscription;
  if (SEVERITIES.indexOf(severity) < SEVERITIES.indexOf(least)) return false;
  if (!filters.every((filter) => passes(filter, event.data))) return false;
  try {
    return where === undefined || (where[event.module]?.test(variables) ?? false);
  } catch {
    // One `where` meets events of many shapes, and most of them lack its fields.
    return false;
  }
}

/** The channels and threads of one AutocreateRule, indexed so that an event only meets those that may want it. */
export class Audience {
  readonly fencesAt: Locator<string>;
  readonly #targets: ReadonlyMap<string, Target>;
  readonly #summarised = new Set<string>();
  readonly #bySubjectAndArea = new Map<string, Map<string, Entry[]>>();
  readonly #circlesAt: Locator<Entry & Circle>;

  constructor({ targets, fences }: TargetSet) {
    const circles: (Entry & Circle)[] = [];
    const options: CommandOptions = { conditions: new Map() };
    for (const target of targets) {
      const { areas = [ANY_AREA], subscriptions } = compileCommands(target.commands, options);
      for (const [index, subscription] of subscriptions.entries()) {
        const entry = { target, subscription, rank: index + (subscription.summary ? subscriptions.length : 0) };
        if (subscription.summary) this.#summarised.add(target.channelId);
        if (!subscription.distance) for (const area of areas) this.#file(entry, area);
        else if (target.position) circles.push({ ...entry, centre: target.position, radiusM: subscription.distance });
      }
    }
    this.#targets = new Map(targets.map((target) => [target.channelId, target]));
    this.#circlesAt = circleLocator(circles);
    this.fencesAt = fenceLocator(fences);
  }

  get hasSummaries(): boolean {
    return this.#summarised.size > 0;
  }

  wantsSummaries(channelId: string): boolean {
    return this.#summarised.has(channelId);
  }

  target(channelId: string): Target | undefined {
    return this.#targets.get(channelId);
  }

  /** Each target at most once. The event's areas must already include its fences. */
  subscribersOf(event: BelfryEvent, severity: Severity): Subscriber[] {
    const variables = new Variables(event);
    const chosen = new Map<Target, Entry>();
    for (const entry of this.#candidates(event)) {
      const isBetter = entry.rank < (chosen.get(entry.target)?.rank ?? Infinity);
      if (isBetter && accepts(entry, event, severity, variables)) chosen.set(entry.target, entry);
    }
    return [...chosen.values()];
  }

  #candidates({ module, type, areas, position }: BelfryEvent): Entry[] {
    const subjects = [EVERYTHING, module, type.toLowerCase()];
    const folded = [ANY_AREA, ...areas.map(foldArea)];
    const near = position ? this.#circlesAt(position) : [];
    return [
      ...subjects.flatMap((subject) => folded.flatMap((area) => this.#bySubjectAndArea.get(subject)?.get(area) ?? [])),
      ...near.filter(({ subscription }) => subjects.includes(subscription.subject)),
    ];
  }

  #file(entry: Entry, area: string): void {
    const byArea = this.#bySubjectAndArea.get(entry.subscription.subject) ?? new Map<string, Entry[]>();
    const entries = byArea.get(area) ?? [];
    entries.push(entry);
    this.#bySubjectAndArea.set(entry.subscription.subject, byArea.set(area, entries));
  }
}
