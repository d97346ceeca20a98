import { refuse } from './errors.ts';
import { TYPE, type Channel, type Guild, type User, type World } from './model.ts';

const bit = (index: number) => 1n << BigInt(index);

export const BIT = {
  administrator: bit(3),
  manageChannels: bit(4),
  view: bit(10),
  send: bit(11),
  manageMessages: bit(13),
  embedLinks: bit(14),
  history: bit(16),
  mentionEveryone: bit(17),
  connect: bit(20),
  manageRoles: bit(28),
  manageWebhooks: bit(29),
  slashCommands: bit(31),
  manageThreads: bit(34),
  publicThreads: bit(35),
  privateThreads: bit(36),
  sendInThreads: bit(38),
  pin: bit(51),
};

export const EVERYTHING = bit(53) - 1n;
/** What @everyone may do in a new server. */
export const EVERYONE_DEFAULT = [0, 6, 9, 10, 11, 14, 15, 16, 17, 18, 20, 21, 25, 26, 31, 35, 36, 37, 38, 39]
  .map(bit)
  .reduce((all, one) => all | one);
/** What the invite link asks for. */
export const INVITED = 2252161396329488n;

export function inGuild(guild: Guild, userId: string) {
  const roleIds = guild.members.get(userId);
  if (!roleIds) return 0n;
  let bits = 0n;
  for (const role of guild.roles)
    if (role.id === guild.id || roleIds.includes(role.id)) bits |= BigInt(role.permissions);
  return userId === guild.owner_id || bits & BIT.administrator ? EVERYTHING : bits;
}

export function inChannel(world: World, channel: Channel, userId: string): bigint {
  if (channel.thread_metadata) {
    const bits = inChannel(world, world.channels.get(channel.parent_id!)!, userId);
    const isOutside = channel.type === TYPE.privateThread && !world.membersOf(channel.id).has(userId);
    return isOutside && !(bits & BIT.manageThreads) ? 0n : bits;
  }
  const guild = world.guilds.get(channel.guild_id)!;
  const roleIds = guild.members.get(userId);
  let bits = inGuild(guild, userId);
  if (!roleIds || bits & BIT.administrator) return bits;
  for (const ids of [[guild.id], roleIds, [userId]]) {
    let [allow, deny] = [0n, 0n];
    for (const overwrite of channel.permission_overwrites ?? []) {
      if (!ids.includes(overwrite.id)) continue;
      allow |= BigInt(overwrite.allow);
      deny |= BigInt(overwrite.deny);
    }
    bits = (bits & ~deny) | allow;
  }
  if (!(bits & BIT.view)) return 0n;
  if (!(bits & BIT.send)) bits &= ~(BIT.embedLinks | BIT.mentionEveryone | bit(12) | bit(15));
  if (channel.type === TYPE.voice && !(bits & BIT.connect)) bits &= ~BIT.manageChannels;
  return bits;
}

export function demand(held: bigint, wanted: bigint) {
  if ((held & wanted) !== wanted) refuse(50013);
}

export interface Context {
  world: World;
  /** Missing on routes that take no Authorization header. */
  user: User;
  params: Record<string, string>;
  query: URLSearchParams;
  body: any;
}

/** A handler's result is the JSON of a 200, or undefined for a 204. */
export type Routes = Record<string, (context: Context) => unknown>;

export function openGuild({ world, user, params }: Context, wanted = 0n) {
  const guild = world.guilds.get(params.guild!) ?? refuse(10004);
  if (!guild.members.has(user.id)) refuse(50001);
  demand(inGuild(guild, user.id), wanted);
  return guild;
}

export function openChannel({ world, user, params }: Context, wanted = 0n, id = params.channel!) {
  const channel = world.channels.get(id) ?? refuse(10003);
  const held = inChannel(world, channel, user.id);
  if (!(held & BIT.view)) refuse(50001);
  demand(held, wanted);
  return { channel, held };
}
