import { badLength, refuse, refuseInvalid } from '../errors.ts';
import { TYPE, type Channel, type Overwrite, type World } from '../model.ts';
import { BIT, demand, inChannel, inGuild, openChannel, openGuild, type Context, type Routes } from '../permissions.ts';
import { editThread } from './threads.ts';

/** What Discord makes of a text channel's name. */
export function textChannelName(name: string) {
  return name
    .trim()
    .toLowerCase()
    .replace(/\s/g, '-')
    .replace(/[!-,./:-@[-^`{-~]/g, '')
    .replace(/-+/g, '-');
}

function nameOf(world: World, type: number, name: any) {
  refuseInvalid([badLength('name', name, 1, 100)]);
  if (world.bannedWords.some((word) => name.includes(word))) refuse(20031);
  const stored = type === TYPE.text ? textChannelName(name) : name.trim();
  refuseInvalid([badLength('name', stored, 1, 100)]);
  return stored;
}

function topicOf(type: number, topic: any) {
  refuseInvalid([
    topic && (type === TYPE.text ? badLength('topic', topic, 0, 1024) : 'topic: Only for text channels.'),
  ]);
  return topic?.trim() || null;
}

function parentOf(context: Context, channel: Channel, parentId: string | null | undefined) {
  if (!parentId) return undefined;
  const { world } = context;
  const parent = world.channels.get(parentId);
  const isCategory = parent?.type === TYPE.category && parent.guild_id === channel.guild_id;
  const isFull =
    parentId !== channel.parent_id && world.childrenOf(parentId).length >= world.limits.channelsPerCategory;
  refuseInvalid([
    !isCategory && 'parent_id: Category does not exist',
    channel.type === TYPE.category && 'parent_id: Categories cannot have subcategories',
    isFull && `parent_id: Maximum number of channels in category reached (${world.limits.channelsPerCategory})`,
  ]);
  return openChannel(context, BIT.manageChannels, parentId).channel;
}

/** Bits that stay as they were need no permission. Overwrites for a role that does not exist are dropped. */
function overwritesOf({ world, user }: Context, channel: Channel, given: any[], held: bigint): Overwrite[] {
  const guild = world.guilds.get(channel.guild_id)!;
  if (given.length > world.limits.overwrites) refuse(30060);
  refuseInvalid(
    given.map(
      ({ id, type, allow, deny }, index) =>
        !([0, 1].includes(type) && [id, allow ?? 0, deny ?? 0].every((digits) => /^\d+$/.test(digits))) &&
        `permission_overwrites.${index}: Needs an id, a type and whole numbers.`,
    ),
  );
  const before = channel.permission_overwrites ?? [];
  const overwrites = given.map(({ id, type, allow, deny }) => ({
    id,
    type,
    allow: `${allow ?? 0}`,
    deny: `${deny ?? 0}`,
  }));
  for (const { id, allow, deny } of overwrites) {
    const old = before.find((known) => known.id === id);
    const added = (BigInt(allow) & ~BigInt(old?.allow ?? 0)) | (BigInt(deny) & ~BigInt(old?.deny ?? 0));
    demand(held, added);
    if (added & BIT.manageRoles) demand(inGuild(guild, user.id), BIT.administrator);
  }
  const known = overwrites.filter(({ id, type }) => type === 1 || guild.roles.some((role) => role.id === id));
  return [...new Map(known.map((overwrite) => [overwrite.id, overwrite])).values()];
}

function setOverwrites(world: World, channel: Channel, overwrites: Overwrite[]) {
  const print = (list: Overwrite[] = []) => String(list.map((one) => Object.values(one).join()).sort());
  const before = print(channel.permission_overwrites);
  const synced = channel.type === TYPE.category ? world.childrenOf(channel.id) : [];
  for (const each of [...synced.filter((child) => print(child.permission_overwrites) === before), channel])
    each.permission_overwrites = structuredClone(overwrites);
}

function editOverwrites(context: Context, edit: (others: Overwrite[]) => object[]) {
  const { world, user, params } = context;
  const { channel, held } = openChannel(context, BIT.manageRoles);
  if (channel.thread_metadata) refuse(50024);
  const others = channel.permission_overwrites!.filter(({ id }) => id !== params.overwrite);
  const grantable = held | inGuild(world.guilds.get(channel.guild_id)!, user.id);
  setOverwrites(world, channel, overwritesOf(context, channel, edit(others), grantable));
}

function remove(world: World, channel: Channel) {
  for (const child of world.childrenOf(channel.id)) {
    if (child.thread_metadata) world.channels.delete(child.id);
    else child.parent_id = null;
  }
  for (const webhook of world.webhooks.values())
    if (webhook.channel_id === channel.id) world.webhooks.delete(webhook.id);
  world.channels.delete(channel.id);
  world.dispatch(channel.thread_metadata ? 'THREAD_DELETE' : 'CHANNEL_DELETE', channel);
}

export const channelRoutes: Routes = {
  'GET /guilds/{guild}/channels'(context) {
    const { world, user } = context;
    return world.channelsOf(openGuild(context).id).filter((channel) => inChannel(world, channel, user.id) & BIT.view);
  },

  'POST /guilds/{guild}/channels'(context) {
    const { world, user, body } = context;
    const guild = openGuild(context, BIT.manageChannels);
    const { type = TYPE.text, permission_overwrites: given } = body;
    refuseInvalid([
      ![TYPE.text, TYPE.voice, TYPE.category].includes(type) && 'type: Value must be one of {0, 2, 4}.',
      given?.length > 100 && 'permission_overwrites: Must be 100 or fewer in length.',
    ]);
    const siblings = world.channelsOf(guild.id);
    if (siblings.length >= world.limits.channels) refuse(30013);
    const name = nameOf(world, type, body.name);
    const topic = topicOf(type, body.topic);
    const channel: Channel = { id: world.nextId(), guild_id: guild.id, type, name, parent_id: null, flags: 0 };
    const parent = parentOf(context, channel, body.parent_id);
    channel.permission_overwrites = given
      ? overwritesOf(context, channel, given, inGuild(guild, user.id))
      : structuredClone(parent?.permission_overwrites ?? []);
    Object.assign(channel, { parent_id: parent?.id ?? null, position: siblings.length });
    if (type === TYPE.text) Object.assign(channel, { topic, last_message_id: null });
    world.channels.set(channel.id, channel);
    return channel;
  },

  'PATCH /guilds/{guild}/channels'(context) {
    openGuild(context, BIT.manageChannels);
    const moves: any[] = context.body;
    if (moves.filter((move) => move.parent_id !== undefined).length > 1) refuse(40009);
    for (const move of moves) {
      const { channel } = openChannel(context, BIT.manageChannels, move.id);
      const parent = parentOf(context, channel, move.parent_id);
      if (move.parent_id !== undefined) channel.parent_id = move.parent_id;
      if (parent && move.lock_permissions)
        channel.permission_overwrites = structuredClone(parent.permission_overwrites);
      channel.position = move.position ?? channel.position;
    }
  },

  'GET /channels/{channel}': (context) => openChannel(context).channel,

  'PATCH /channels/{channel}'(context) {
    const { world, user, body } = context;
    const { channel, held } = openChannel(context);
    if (channel.thread_metadata) return editThread(context, channel, held);
    demand(held, BIT.manageChannels | (body.permission_overwrites ? BIT.manageRoles : 0n));
    refuseInvalid([body.type !== undefined && body.type !== channel.type && 'type: Cannot change the type.']);
    const changes: Partial<Channel> = {};
    if (body.name !== undefined) changes.name = nameOf(world, channel.type, body.name);
    if (body.topic !== undefined) changes.topic = topicOf(channel.type, body.topic);
    if (body.parent_id !== undefined) changes.parent_id = parentOf(context, channel, body.parent_id)?.id ?? null;
    if (body.permission_overwrites) {
      const grantable = held | inGuild(world.guilds.get(channel.guild_id)!, user.id);
      setOverwrites(world, channel, overwritesOf(context, channel, body.permission_overwrites, grantable));
    }
    return Object.assign(channel, changes);
  },

  'DELETE /channels/{channel}'(context) {
    const { channel, held } = openChannel(context);
    demand(held, channel.thread_metadata ? BIT.manageThreads : BIT.manageChannels);
    remove(context.world, channel);
    return channel;
  },

  'PUT /channels/{channel}/permissions/{overwrite}': (context) =>
    editOverwrites(context, (others) => [...others, { ...context.body, id: context.params.overwrite }]),

  'DELETE /channels/{channel}/permissions/{overwrite}': (context) => editOverwrites(context, (others) => others),
};
