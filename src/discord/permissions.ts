/** The permissions that templates can set or the bot needs, by the names of Discord's documentation. */
export const Permission = {
  CREATE_INSTANT_INVITE: 1n << 0n,
  ADMINISTRATOR: 1n << 3n,
  MANAGE_CHANNELS: 1n << 4n,
  ADD_REACTIONS: 1n << 6n,
  PRIORITY_SPEAKER: 1n << 8n,
  STREAM: 1n << 9n,
  VIEW_CHANNEL: 1n << 10n,
  SEND_MESSAGES: 1n << 11n,
  SEND_TTS_MESSAGES: 1n << 12n,
  MANAGE_MESSAGES: 1n << 13n,
  EMBED_LINKS: 1n << 14n,
  ATTACH_FILES: 1n << 15n,
  READ_MESSAGE_HISTORY: 1n << 16n,
  MENTION_EVERYONE: 1n << 17n,
  USE_EXTERNAL_EMOJIS: 1n << 18n,
  CONNECT: 1n << 20n,
  SPEAK: 1n << 21n,
  MUTE_MEMBERS: 1n << 22n,
  DEAFEN_MEMBERS: 1n << 23n,
  MOVE_MEMBERS: 1n << 24n,
  USE_VAD: 1n << 25n,
  MANAGE_ROLES: 1n << 28n,
  MANAGE_WEBHOOKS: 1n << 29n,
  USE_APPLICATION_COMMANDS: 1n << 31n,
  MANAGE_EVENTS: 1n << 33n,
  MANAGE_THREADS: 1n << 34n,
  CREATE_PUBLIC_THREADS: 1n << 35n,
  CREATE_PRIVATE_THREADS: 1n << 36n,
  USE_EXTERNAL_STICKERS: 1n << 37n,
  SEND_MESSAGES_IN_THREADS: 1n << 38n,
  USE_EMBEDDED_ACTIVITIES: 1n << 39n,
  PIN_MESSAGES: 1n << 51n,
} as const;

const EVERY_PERMISSION = (1n << 64n) - 1n;
const NEED_SEND =
  Permission.EMBED_LINKS | Permission.ATTACH_FILES | Permission.SEND_TTS_MESSAGES | Permission.MENTION_EVERYONE;

/** As Discord sends it. Type 0 is a role and 1 a member. */
export interface Overwrite {
  id: string;
  type: number;
  allow: string;
  deny: string;
}

export interface Member {
  guildId: string;
  userId: string;
  roleIds: readonly string[];
  /** From `guildPermissions`. */
  permissions: bigint;
}

export function hasAll(held: bigint, wanted: bigint): boolean {
  return (held & wanted) === wanted;
}

export function permissionNames(bits: bigint): string[] {
  return Object.entries(Permission).flatMap(([name, bit]) => (bits & bit ? name : []));
}

/** What a member may do before any channel's overwrites. The owner and administrators hold every bit. */
export function guildPermissions(
  guild: { id: string; ownerId?: string; roles: readonly { id: string; permissions: string }[] },
  member: { userId: string; roleIds: readonly string[] },
): bigint {
  const bits = guild.roles
    .filter(({ id }) => id === guild.id || member.roleIds.includes(id))
    .reduce((all, role) => all | BigInt(role.permissions), 0n);
  return member.userId === guild.ownerId || bits & Permission.ADMINISTRATOR ? EVERY_PERMISSION : bits;
}

/** What a member may do in a channel. For a thread, pass its parent's overwrites. */
export function channelPermissions(member: Member, overwrites: readonly Overwrite[], isVoice = false): bigint {
  if (member.permissions & Permission.ADMINISTRATOR) return EVERY_PERMISSION;
  const layers = [
    overwrites.filter(({ id }) => id === member.guildId),
    overwrites.filter(({ id }) => id !== member.guildId && member.roleIds.includes(id)),
    overwrites.filter(({ id }) => id === member.userId),
  ];
  let bits = member.permissions;
  for (const layer of layers) {
    for (const { deny } of layer) bits &= ~BigInt(deny);
    for (const { allow } of layer) bits |= BigInt(allow);
  }
  if (!(bits & Permission.VIEW_CHANNEL)) return 0n;
  if (!(bits & Permission.SEND_MESSAGES)) bits &= ~NEED_SEND;
  if (isVoice && !(bits & Permission.CONNECT)) bits &= ~Permission.MANAGE_CHANNELS;
  return bits;
}
