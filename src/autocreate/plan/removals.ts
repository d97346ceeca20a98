// What is no longer wanted, and whether it may go.
import { recordsOf, type CategoryRecord, type ChannelRecord } from '../inventory.ts';
import type { CategoryPlan, ChannelPlan, Orphan, RemovalPlan, Situation } from './types.ts';

/** Below this many known items, a percentage says too little. */
const MIN_ITEMS_FOR_SAFETY = 10;

export interface Leftovers {
  unwanted: readonly ChannelRecord[];
  channels: readonly ChannelPlan[];
  categories: readonly CategoryPlan[];
}

function orphansOf({ unwanted, channels }: Leftovers, { guild }: Situation): Orphan[] {
  const living = new Set(channels.map(({ item }) => item.name));
  const whole = unwanted.map((record): Orphan => {
    const { id, item } = record;
    return { label: living.has(item) ? `${item}: channel ${guild.channels.get(id)?.name ?? id}` : item, item, record };
  });
  const parts = channels.flatMap(({ item: { name: item }, wanted, record, retiredThreads, problem }): Orphan[] => {
    if (!record || problem !== undefined) return [];
    const retired: NonNullable<Orphan['part']>[] = retiredThreads.map(({ id, name }) => ({ kind: 'thread', id, name }));
    const webhook = guild.webhooks?.get(record.id)?.find(({ id }) => id === record.webhookId);
    if (webhook && wanted.control !== 'webhook') retired.push({ kind: 'webhook', id: webhook.id, name: wanted.name });
    return retired.map((part) => ({ label: `${item}: ${part.kind} ${part.name}`, item, record, part }));
  });
  return [...whole, ...parts];
}

function emptiedBy(
  { unwanted, channels, categories }: Leftovers,
  { guild, owned, foreign }: Situation,
): CategoryRecord[] {
  const leaving = new Set(
    [...unwanted, ...channels.filter(({ fields }) => fields.parent_id !== undefined)].map(({ id }) => id),
  );
  const inUse = new Set([
    ...categories.map(({ id }) => id),
    ...[...guild.channels.values()].filter(({ id }) => !leaving.has(id)).map(({ parent_id }) => parent_id),
    ...recordsOf(owned, 'channel').map(({ id, applied }) => (guild.hidden.has(id) ? applied?.parentId : null)),
  ]);
  return recordsOf(owned, 'category').filter(({ id }) => guild.channels.has(id) && !inUse.has(id) && !foreign.has(id));
}

export function planRemovals(leftovers: Leftovers, situation: Situation): RemovalPlan {
  const { guild, owned, selection, policy } = situation;
  const orphans = orphansOf(leftovers, situation);
  const found = { orphans, emptied: emptiedBy(leftovers, situation) };
  const obstacle = selection.doubt ?? policy.keepOrphans;
  if (obstacle !== undefined)
    return { ...found, verdict: 'keep', note: orphans.length > 0 ? `Orphans were kept: ${obstacle}` : undefined };

  // An item that would lose a channel or thread counts like one that goes, or a slip in the template would be unguarded.
  const affected = new Set(orphans.map(({ item }) => item)).size;
  const inherited = new Set(leftovers.channels.map(({ id }) => id));
  const known = new Set([
    ...leftovers.channels.map(({ item }) => item.name),
    ...recordsOf(owned, 'channel')
      .filter(({ id }) => !inherited.has(id) && (guild.channels.has(id) || guild.hidden.has(id)))
      .map(({ item }) => item),
  ]).size;
  const limit = policy.maxRemovalPercent;
  if (limit === 0 || known < MIN_ITEMS_FOR_SAFETY || affected * 100 <= known * limit)
    return { ...found, verdict: 'remove' };
  const share = `${Math.round((affected * 100) / known)}%, threshold ${limit}%`;
  const note = `Removal aborted: ${affected} of ${known} items would be removed (${share}); sync with force to override`;
  return { ...found, verdict: 'safety_blocked', note };
}
