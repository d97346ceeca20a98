import { z } from 'zod';

const DELETIONS = ['CHANNEL_DELETE', 'THREAD_DELETE', 'MESSAGE_DELETE', 'MESSAGE_DELETE_BULK'];

const deletion = z.object({ guild_id: z.string(), id: z.string().optional(), ids: z.array(z.string()).default([]) });

/** What a dispatch says was deleted, if anything. */
export function deletionIn(event: string, data: unknown): { guildId: string; ids: string[] } | undefined {
  const found = DELETIONS.includes(event) ? deletion.safeParse(data).data : undefined;
  return found && { guildId: found.guild_id, ids: found.id ? [found.id] : found.ids };
}
