import { z } from 'zod';
import type { DiscordDestination, DiscordStyle } from '../api/destinations.ts';
import { PermanentError } from '../base/errors.ts';
import { digest } from '../base/json.ts';
import type { DiscordClient, DiscordService } from '../discord/client.ts';
import { DiscordCode, hasCode, ignoreCodes } from '../discord/errors.ts';
import type { RenderContext, Rendered } from '../messages/context.ts';
import type { DiscordMessage } from '../messages/discord/message.ts';
import { merge, packMessages } from '../messages/discord/pack.ts';
import { renderDiscord } from '../messages/discord/render.ts';
import type { Dispatch } from '../messages/dispatch.ts';
import type { Delivery, Receipt, ReferenceReader } from './destination.ts';
import { sendParts, type Transport } from './transport.ts';

const MAX_NONCE_LENGTH = 25;
/** Discord objects to what a message says: it is empty, malformed, or blocked by AutoMod or as a harmful link. */
const CONTENT_REFUSALS = [50006, 50035, 200000, 240000];

const created = z.object({ id: z.string() });

/** A channel or thread, and the means to post in it. */
export interface Mailbox {
  post(message: DiscordMessage, key: string, signal: AbortSignal): Promise<string>;
  delete(messageId: string, signal: AbortSignal): Promise<unknown>;
}

export function botMailbox(bot: DiscordClient, channelId: string): Mailbox {
  const path = `/channels/${channelId}/messages` as const;
  return {
    async post({ username, avatar_url, ...message }, key, signal) {
      // Discord answers a repeated nonce with the first message, so a retry after a lost reply posts nothing.
      const body = { ...message, nonce: digest([channelId, key]).slice(0, MAX_NONCE_LENGTH), enforce_nonce: true };
      return (await bot.request({ method: 'POST', path, body, reply: created, signal })).id;
    },
    delete: (messageId, signal) => bot.request({ method: 'DELETE', path: `${path}/${messageId}`, signal }),
  };
}

export function webhookMailbox(
  { webhooks }: DiscordService,
  webhook: { id: string; token: string; threadId?: string },
): Mailbox {
  const path = `/webhooks/${webhook.id}/${webhook.token}` as const;
  const query = { thread_id: webhook.threadId };
  return {
    // Without `wait`, Discord answers before it has saved the message, and also if it never does.
    post: async (body, _key, signal) =>
      (await webhooks.request({ method: 'POST', path, query: { ...query, wait: true }, body, reply: created, signal }))
        .id,
    delete: (messageId, signal) =>
      webhooks.request({ method: 'DELETE', path: `${path}/messages/${messageId}`, query, signal }),
  };
}

/** Only the id, token and thread of a webhook's URL are used: Discord's address is the operator's setting. */
export async function configuredMailbox(
  destination: DiscordDestination,
  references: ReferenceReader,
  discord: DiscordService,
): Promise<Mailbox> {
  const { tokenRef, webhookUrlRef, channel = '', thread } = destination;
  if (tokenRef)
    return botMailbox(discord.bot(await references.secret(tokenRef, 'discord.tokenRef')), thread ?? channel);
  const url = webhookUrlRef && URL.parse(await references.secret(webhookUrlRef, 'discord.webhookUrlRef'));
  const [, id, token] = /\/webhooks\/(\d+)\/([\w-]+)(?:\/|$)/.exec(url?.pathname ?? '') ?? [];
  if (!id || !token)
    throw new PermanentError(
      'BadUrl',
      'discord.webhookUrlRef: the Secret must hold a URL like https://discord.com/api/webhooks/<id>/<token>',
    );
  return webhookMailbox(discord, { id, token, threadId: thread ?? url?.searchParams.get('thread_id') ?? undefined });
}

function renderAll(
  dispatches: readonly Dispatch[],
  context: RenderContext,
  style: DiscordStyle,
): Rendered<DiscordMessage> {
  const rendered = dispatches.map((dispatch) => renderDiscord(dispatch, context, style));
  const parts = rendered.flatMap((each) => each.parts);
  return {
    parts: rendered.length > 1 ? packMessages(parts) : parts,
    warnings: rendered.flatMap(({ warnings }) => warnings),
  };
}

function countThatFit(queued: readonly Dispatch[], context: RenderContext, style: DiscordStyle): number {
  let packed: DiscordMessage | undefined;
  for (const [index, dispatch] of queued.entries()) {
    const [message, ...more] = renderDiscord(dispatch, context, style).parts;
    packed = message && more.length === 0 ? (packed ? merge(packed, message) : message) : undefined;
    if (!packed) return Math.max(1, index);
  }
  return queued.length;
}

export function discordTransport(style: DiscordStyle, open: (signal: AbortSignal) => Promise<Mailbox>): Transport {
  async function post(delivery: Delivery, context: RenderContext, variant: string): Promise<Receipt> {
    const { dispatches, signal } = delivery;
    const mailbox = await open(signal);
    const { parts, warnings } = renderAll(dispatches, context, style);
    const keys = dispatches.map(({ key }) => key).join();
    const messageIds = await sendParts(parts, delivery, (part, index) =>
      mailbox.post(part, `${keys} ${variant} ${index}`, signal),
    );
    return { messageIds, warnings };
  }

  return {
    pack: (queued, context) => countThatFit(queued, context, style),
    async send(delivery, context) {
      try {
        return await post(delivery, context, 'chosen');
      } catch (error) {
        if (context.messages.entries.length === 0 || !hasCode(error, ...CONTENT_REFUSALS)) throw error;
        // It starts afresh and reports no progress, since its parts are not those that a retry would count.
        const afresh = { dispatches: delivery.dispatches, signal: delivery.signal };
        const { messageIds } = await post(
          afresh,
          { ...context, messages: { ...context.messages, entries: [] } },
          'built-in',
        );
        return { messageIds, warnings: [`used the built-in message in place of your own: ${error.message}`] };
      }
    },
    async remove(messageIds, signal) {
      const mailbox = await open(signal);
      const gone = ignoreCodes(DiscordCode.UnknownMessage, DiscordCode.UnknownChannel);
      for (const id of messageIds) await mailbox.delete(id, signal).catch(gone);
    },
  };
}
