// The places that can receive alerts, as the router is told of them.
import type { Fence, Target } from '../store/targets.ts';
import type { Progress } from './apply/worksite.ts';
import type { Listing } from './items/item.ts';
import type { Ledger } from './ledger.ts';
import type { ChannelPlan, Plan } from './plan/types.ts';

interface Place {
  id: string;
  webhookId?: string;
  threads: readonly { id: string; slot: string }[];
}

/** Only what exists: a webhook or thread that could not be made is no target yet. */
export function targetsOf({ item, wanted }: ChannelPlan, record: Place): Target[] {
  const common = { item: item.name, position: item.position };
  const webhookId = wanted.control === 'webhook' ? record.webhookId : undefined;
  const own = { ...common, channelId: record.id, webhookId, name: wanted.targetName, commands: wanted.commands };
  const threads = wanted.threads.flatMap(({ slot, name, commands }) => {
    const thread = record.threads.find((known) => known.slot === slot);
    return thread ? { ...common, channelId: thread.id, parentId: record.id, name, commands } : [];
  });
  return wanted.control === 'bot' || webhookId !== undefined ? [own, ...threads] : threads;
}

/** For a channel that a blocked sync or a dry run found, and so never recorded. */
function asFound({ id, webhook, threads }: ChannelPlan): Place {
  return {
    id,
    webhookId: webhook?.id,
    threads: threads.flatMap(({ live, wanted }) => (live ? { id: live.id, slot: wanted.slot } : [])),
  };
}

/** An item that was skipped, or is missing from a doubtful source, goes on receiving what it did. */
export function targetsAfter(
  plan: Plan,
  state: { progress: Progress; ledger: Ledger; previous: readonly Target[]; isDoubtful: boolean },
): Target[] {
  const { progress, ledger, previous, isDoubtful } = state;
  const current = plan.channels.flatMap((channel) => {
    const record = ledger.get(progress.ids.get(channel) ?? channel.id);
    if (record?.kind === 'channel' && (record.applied ?? !channel.live)) return targetsOf(channel, record);
    return channel.live ? targetsOf(channel, asFound(channel)) : [];
  });
  const planned = new Set(plan.channels.map(({ item }) => item.name));
  const skipped = new Set(plan.skipped.map(({ item }) => item));
  const known = new Set(current.map(({ channelId }) => channelId));
  const kept = previous.filter(
    ({ item, channelId, parentId }) =>
      (isDoubtful || skipped.has(item)) &&
      !planned.has(item) &&
      !known.has(channelId) &&
      ledger.get(parentId ?? channelId),
  );
  return [...current, ...kept];
}

export function fencesOf({ items }: Listing): Fence[] {
  return items.filter(({ polygons }) => polygons.length > 0).map(({ name, polygons }) => ({ name, polygons }));
}
