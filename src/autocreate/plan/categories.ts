import { truncate } from '../../base/text.ts';
import { CHANNEL_TYPE, groupBy, type LiveChannel } from '../guild.ts';
import { recordsOf, type CategoryRecord } from '../inventory.ts';
import { MAX_NAME_LENGTH, slotOf, type WantedCategory } from '../layout.ts';
import { foldName } from '../names.ts';
import { isMarked, reconcileOverwrites, withBot } from './overwrites.ts';
import type { RolePlanner } from './roles.ts';
import { pendingId, type CategoryPlan, type Situation } from './types.ts';

const MAX_CHANNELS_PER_CATEGORY = 50;
// Enough for a full guild.
const MAX_PARTS = 20;

function partName(name: string, part: number): string {
  const suffix = part === 1 ? '' : ` (${part})`;
  return truncate(name, MAX_NAME_LENGTH - suffix.length) + suffix;
}

interface Part {
  id: string;
  slot: string;
  name: string;
}

/** Finds categories and shares out their room. A full `Teams` spills into `Teams (2)`; together they are a family. */
export class CategoryFinder {
  readonly #byName: Map<string, LiveChannel[]>;
  readonly #recorded: Map<string, CategoryRecord>;
  readonly #parts = new Map<string, Part>();
  readonly #existing = new Map<string, string[]>();

  constructor({ guild, owned }: Situation) {
    const categories = [...guild.channels.values()].filter(({ type }) => type === CHANNEL_TYPE.category);
    this.#byName = groupBy(categories, ({ name }) => foldName(name, 'category'));
    const records = recordsOf(owned, 'category').filter(({ id }) => guild.channels.has(id) || guild.hidden.has(id));
    this.#recorded = new Map(records.map((record) => [record.slot, record]));
  }

  part(category: WantedCategory, number: number): Part {
    const name = partName(category.name, number);
    const folded = foldName(name, 'category');
    let part = this.#parts.get(folded);
    if (!part) {
      const slot = slotOf(folded);
      const named =
        this.#byName.get(folded) ?? this.#byName.get(foldName(partName(category.alias, number), 'category'));
      part = { id: this.#recorded.get(slot)?.id ?? named?.[0]?.id ?? pendingId(`category/${folded}`), slot, name };
      this.#parts.set(folded, part);
    }
    return part;
  }

  /** Every category in which a channel counts as in its place, twins of the same name included. */
  family(category: WantedCategory): string[] {
    let ids = this.#existing.get(category.name);
    if (!ids) {
      const hasAny = this.#byName.size + this.#recorded.size > 0;
      ids = Array.from({ length: hasAny ? MAX_PARTS : 0 }, (_, index) => index + 1).flatMap((number) => {
        const named = [category.name, category.alias].flatMap(
          (name) => this.#byName.get(foldName(partName(name, number), 'category')) ?? [],
        );
        return [this.part(category, number).id, ...named.map(({ id }) => id)];
      });
      this.#existing.set(category.name, ids);
    }
    return ids;
  }

  recordOf(id: string): CategoryRecord | undefined {
    return [...this.#recorded.values()].find((record) => record.id === id);
  }
}

export class CategoryPlanner {
  readonly #situation: Situation;
  readonly #finder: CategoryFinder;
  readonly #roles: RolePlanner;
  readonly #plans = new Map<string, CategoryPlan>();
  readonly #occupied = new Map<string, number>();

  constructor(situation: Situation, finder: CategoryFinder, roles: RolePlanner) {
    this.#situation = situation;
    this.#finder = finder;
    this.#roles = roles;
    for (const [id, children] of groupBy(situation.guild.channels.values(), ({ parent_id }) => parent_id ?? ''))
      this.#occupied.set(id, children.length);
  }

  get plans(): CategoryPlan[] {
    return [...this.#plans.values()];
  }

  /** The plan of the category with this id, if it belongs to the family. */
  holding(category: WantedCategory, id: string | null): CategoryPlan | undefined {
    const live = this.#situation.guild.channels.get(id ?? '');
    if (!live || !this.#finder.family(category).includes(live.id)) return undefined;
    const parts = Array.from({ length: MAX_PARTS }, (_, index) => this.#finder.part(category, index + 1));
    const twin = { id: live.id, slot: slotOf(live.id), name: live.name };
    return this.#plan(category, parts.find((part) => part.id === id) ?? twin);
  }

  /** Takes room for one channel: beside its siblings if possible, or else where `together` channels still fit. */
  place(
    category: WantedCategory,
    { near, together }: { near: CategoryPlan | undefined; together: number },
  ): CategoryPlan {
    const fits = (id: string, count: number): boolean =>
      (this.#occupied.get(id) ?? 0) + count <= MAX_CHANNELS_PER_CATEGORY;
    let plan = near && fits(near.id, 1) ? near : undefined;
    for (let number = 1; !plan; number++) {
      const part = this.#finder.part(category, number);
      if (fits(part.id, together)) plan = this.#plan(category, part);
    }
    this.#occupied.set(plan.id, (this.#occupied.get(plan.id) ?? 0) + 1);
    return plan;
  }

  #plan(category: WantedCategory, part: Part): CategoryPlan {
    const plan = this.#plans.get(part.id) ?? { ...part, ...this.#permissions(category, part.id) };
    this.#plans.set(part.id, plan);
    return plan;
  }

  #permissions(category: WantedCategory, id: string): Omit<CategoryPlan, keyof Part> {
    const { guild, foreign, policy } = this.#situation;
    const wanted = this.#roles.overwritesFor(category.grants);
    const record = this.#finder.recordOf(id);
    const live = guild.channels.get(id)?.permission_overwrites;
    if (guild.hidden.has(id)) return { wanted: record?.overwrites, overwrites: [], isChanged: false, drift: [] };
    if (!live) return { wanted, overwrites: withBot(wanted, guild.bot), isChanged: false, drift: [] };

    const isOurs = record?.overwrites !== undefined || (isMarked(live, guild.bot) && !foreign.has(id));
    if (!isOurs) return { overwrites: live, isChanged: false, drift: [] };
    const { next, drifted } = reconcileOverwrites(
      { id, live, applied: this.#roles.stillValid(record?.overwrites), wanted, fresh: wanted },
      { bot: guild.bot, correctDrift: policy.correctDrift },
    );
    return {
      wanted,
      overwrites: next ?? live,
      isChanged: next !== undefined,
      drift: this.#roles.describeDrift(drifted),
    };
  }
}
