import type { PermissionFlag, RoleEntry } from '../api/kinds/channel-template.ts';
import { Permission } from '../discord/permissions.ts';
import { foldName } from './names.ts';
import { fillName } from './placeholders.ts';

export const EVERYONE = '@everyone';

const FLAG_BITS: Readonly<Record<PermissionFlag, bigint>> = {
  view: Permission.VIEW_CHANNEL,
  viewHistory: Permission.READ_MESSAGE_HISTORY,
  send: Permission.SEND_MESSAGES,
  react: Permission.ADD_REACTIONS,
  pingEveryone: Permission.MENTION_EVERYONE,
  embedLinks: Permission.EMBED_LINKS,
  attachFiles: Permission.ATTACH_FILES,
  sendTTS: Permission.SEND_TTS_MESSAGES,
  externalEmoji: Permission.USE_EXTERNAL_EMOJIS,
  externalStickers: Permission.USE_EXTERNAL_STICKERS,
  createPublicThreads: Permission.CREATE_PUBLIC_THREADS,
  createPrivateThreads: Permission.CREATE_PRIVATE_THREADS,
  sendThreads: Permission.SEND_MESSAGES_IN_THREADS,
  slashCommands: Permission.USE_APPLICATION_COMMANDS,
  createInvite: Permission.CREATE_INSTANT_INVITE,
  connect: Permission.CONNECT,
  speak: Permission.SPEAK,
  autoMic: Permission.USE_VAD,
  stream: Permission.STREAM,
  vcActivities: Permission.USE_EMBEDDED_ACTIVITIES,
  prioritySpeaker: Permission.PRIORITY_SPEAKER,
  mute: Permission.MUTE_MEMBERS,
  deafen: Permission.DEAFEN_MEMBERS,
  move: Permission.MOVE_MEMBERS,
  channels: Permission.MANAGE_CHANNELS,
  messages: Permission.MANAGE_MESSAGES,
  roles: Permission.MANAGE_ROLES,
  webhooks: Permission.MANAGE_WEBHOOKS,
  threads: Permission.MANAGE_THREADS,
  events: Permission.MANAGE_EVENTS,
  pinMessages: Permission.PIN_MESSAGES,
};

/** An overwrite for a role that is known only by name. */
export interface Grant {
  role: string;
  allow: bigint;
  deny: bigint;
}

function bitsOf(entry: RoleEntry, value: boolean): bigint {
  let bits = 0n;
  for (const flag in entry) if (entry[flag as PermissionFlag] === value) bits |= FLAG_BITS[flag as PermissionFlag];
  return bits;
}

export function grantsOf(entries: readonly RoleEntry[] = [], args: readonly string[]): Grant[] {
  return entries.map((entry) => {
    const role = fillName(entry.name, args, ' ');
    const isEveryone = foldName(role, 'role') === EVERYONE;
    // An item must not be able to open its own channel to all by its choice of name.
    if (isEveryone && foldName(entry.name, 'role') !== EVERYONE)
      throw new RangeError(`the role "${entry.name}" would be @everyone, which a template must name outright`);
    return { role: isEveryone ? EVERYONE : role, allow: bitsOf(entry, true), deny: bitsOf(entry, false) };
  });
}

export function decidesVisibility(grants: readonly Grant[]): boolean {
  return grants.some(({ role, allow, deny }) => role === EVERYONE && (allow | deny) & Permission.VIEW_CHANNEL);
}
