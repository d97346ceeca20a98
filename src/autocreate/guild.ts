// The part of a Discord server that a plan looks at.
import { z } from 'zod';
import type { Member } from '../discord/permissions.ts';

export const CHANNEL_TYPE = { text: 0, voice: 2, category: 4, announcement: 5, privateThread: 12 } as const;

const id = z.string().regex(/^\d+$/);
const bits = z.string().regex(/^\d+$/);

export const withId = z.object({ id });

export const liveRole = z.object({ id, name: z.string(), permissions: bits });

export const liveChannel = z.object({
  id,
  type: z.int(),
  name: z.string(),
  parent_id: id.nullable().default(null),
  topic: z.string().nullish(),
  permission_overwrites: z.array(z.object({ id, type: z.int(), allow: bits, deny: bits })).default([]),
  last_message_id: id.nullish(),
  last_pin_timestamp: z.string().nullish(),
});

export const liveThread = z.object({
  id,
  type: z.int(),
  name: z.string(),
  parent_id: id,
  thread_metadata: z.object({
    archived: z.boolean(),
    locked: z.boolean().default(false),
    archive_timestamp: z.string().nullish(),
  }),
});

export const liveWebhook = z.object({
  id,
  name: z.string().nullish(),
  channel_id: id.nullish(),
  token: z.string().optional(),
  user: withId.optional(),
});

const button = z.object({ custom_id: z.string().optional(), label: z.string().nullish(), style: z.int().optional() });

export const liveMessage = z.object({
  id,
  author: withId,
  pinned: z.boolean().default(false),
  embeds: z.array(z.object({ title: z.string().nullish(), description: z.string().nullish() })).default([]),
  components: z.array(z.object({ components: z.array(button).default([]) })).default([]),
});

export type LiveRole = z.output<typeof liveRole>;
export type LiveChannel = z.output<typeof liveChannel>;
export type LiveThread = z.output<typeof liveThread>;
export type LiveWebhook = z.output<typeof liveWebhook>;
export type LiveMessage = z.output<typeof liveMessage>;

export interface Guild {
  id: string;
  bot: Member;
  roles: LiveRole[];
  /** Oldest first. */
  channels: Map<string, LiveChannel>;
  /** Ours, still there, and out of the bot's sight. */
  hidden: Set<string>;
  /** By parent. */
  activeThreads: Map<string, LiveThread[]>;
  /** By channel. Undefined if they were not listed. */
  webhooks: Map<string, LiveWebhook[]> | undefined;
  /** By parent, for the channels where they were read. */
  archivedThreads: Map<string, LiveThread[]>;
  /** Oldest first, for the channels where they were read. */
  pickers: Map<string, LiveMessage[]>;
}

/** An admin can turn a text channel into an announcement channel and back, and it is the same channel. */
export function kindOf({ type }: LiveChannel): 'text' | 'voice' | undefined {
  if (type === CHANNEL_TYPE.voice) return 'voice';
  return type === CHANNEL_TYPE.text || type === CHANNEL_TYPE.announcement ? 'text' : undefined;
}

export function groupBy<T>(values: Iterable<T>, keyOf: (value: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const value of values) {
    const key = keyOf(value);
    const group = groups.get(key);
    if (group) group.push(value);
    else groups.set(key, [value]);
  }
  return groups;
}
