import { CHANNEL_TYPE, type LiveThread } from '../guild.ts';
import type { ThreadRecord } from '../inventory.ts';
import type { WantedThread } from '../layout.ts';
import { compareIds, foldName } from '../names.ts';
import type { Match } from './match.ts';
import { isRenamed, pair } from './pair.ts';
import { pendingId, type ChannelPlan, type Inquiry, type Policy, type Situation, type ThreadPlan } from './types.ts';

export function isInspected({ inspect }: Policy, channelId: string): boolean {
  return inspect === 'all' || inspect.has(channelId);
}

function planThread(
  wanted: WantedThread,
  live: LiveThread,
  record: ThreadRecord | undefined,
  policy: Policy,
): ThreadPlan {
  const { archived, locked } = live.thread_metadata;
  const plan = { id: live.id, wanted, live };
  if (archived && locked) return { ...plan, drift: ['was locked and archived'] };

  const isMisnamed = record !== undefined && live.name !== wanted.name;
  if (isMisnamed && (isRenamed(wanted, record) || policy.correctDrift))
    return { ...plan, patch: { name: wanted.name, archived: false }, drift: [] };
  return {
    ...plan,
    patch: archived && policy.keepThreadsAlive ? { archived: false } : undefined,
    drift:
      foldName(live.name, 'thread') === foldName(wanted.name, 'thread') ? [] : [`was renamed from "${wanted.name}"`],
  };
}

/** A thread that is not active is archived or deleted, and only a further read tells which. */
export function planThreads(
  { wanted, live: channel, record }: Match,
  { guild, policy }: Situation,
): Pick<ChannelPlan, 'threads' | 'retiredThreads'> & { inquiry?: Inquiry } {
  const fresh = (thread: WantedThread): ThreadPlan => ({ id: pendingId(thread.slot), wanted: thread, drift: [] });
  if (!channel) return { threads: wanted.threads.map(fresh), retiredThreads: [] };

  const archived = guild.archivedThreads.get(channel.id);
  const all = [...(guild.activeThreads.get(channel.id) ?? []), ...(archived ?? [])].sort((a, b) =>
    compareIds(a.id, b.id),
  );
  const byId = new Map(all.map((thread) => [thread.id, thread]));
  const records = (record?.threads ?? []).filter(({ id }) => !archived || byId.has(id));
  const pairs = pair(wanted.threads, records);
  const taken = new Set([...pairs.values()].map(({ id }) => id));

  const threads = wanted.threads.map((thread) => {
    const known = pairs.get(thread);
    const name = foldName(thread.name, 'thread');
    const isAdoptable = (other: LiveThread): boolean =>
      other.type === CHANNEL_TYPE.privateThread && !taken.has(other.id) && foldName(other.name, 'thread') === name;
    const live = known ? byId.get(known.id) : all.find(isAdoptable);
    if (live) taken.add(live.id);
    return live ? planThread(thread, live, known, policy) : fresh(thread);
  });
  const retiredThreads = records
    .filter(({ id }) => !taken.has(id))
    .map((thread) => ({ ...thread, name: byId.get(thread.id)?.name ?? thread.applied?.name ?? thread.id }));

  const knownIds = records.map(({ id }) => id).filter((id) => !byId.has(id));
  const isUnsure = threads.some(({ live }) => !live) || (knownIds.length > 0 && isInspected(policy, channel.id));
  return {
    threads,
    retiredThreads,
    inquiry: isUnsure && !archived ? { about: 'threads', channel, knownIds } : undefined,
  };
}
