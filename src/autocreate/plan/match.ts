// Decides which channel in Discord is whose: by id where there is a record, and by name only where nobody has one.
import { groupBy, kindOf, type LiveChannel } from '../guild.ts';
import { recordsOf, type ChannelRecord } from '../inventory.ts';
import type { Skip } from '../items/item.ts';
import type { WantedChannel } from '../layout.ts';
import type { WantedItem } from '../selection.ts';
import { Adoption, placeKey } from './adoption.ts';
import type { CategoryFinder } from './categories.ts';
import { pair } from './pair.ts';
import type { Situation } from './types.ts';

export interface Match {
  wanted: WantedChannel;
  /** Unset if it must be made, or is hidden. */
  live?: LiveChannel;
  record?: ChannelRecord;
}

export interface MatchedItem {
  item: WantedItem;
  matches: Match[];
}

export interface Matching {
  items: MatchedItem[];
  skipped: Skip[];
  /** Records of channels that exist and that no item wants. */
  unwanted: ChannelRecord[];
}

/** Of two items that give one name, the one that has channels keeps them, whatever the order of the source. */
export function settleNames(
  items: readonly WantedItem[],
  hasChannels: (item: WantedItem) => boolean,
): { claims: Map<string, WantedItem>; losers: Map<WantedItem, string> } {
  const claims = new Map<string, WantedItem>();
  const losers = new Map<WantedItem, string>();
  const rank = (item: WantedItem): number => (item.isManual ? 2 : Number(!hasChannels(item)));
  for (const item of items.toSorted((a, b) => rank(a) - rank(b))) {
    const keys = item.channels.map(({ name, type }) => placeKey(item, name, type));
    const index = keys.findIndex((key) => claims.has(key));
    const [rival, channel] = [claims.get(keys[index] ?? ''), item.channels[index]];
    if (!rival || !channel) for (const key of keys) claims.set(key, item);
    else {
      const hint = /\s/.test(item.name + rival.name) ? `; a param with spaces needs quotes, as in '"{{name}}"'` : '';
      losers.set(item, `the channel name "${channel.name}" is also that of item "${rival.name}"${hint}`);
    }
  }
  return { claims, losers };
}

export function matchItems(situation: Situation, categories: CategoryFinder): Matching {
  const { selection, guild, foreign } = situation;
  const existing = recordsOf(situation.owned, 'channel').filter(
    ({ id }) => guild.channels.has(id) || guild.hidden.has(id),
  );
  const byItem = groupBy(existing, ({ item }) => item);
  const { claims, losers } = settleNames(selection.items, ({ name }) => byItem.has(name));
  const skipped = [...selection.skipped, ...[...losers].map(([{ name }, reason]) => ({ item: name, reason }))];
  const held = new Set([
    ...selection.skipped.map(({ item }) => item),
    ...[...losers.keys()].filter((item) => !item.isManual).map(({ name }) => name),
  ]);

  const fits = ({ type }: WantedChannel, { id }: ChannelRecord): boolean => {
    const live = guild.channels.get(id);
    return !live || kindOf(live) === type;
  };
  const paired = selection.items
    .filter((item) => !losers.has(item))
    .map((item) => ({ item, pairs: pair(item.channels, byItem.get(item.name) ?? [], fits) }));
  const taken = new Set(paired.flatMap(({ pairs }) => [...pairs.values()].map(({ id }) => id)));
  const records = new Map(existing.map((record) => [record.id, record]));
  const ownerOf = (id: string): string | undefined => {
    const item = records.get(id)?.item;
    return item !== undefined && held.has(item) ? `item "${item}"` : foreign.get(id);
  };

  const adoption = new Adoption(situation, categories, claims);
  const items: MatchedItem[] = [];
  for (const { item, pairs } of paired) {
    let refusal: string | undefined;
    const matches = item.channels.map((wanted): Match => {
      const record = pairs.get(wanted);
      if (record) return { wanted, record, live: guild.channels.get(record.id) };
      const candidates = adoption.candidates(item, wanted).filter(({ id }) => !taken.has(id));
      const live = candidates.find(({ id }) => !ownerOf(id));
      if (!live && candidates[0])
        refusal = `the channel "${candidates[0].name}" belongs to ${ownerOf(candidates[0].id) ?? ''}`;
      // The record is that of an orphan, whose channel passes to the item that it was renamed to.
      return { wanted, live, record: live && records.get(live.id) };
    });
    if (refusal === undefined) {
      items.push({ item, matches });
      for (const { live } of matches) if (live) taken.add(live.id);
    } else {
      skipped.push({ item: item.name, reason: refusal });
      held.add(item.name);
    }
  }
  return {
    items,
    skipped,
    unwanted: existing.filter(({ id, item }) => !taken.has(id) && !held.has(item) && !foreign.has(id)),
  };
}
