import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Gateway } from './gateway.ts';
import { TYPE, type Channel, type Guild, type Interaction, type Role, type User, type World } from './model.ts';
import { BIT, EVERYONE_DEFAULT, inChannel, INVITED } from './permissions.ts';
import type { RestApi } from './rest.ts';

export interface Parts {
  world: World;
  rest: RestApi;
  gateway: Gateway;
  baseUrl: string;
}

/** A channel or thread: itself, its id or its name. */
export type Place = Channel | string;

/** One server, as a test looks at it and as its owner and members act on it. */
export class GuildHandle {
  readonly id: string;
  readonly owner: User;
  readonly #parts: Parts;
  readonly #guild: Guild;

  constructor(parts: Parts, id: string) {
    this.#parts = parts;
    this.id = id;
    const everyone = {
      id,
      name: '@everyone',
      permissions: `${EVERYONE_DEFAULT}`,
      position: 0,
      managed: false,
      mentionable: false,
    };
    this.#guild = { id, name: 'Stand-in', owner_id: '', roles: [everyone], members: new Map() };
    parts.world.guilds.set(id, this.#guild);
    this.owner = this.addMember('owner');
    this.#guild.owner_id = this.owner.id;
  }

  /** Adds a bot with a role of its own. Inviting it again changes that role's permissions. */
  invite(bot: User, permissions = INVITED) {
    let role = this.roles.find(({ tags }) => tags?.bot_id === bot.id);
    if (!role) {
      role = Object.assign(this.addRole(bot.username), { managed: true, tags: { bot_id: bot.id } });
      this.#guild.members.set(bot.id, [role.id]);
    }
    role.permissions = String(permissions);
  }

  addMember(username: string, roleNames: string[] = []): User {
    const user = { id: this.#parts.world.nextId(), username };
    this.#parts.world.users.set(user.id, user);
    this.#guild.members.set(
      user.id,
      roleNames.map((name) => this.role(name).id),
    );
    return user;
  }

  /** Any request, by the owner. */
  admin(method: string, path: string, body?: unknown) {
    return this.#parts.rest.act(this.owner, method, path, body);
  }

  addRole(name: string, permissions = 0n): Role {
    return this.admin('POST', `/guilds/${this.id}/roles`, { name, permissions: String(permissions) });
  }

  addChannel(name: string, fields: object = {}): Channel {
    return this.admin('POST', `/guilds/${this.id}/channels`, { name, ...fields });
  }

  addThread(parent: Place, name: string): Channel {
    return this.admin('POST', `/channels/${this.channel(parent).id}/threads`, { name });
  }

  /** Returns its URL. */
  addWebhook(place: Place, name = 'Hook') {
    const { id, token } = this.admin('POST', `/channels/${this.channel(place).id}/webhooks`, { name });
    return `${this.#parts.baseUrl}/webhooks/${id}/${token}`;
  }

  edit(place: Place, fields: object) {
    this.admin('PATCH', `/channels/${this.channel(place).id}`, fields);
  }

  delete(place: Place) {
    this.admin('DELETE', `/channels/${this.channel(place).id}`);
  }

  deleteMessage(message: { id: string; channel_id: string }) {
    this.admin('DELETE', `/channels/${message.channel_id}/messages/${message.id}`);
  }

  get roles() {
    return this.#guild.roles;
  }

  /** Categories too, but not threads. */
  get channels() {
    return this.#parts.world.channelsOf(this.id);
  }

  get threads() {
    return this.#parts.world.threadsOf(this.id);
  }

  get webhooks() {
    return [...this.#parts.world.webhooks.values()].filter(({ guild_id }) => guild_id === this.id);
  }

  get commands() {
    return this.#parts.world.commands.filter(({ guild_id = this.id }) => guild_id === this.id);
  }

  role(name: string) {
    return only(
      this.roles.filter((role) => role.name === name),
      `role ${name}`,
    );
  }

  /** Throws unless there is exactly one. */
  channel(place: Place) {
    if (typeof place !== 'string') return place;
    const known = this.#parts.world.channels.get(place);
    return (
      known ??
      only(
        [...this.channels, ...this.threads].filter(({ name }) => name === place),
        `channel ${place}`,
      )
    );
  }

  /** Oldest first, without Discord's own notices. With no place, those of the whole server. */
  messages(place?: Place) {
    const places = place ? [this.channel(place)] : [...this.channels, ...this.threads];
    return places.flatMap(({ id }) => this.#parts.world.messagesIn(id)).filter(({ type }) => type === 0);
  }

  threadMembers(place: Place) {
    return [...this.#parts.world.membersOf(this.channel(place).id)];
  }

  canView(user: User, place: Place) {
    return (inChannel(this.#parts.world, this.channel(place), user.id) & BIT.view) !== 0n;
  }

  /** The channels as text, in the order in which they were made. */
  tree() {
    const all = [...this.channels, ...this.threads];
    const marks = { [TYPE.category]: '', [TYPE.text]: '#', [TYPE.voice]: '(voice) ' };
    const linesOf = (channel: Channel): string[] => {
      const everyone = channel.permission_overwrites?.find(({ id }) => id === this.id);
      const notes = [
        BigInt(everyone?.deny ?? 0) & BIT.view && 'private',
        channel.thread_metadata?.archived && 'archived',
      ];
      const suffix = notes.map((note) => (note ? ` [${note}]` : '')).join('');
      const children = all.filter(({ parent_id }) => parent_id === channel.id).flatMap(linesOf);
      return [`${marks[channel.type] ?? '> '}${channel.name}${suffix}`, ...children.map((line) => `  ${line}`)];
    };
    return all
      .filter(({ parent_id }) => !parent_id)
      .flatMap(linesOf)
      .join('\n');
  }

  /** Presses the button with this label, or this custom id, and waits for the bot's reply. */
  click(user: User, place: Place, label: string) {
    for (const message of this.messages(place)) {
      const buttons = message.components.flatMap((row) => row.components);
      const button = buttons.find((each) => [each.label, each.custom_id].includes(label));
      const data = { component_type: 2, custom_id: button?.custom_id };
      if (button) return this.#interact(user, place, message.author.id, { type: 3, data, message });
    }
    throw new Error(`no button ${label}`);
  }

  /** Runs a command such as `autocreate sync`. Admins can open any command to anyone, so no permission is checked. */
  slash(user: User, place: Place, line: string, values: Record<string, string | boolean> = {}) {
    const [name, subcommand] = line.split(' ');
    const command = only(
      this.commands.filter((known) => known.name === name),
      `command ${name}`,
    );
    const optionOf = (parent: any, wanted: string) =>
      only<any>(
        (parent.options ?? []).filter((option: any) => option.name === wanted),
        `option ${wanted}`,
      );
    const definition = subcommand ? optionOf(command, subcommand) : command;
    const given = Object.entries(values).map(([key, value]) => ({
      name: key,
      type: optionOf(definition, key).type,
      value,
    }));
    const options = subcommand ? [{ name: subcommand, type: 1, options: given }] : given;
    const data = { id: command.id, name, type: 1, guild_id: command.guild_id, options };
    return this.#interact(user, place, command.application_id, { type: 2, data });
  }

  async #interact(user: User, place: Place, applicationId: string, fields: object) {
    const { world, gateway } = this.#parts;
    const channel = this.channel(place);
    const [id, token] = [world.nextId(), randomBytes(96).toString('base64url')];
    const interaction: Interaction = { id, token, applicationId, createdAt: world.now() };
    world.interactions.set(token, interaction);
    const member = {
      user,
      roles: this.#guild.members.get(user.id),
      permissions: `${inChannel(world, channel, user.id)}`,
    };
    const where = { application_id: applicationId, guild_id: this.id, channel_id: channel.id, channel };
    gateway.dispatch('INTERACTION_CREATE', { id, token, version: 1, member, ...where, ...fields }, applicationId);
    while (!interaction.message) {
      if (world.now() - interaction.createdAt > (interaction.callbackType ? 60_000 : 3000))
        throw new Error('The application did not respond');
      await sleep(5);
    }
    return { ...interaction, ...interaction.message };
  }
}

function only<T>(found: T[], what: string) {
  if (found.length !== 1) throw new Error(`expected one ${what}, found ${found.length}`);
  return found[0]!;
}
