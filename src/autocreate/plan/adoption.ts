// Which channels an item may take by name, where it has no record of one.
import { groupBy, kindOf, type LiveChannel } from '../guild.ts';
import type { WantedChannel } from '../layout.ts';
import { foldName } from '../names.ts';
import type { WantedItem } from '../selection.ts';
import type { CategoryFinder } from './categories.ts';
import { isMarked } from './overwrites.ts';
import type { Situation } from './types.ts';

function nameKey(name: string, type: WantedChannel['type']): string {
  return `${type}/${foldName(name, type)}`;
}

/** The same for two channels that would be twins in one category. */
export function placeKey({ category }: WantedItem, name: string, type: WantedChannel['type']): string {
  return `${nameKey(name, type)}\n${foldName(category?.name ?? '', 'category')}`;
}

export class Adoption {
  readonly #situation: Situation;
  readonly #categories: CategoryFinder;
  readonly #claims: ReadonlyMap<string, WantedItem>;
  readonly #byName: Map<string, LiveChannel[]>;
  readonly #owned: Set<string>;
  #placesByName: Map<string, string[]> | undefined;

  /** `claims` are by `placeKey`. */
  constructor(situation: Situation, categories: CategoryFinder, claims: ReadonlyMap<string, WantedItem>) {
    this.#situation = situation;
    this.#categories = categories;
    this.#claims = claims;
    this.#owned = new Set([...situation.owned.map(({ id }) => id), ...situation.foreign.keys()]);
    this.#byName = groupBy(situation.guild.channels.values(), (channel) => {
      const kind = kindOf(channel);
      return kind ? nameKey(channel.name, kind) : '';
    });
  }

  /** Those of this name in the item's category, whoever owns them, or else one from elsewhere that is plainly its own. */
  candidates(item: WantedItem, wanted: WantedChannel): LiveChannel[] {
    const { name, alias, type } = wanted;
    const names = alias === name || this.#claims.has(placeKey(item, alias, type)) ? [name] : [name, alias];
    const keys = [...new Set(names.map((spelling) => nameKey(spelling, type)))];
    const named = keys.flatMap((key) => this.#byName.get(key) ?? []);
    if (named.length === 0) return [];
    const family: (string | null)[] = item.category ? this.#categories.family(item.category) : [null];
    const inPlace = named.filter(({ parent_id }) => family.includes(parent_id));
    if (inPlace.length > 0) return inPlace;

    const { guild, foreign, policy } = this.#situation;
    // The channels of a deleted category fall to the top level, and still bear the bot's mark.
    const strays = named.filter(
      ({ id, parent_id, permission_overwrites }) =>
        parent_id === null && isMarked(permission_overwrites, guild.bot) && !foreign.has(id),
    );
    // With two of a name, nothing tells whose is whose.
    if (strays.length === 1) return strays;
    const unowned = named.filter(({ id }) => !this.#owned.has(id));
    return policy.adoptsAnywhere && !wanted.isFixed && unowned.length === 1 && this.#isWantedOnce(keys) ? unowned : [];
  }

  #isWantedOnce(keys: readonly string[]): boolean {
    const places = (this.#placesByName ??= groupBy(this.#claims.keys(), (key) => key.slice(0, key.indexOf('\n'))));
    return keys.flatMap((key) => places.get(key) ?? []).length === 1;
  }
}
