import { z } from 'zod';
import type { DiscordClient } from '../client.ts';
import { DiscordCode, ignoreCodes } from '../errors.ts';
import { hasAll, Permission } from '../permissions.ts';
import type { PickerButton } from '../picker-ids.ts';
import { done, refused, type Answer, type Click } from './interaction.ts';

const threadReply = z.object({
  parent_id: z.string().nullish(),
  thread_metadata: z.object({ archived: z.boolean(), locked: z.boolean().optional() }).optional(),
});

/** Adds whoever pressed a picker's button to its thread. */
export async function joinThread(
  bot: DiscordClient,
  { channel_id, member }: Click,
  { channelId, threadId }: PickerButton,
  signal: AbortSignal,
): Promise<Answer> {
  // The member's permissions are known for the clicked channel alone, so that is the only one that a button can open.
  const elsewhere = refused('That button does not belong to this channel.');
  if (channelId !== channel_id) return elsewhere;
  if (!hasAll(member.permissions, Permission.VIEW_CHANNEL)) return refused('You do not have access to this channel.');

  const path = `/channels/${threadId}` as const;
  const thread = await bot
    .request({ method: 'GET', path, reply: threadReply, signal })
    .catch(ignoreCodes(DiscordCode.UnknownChannel));
  if (!thread) return refused('That thread was deleted. Try again after the next sync.');
  if (thread.parent_id !== channelId || !thread.thread_metadata) return elsewhere;
  if (thread.thread_metadata.locked) return refused('A moderator has locked that thread.');
  // Also for a member, from whose list an archived thread has gone.
  if (thread.thread_metadata.archived)
    await bot.request({
      method: 'PATCH',
      path,
      body: { archived: false },
      reason: 'A member joined from the picker',
      signal,
    });

  const membership = `${path}/thread-members/${member.user.id}` as const;
  const isMember = await bot
    .request({ method: 'GET', path: membership, signal })
    .catch(ignoreCodes(DiscordCode.UnknownMember));
  if (isMember) return done(`👌 You are already in <#${threadId}>.`);
  await bot.request({ method: 'PUT', path: membership, signal });
  return done(`✅ You have joined <#${threadId}>.`);
}
