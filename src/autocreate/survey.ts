// Reads Discord. The whole guild takes a handful of calls; a channel is looked into only when a plan asks.
import { z } from 'zod';
import { Semaphore } from '../base/async.ts';
import type { BotClient, DiscordRequest } from '../discord/client.ts';
import { DiscordCode, hasCode, ignoreCodes } from '../discord/errors.ts';
import { guildPermissions, Permission } from '../discord/permissions.ts';
import { parsePickerId } from '../discord/picker-ids.ts';
import {
  groupBy,
  liveChannel,
  liveMessage,
  liveRole,
  liveThread,
  liveWebhook,
  type Guild,
  type LiveChannel,
  type LiveMessage,
  type LiveThread,
} from './guild.ts';
import type { Owned } from './inventory.ts';
import { compareIds } from './names.ts';
import type { Inquiry } from './plan/types.ts';

const PAGE_SIZE = 100;
const MAX_MESSAGE_PAGES = 10;
const MAX_THREAD_PAGES = 100;
const PARALLEL_READS = 16;
// Discord may list a channel that the bot cannot view, under this name and without its contents.
const HIDDEN_NAME = '___hidden___';

const guildReply = z.object({ owner_id: z.string().optional(), roles: z.array(liveRole) });
const memberReply = z.object({ roles: z.array(z.string()) });
const channelsReply = z.array(liveChannel);
const webhooksReply = z.array(liveWebhook);
const messagesReply = z.array(liveMessage);
const threadsReply = z.object({ threads: z.array(liveThread), has_more: z.boolean().optional() });
const pinsReply = z.object({ items: z.array(z.object({ message: liveMessage })) });

export class Surveyor {
  readonly #client: BotClient;
  readonly #signal: AbortSignal;
  readonly #slots = new Semaphore(PARALLEL_READS);

  constructor(client: BotClient, signal: AbortSignal) {
    this.#client = client;
    this.#signal = signal;
  }

  async readGuild(id: string, scope: { owned: readonly Owned[]; withWebhooks: boolean }): Promise<Guild> {
    // Alone, so that a bad token or guild costs one refusal.
    const { owner_id: ownerId, roles } = await this.#get(`/guilds/${id}`, guildReply);
    const userId = await this.#client.userId(this.#signal);
    const [member, channels, { threads }] = await Promise.all([
      this.#get(`/guilds/${id}/members/${userId}`, memberReply),
      this.#get(`/guilds/${id}/channels`, channelsReply),
      this.#get(`/guilds/${id}/threads/active`, threadsReply),
    ]);
    const permissions = guildPermissions({ id, ownerId, roles }, { userId, roleIds: member.roles });
    const webhooks =
      scope.withWebhooks && permissions & Permission.MANAGE_WEBHOOKS
        ? await this.#get(`/guilds/${id}/webhooks`, webhooksReply)
        : undefined;
    const visible = channels.filter(({ name }) => name !== HIDDEN_NAME).sort((a, b) => compareIds(a.id, b.id));
    const guild: Guild = {
      id,
      bot: { guildId: id, userId, roleIds: member.roles, permissions },
      roles: roles.sort((a, b) => compareIds(a.id, b.id)),
      channels: new Map(visible.map((channel) => [channel.id, channel])),
      hidden: new Set(),
      activeThreads: groupBy(threads, (thread) => thread.parent_id),
      webhooks: webhooks && groupBy(webhooks, (webhook) => webhook.channel_id ?? ''),
      archivedThreads: new Map(),
      pickers: new Map(),
    };
    const unlisted = scope.owned.filter((record) => record.kind !== 'role' && !guild.channels.has(record.id));
    await Promise.all(unlisted.map((record) => this.#lookFor(guild, record.id)));
    return guild;
  }

  /** Adds the answers to the guild. */
  async answer(guild: Guild, inquiries: readonly Inquiry[]): Promise<void> {
    await Promise.all(
      inquiries.map(async (inquiry) => {
        const { id } = inquiry.channel;
        if (inquiry.about === 'threads') guild.archivedThreads.set(id, await this.#archivedThreads(inquiry));
        else guild.pickers.set(id, await this.#pickers(inquiry, guild.bot.userId));
      }),
    );
  }

  /** Unlisted does not mean deleted. */
  async #lookFor(guild: Guild, id: string): Promise<void> {
    try {
      const channel = await this.#get(`/channels/${id}`, liveChannel.extend({ guild_id: z.string() }));
      if (channel.guild_id === guild.id) guild.channels.set(id, channel);
    } catch (error) {
      if (hasCode(error, DiscordCode.MissingAccess)) guild.hidden.add(id);
      else if (!hasCode(error, DiscordCode.UnknownChannel)) throw error;
    }
  }

  async #archivedThreads({ channel, knownIds }: Inquiry): Promise<LiveThread[]> {
    const threads: LiveThread[] = [];
    for (let page = 0; page < MAX_THREAD_PAGES; page++) {
      const before = threads.at(-1)?.thread_metadata.archive_timestamp ?? undefined;
      const path = `/channels/${channel.id}/threads/archived/private` as const;
      const reply = await this.#get(path, threadsReply, { limit: PAGE_SIZE, before });
      threads.push(...reply.threads);
      if (!reply.has_more) break;
    }
    // A thread that woke up between the two lists is in neither.
    for (const id of knownIds.filter((known) => !threads.some((thread) => thread.id === known))) {
      const thread = await this.#get(`/channels/${id}`, liveThread).catch(ignoreCodes(DiscordCode.UnknownChannel));
      if (thread) threads.push(thread);
    }
    return threads;
  }

  async #pickers({ channel, knownIds, expected = 0 }: Inquiry, botId: string): Promise<LiveMessage[]> {
    const found = new Map<string, LiveMessage>();
    const isPicker = ({ author, components }: LiveMessage): boolean =>
      author.id === botId && parsePickerId(components[0]?.components[0]?.custom_id ?? '')?.channelId === channel.id;
    for (const id of knownIds) {
      const path = `/channels/${channel.id}/messages/${id}` as const;
      const message = await this.#get(path, liveMessage).catch(ignoreCodes(DiscordCode.UnknownMessage));
      if (message) found.set(id, message);
    }
    if (found.size < expected) {
      for await (const messages of this.#history(channel)) {
        for (const message of messages.filter(isPicker)) found.set(message.id, message);
        if (found.size >= expected) break;
      }
    }
    return [...found.values()].sort((a, b) => compareIds(a.id, b.id));
  }

  /** A channel's messages, from where a picker is most likely: the first, the pinned, then the latest. */
  async *#history({ id }: LiveChannel): AsyncGenerator<LiveMessage[]> {
    const path = `/channels/${id}/messages` as const;
    const first = await this.#get(path, messagesReply, { after: id, limit: PAGE_SIZE });
    yield first;
    if (first.length < PAGE_SIZE) return;
    yield (await this.#get(`${path}/pins`, pinsReply)).items.map(({ message }) => message);
    let before: string | undefined;
    for (let page = 0; page < MAX_MESSAGE_PAGES; page++) {
      const messages = await this.#get(path, messagesReply, { before, limit: PAGE_SIZE });
      yield messages;
      if (messages.length < PAGE_SIZE) return;
      before = messages.at(-1)?.id;
    }
  }

  #get<Reply>(path: DiscordRequest['path'], reply: z.ZodType<Reply>, query?: DiscordRequest['query']): Promise<Reply> {
    return this.#slots.run(() => this.#client.request({ method: 'GET', path, query, reply, signal: this.#signal }));
  }
}
