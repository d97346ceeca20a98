// What Discord remembers. Objects have the shape in which the API sends them.
export interface User {
  id: string;
  username: string;
  bot?: boolean;
}

export interface Role {
  id: string;
  name: string;
  permissions: string;
  position: number;
  managed: boolean;
  mentionable: boolean;
  tags?: { bot_id: string };
}

export interface Overwrite {
  id: string;
  type: number;
  allow: string;
  deny: string;
}

export const TYPE = { text: 0, voice: 2, category: 4, publicThread: 11, privateThread: 12 };

export interface Channel {
  id: string;
  guild_id: string;
  type: number;
  name: string;
  parent_id: string | null;
  flags: number;
  position?: number;
  topic?: string | null;
  permission_overwrites?: Overwrite[];
  last_message_id?: string | null;
  last_pin_timestamp?: string | null;
  owner_id?: string;
  thread_metadata?: {
    archived: boolean;
    archive_timestamp: string;
    auto_archive_duration: number;
    locked: boolean;
    invitable: boolean;
  };
}

export interface Message {
  id: string;
  channel_id: string;
  /** 0 unless Discord wrote it. */
  type: number;
  author: User & { avatar_url?: string };
  content: string;
  embeds: any[];
  components: any[];
  flags: number;
  timestamp: string;
  edited_timestamp: string | null;
  pinned: boolean;
  /** These three say who was really pinged. */
  mention_everyone: boolean;
  mention_roles: string[];
  mentions: { id: string }[];
  nonce?: string | number;
  webhook_id?: string;
}

export interface Webhook {
  id: string;
  type: 1;
  token: string;
  name: string;
  channel_id: string;
  guild_id: string;
  application_id: string | null;
  user: User;
}

export interface Guild {
  id: string;
  name: string;
  owner_id: string;
  roles: Role[];
  /** Role ids by user id. */
  members: Map<string, string[]>;
}

export interface Interaction {
  id: string;
  token: string;
  applicationId: string;
  createdAt: number;
  /** The type of the first answer: 4 is a message, 5 a deferral. */
  callbackType?: number;
  answeredAfterMs?: number;
  ephemeral?: boolean;
  message?: { content: string; embeds: any[]; allowed_mentions?: any };
}

export const DEFAULT_LIMITS = {
  channels: 500,
  channelsPerCategory: 50,
  roles: 250,
  activeThreads: 1000,
  threadMembers: 1000,
  webhooksPerChannel: 15,
  webhooksPerGuild: 1000,
  overwrites: 1000,
  pins: 250,
  commands: 100,
  commandCreatesPerDay: 200,
  identifiesPerDay: 1000,
};

const DISCORD_EPOCH = 1420070400000;

export class World {
  readonly limits: typeof DEFAULT_LIMITS;
  readonly users = new Map<string, User>();
  readonly tokens = new Map<string, User>();
  readonly guilds = new Map<string, Guild>();
  /** Threads too. */
  readonly channels = new Map<string, Channel>();
  readonly webhooks = new Map<string, Webhook>();
  readonly interactions = new Map<string, Interaction>();
  readonly commands: any[] = [];
  readonly commandCreates: { scope: string; at: number }[] = [];
  readonly nonces = new Map<string, { message: Message; at: number }>();
  /** By message id. */
  readonly pinnedAt = new Map<string, string>();
  /** By thread id. */
  readonly activeAt = new Map<string, number>();
  readonly #messages = new Map<string, Message[]>();
  readonly #threadMembers = new Map<string, Set<string>>();
  /** Names that Discord refuses with 20031. */
  bannedWords: string[] = [];
  skewMs = 0;
  dispatch: (event: string, data: any) => void = () => {};
  #lastId = 0n;
  #lastStamp = 0;

  constructor(limits: Partial<typeof DEFAULT_LIMITS> = {}) {
    this.limits = { ...DEFAULT_LIMITS, ...limits };
  }

  now() {
    return Date.now() + this.skewMs;
  }

  /** Never the same twice, as Discord's microseconds are not, so that paging by time loses nothing. */
  stamp() {
    this.#lastStamp = Math.max(this.#lastStamp + 1, this.now());
    return new Date(this.#lastStamp).toISOString().replace('Z', '000+00:00');
  }

  nextId() {
    const id = BigInt(this.now() - DISCORD_EPOCH) << 22n;
    this.#lastId = id > this.#lastId ? id : this.#lastId + 1n;
    return String(this.#lastId);
  }

  /** Oldest first. */
  messagesIn(channelId: string) {
    if (!this.#messages.has(channelId)) this.#messages.set(channelId, []);
    return this.#messages.get(channelId)!;
  }

  membersOf(threadId: string) {
    if (!this.#threadMembers.has(threadId)) this.#threadMembers.set(threadId, new Set());
    return this.#threadMembers.get(threadId)!;
  }

  channelsOf(guildId: string) {
    return [...this.channels.values()].filter((channel) => channel.guild_id === guildId && !channel.thread_metadata);
  }

  threadsOf(guildId: string) {
    return [...this.channels.values()].filter((channel) => channel.guild_id === guildId && channel.thread_metadata);
  }

  childrenOf(parentId: string) {
    return [...this.channels.values()].filter((channel) => channel.parent_id === parentId);
  }

  setArchived(thread: Channel, archived: boolean) {
    Object.assign(thread.thread_metadata!, { archived, archive_timestamp: this.stamp() });
    this.activeAt.set(thread.id, this.now());
  }

  /** Moves the clock on, and archives the threads that were idle for too long. */
  advance(ms: number) {
    this.skewMs += ms;
    for (const thread of this.channels.values()) {
      const state = thread.thread_metadata;
      if (
        state &&
        !state.archived &&
        this.now() - this.activeAt.get(thread.id)! >= state.auto_archive_duration * 60_000
      )
        this.setArchived(thread, true);
    }
  }

  post(channel: Channel, author: Message['author'], fields: Partial<Message>) {
    const message: Message = {
      ...{ id: this.nextId(), channel_id: channel.id, type: 0, author, content: '', embeds: [], components: [] },
      ...{ flags: 0, timestamp: new Date(this.now()).toISOString(), edited_timestamp: null, pinned: false },
      ...{ mention_everyone: false, mention_roles: [], mentions: [] },
      ...fields,
    };
    this.messagesIn(channel.id).push(message);
    channel.last_message_id = message.id;
    this.dispatch('MESSAGE_CREATE', { ...message, guild_id: channel.guild_id });
    return message;
  }
}
