// A plan is data: `belfry plan` and a dry run print it, and a sync carries it out.
import type { Overwrite } from '../../discord/permissions.ts';
import type { Guild, LiveChannel, LiveMessage, LiveThread, LiveWebhook } from '../guild.ts';
import type { AppliedChannel, CategoryRecord, ChannelRecord, Owned, ThreadRecord } from '../inventory.ts';
import type { Skip } from '../items/item.ts';
import type { WantedChannel, WantedThread } from '../layout.ts';
import type { Selection, WantedItem } from '../selection.ts';

export interface Policy {
  correctDrift: boolean;
  keepThreadsAlive: boolean;
  adoptsAnywhere: boolean;
  /** Why orphans stay, unless they may be removed. */
  keepOrphans: string | undefined;
  /** 0 is no limit. */
  maxRemovalPercent: number;
  /** The channels to look into even though nothing about them seems to have changed. */
  inspect: 'all' | ReadonlySet<string>;
}

export interface Situation {
  selection: Selection;
  guild: Guild;
  owned: readonly Owned[];
  /** Who else owns a channel or category, by its id. */
  foreign: ReadonlyMap<string, string>;
  policy: Policy;
}

/** Stands in for the id of something that the same plan creates. */
export function pendingId(key: string): string {
  return `new:${key}`;
}

export function isPending(id: string): boolean {
  return id.startsWith('new:');
}

export interface RolePlan {
  id: string;
  slot: string;
  name: string;
}

export interface CategoryPlan {
  id: string;
  slot: string;
  name: string;
  /** As the template has them. Unset if the category is not ours to manage. */
  wanted?: Overwrite[];
  /** What it has once the plan is carried out. */
  overwrites: Overwrite[];
  isChanged: boolean;
  drift: string[];
}

export interface ChannelFields {
  name?: string;
  topic?: string;
  parent_id?: string | null;
  permission_overwrites?: Overwrite[];
}

export interface ThreadPlan {
  id: string;
  wanted: WantedThread;
  live?: LiveThread;
  patch?: { name?: string; archived: false };
  drift: string[];
}

export interface PickerPlan {
  /** Undefined if they are known to be right, and so were not read. */
  messages?: LiveMessage[];
  changes: string[];
  drift: string[];
}

export interface ChannelPlan {
  id: string;
  item: WantedItem;
  wanted: WantedChannel;
  live?: LiveChannel;
  record?: ChannelRecord;
  /** The body of the create, or of the one call that changes it. Empty if it stays as it is. */
  fields: ChannelFields;
  applied: AppliedChannel;
  drift: string[];
  /** Why it cannot be worked on. */
  problem?: string;
  webhook?: LiveWebhook;
  threads: ThreadPlan[];
  /** Threads that have left the template. */
  retiredThreads: (ThreadRecord & { name: string })[];
  picker: PickerPlan;
}

/** An item that is gone, or what an item no longer needs. */
export interface Orphan {
  label: string;
  item: string;
  record: ChannelRecord;
  /** Set if only this goes, and the channel stays. */
  part?: { kind: 'thread' | 'webhook'; id: string; name: string };
}

export interface RemovalPlan {
  orphans: Orphan[];
  /** Categories that hold nothing once the orphans are gone. */
  emptied: CategoryRecord[];
  verdict: 'remove' | 'keep' | 'safety_blocked';
  note?: string;
}

/** Something about one channel that must be read before the plan can be trusted. */
export interface Inquiry {
  about: 'threads' | 'picker';
  channel: LiveChannel;
  knownIds: string[];
  /** How many picker messages there should be. */
  expected?: number;
}

export interface Plan {
  guild: Guild;
  roles: RolePlan[];
  categories: CategoryPlan[];
  channels: ChannelPlan[];
  removal: RemovalPlan;
  /** Records to let go of, with no call to Discord. */
  released: Owned[];
  skipped: Skip[];
  /** What keeps a part of the plan from being carried out. */
  problems: string[];
  /** What keeps all of it from being carried out. */
  blocker?: string;
  inquiries: Inquiry[];
}
