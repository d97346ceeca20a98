import { z } from 'zod';
import { truncate } from '../../base/text.ts';
import { escapeMarkdown } from '../../messages/discord/markdown.ts';
import type { DiscordClient } from '../client.ts';
import { DiscordCode, hasCode } from '../errors.ts';

const id = z.string().regex(/^\d{1,20}$/);

const inGuild = z.object({
  id,
  application_id: id,
  token: z.string().regex(/^[\w.=-]+$/),
  guild_id: id,
  channel_id: id,
  /** The permissions are those in the channel. */
  member: z.object({ user: z.object({ id }), permissions: z.string().regex(/^\d+$/).transform(BigInt) }),
});

const option = z.object({ name: z.string(), value: z.union([z.string(), z.boolean()]) });
const subcommand = z.object({ name: z.string(), options: z.array(option).default([]) });

const command = inGuild.extend({
  type: z.literal(2),
  data: z.object({ id, name: z.string(), options: z.tuple([subcommand]) }),
});
const click = inGuild.extend({ type: z.literal(3), data: z.object({ custom_id: z.string() }) });
const interaction = z.discriminatedUnion('type', [command, click]);

export type Command = z.infer<typeof command>;
export type Click = z.infer<typeof click>;
export type Interaction = Command | Click;

export interface Answer {
  text: string;
  /** For metrics. */
  outcome: 'done' | 'refused' | 'failed';
}

export const done = (text: string): Answer => ({ text, outcome: 'done' });
export const refused = (text: string): Answer => ({ text: `🙅 ${text}`, outcome: 'refused' });

export const MAX_ANSWER_LENGTH = 2000;
const DEFERRED_MESSAGE = 5;
const EPHEMERAL = 64;

/** Undefined for a kind that we do not serve. */
export function parseInteraction(data: unknown): Interaction | undefined {
  return interaction.safeParse(data).data;
}

/** Text from a user or a file, which must show as it is. */
export function literal(text: string): string {
  return escapeMarkdown(text.replace(/\s+/g, ' '));
}

/**
 * Promises a reply that only the sender will see. Discord allows this once and within 3 s, so false means that the
 * event is a repeat or that another program with the same bot has taken it. Nothing must then be done.
 */
export async function claim(
  webhooks: DiscordClient,
  { id, token }: Interaction,
  signal: AbortSignal,
): Promise<boolean> {
  try {
    const body = { type: DEFERRED_MESSAGE, data: { flags: EPHEMERAL } };
    await webhooks.request({ method: 'POST', path: `/interactions/${id}/${token}/callback`, body, signal });
    return true;
  } catch (error) {
    if (hasCode(error, DiscordCode.UnknownInteraction, DiscordCode.AlreadyAnswered)) return false;
    throw error;
  }
}

export async function reply(
  webhooks: DiscordClient,
  to: Interaction,
  text: string,
  signal: AbortSignal,
): Promise<void> {
  await webhooks.request({
    method: 'PATCH',
    path: `/webhooks/${to.application_id}/${to.token}/messages/@original`,
    body: { content: truncate(text, MAX_ANSWER_LENGTH), allowed_mentions: { parse: [] } },
    signal,
  });
}
