// The arithmetic of permission overwrites.
import { Permission, type Member, type Overwrite } from '../../discord/permissions.ts';
import { compareIds } from '../names.ts';
import { isPending } from './types.ts';

const ROLE = 0;
const MEMBER = 1;

/** What the bot keeps for itself wherever a template takes permissions away. */
const BOT_ACCESS =
  Permission.VIEW_CHANNEL |
  Permission.MANAGE_CHANNELS |
  Permission.MANAGE_WEBHOOKS |
  Permission.MANAGE_THREADS |
  Permission.SEND_MESSAGES |
  Permission.SEND_MESSAGES_IN_THREADS |
  Permission.CREATE_PRIVATE_THREADS |
  Permission.EMBED_LINKS |
  Permission.READ_MESSAGE_HISTORY |
  Permission.PIN_MESSAGES |
  Permission.CONNECT;

export function roleOverwrite(id: string, allow: bigint, deny: bigint): Overwrite {
  return { id, type: ROLE, allow: String(allow), deny: String(deny) };
}

function bitsOf(overwrite: Overwrite | undefined): [allow: bigint, deny: bigint] {
  return [BigInt(overwrite?.allow ?? 0), BigInt(overwrite?.deny ?? 0)];
}

function find(list: readonly Overwrite[], id: string): Overwrite | undefined {
  return list.find((overwrite) => overwrite.id === id);
}

function differingBits(a: Overwrite | undefined, b: Overwrite | undefined): bigint {
  const [[allowA, denyA], [allowB, denyB]] = [bitsOf(a), bitsOf(b)];
  return (allowA ^ allowB) | (denyA ^ denyB);
}

/** The roles and members whom the two lists treat differently. */
function differingIds(a: readonly Overwrite[], b: readonly Overwrite[]): string[] {
  const ids = new Set([...a, ...b].map(({ id }) => id));
  return [...ids].filter((id) => differingBits(find(a, id), find(b, id)) !== 0n);
}

export function changedBits(a: readonly Overwrite[], b: readonly Overwrite[]): bigint {
  return [...a, ...b].reduce((all, { id }) => all | differingBits(find(a, id), find(b, id)), 0n);
}

/** Makes in `live` the changes that lead from `before` to `after`, bit by bit, and leaves all else as it is. */
function carryOver(live: readonly Overwrite[], before: readonly Overwrite[], after: readonly Overwrite[]): Overwrite[] {
  const merged = new Map(live.map((overwrite) => [overwrite.id, overwrite]));
  for (const { id, type } of [...after, ...before]) {
    const mask = differingBits(find(before, id), find(after, id));
    if (mask === 0n) continue;
    const [[liveAllow, liveDeny], [allow, deny]] = [bitsOf(merged.get(id)), bitsOf(find(after, id))];
    const next = roleOverwrite(id, (liveAllow & ~mask) | (allow & mask), (liveDeny & ~mask) | (deny & mask));
    if (next.allow === '0' && next.deny === '0') merged.delete(id);
    else merged.set(id, { ...next, type });
  }
  return [...merged.values()];
}

export function overlay(base: readonly Overwrite[], top: readonly Overwrite[]): Overwrite[] {
  return top.reduce((merged, overwrite) => carryOver(merged, [], [overwrite]), [...base]);
}

export function without(list: readonly Overwrite[], bot: Member): Overwrite[] {
  return list.filter(({ id }) => id !== bot.userId);
}

/** Whether it bears the bot's own overwrite, which is the one trace in Discord that Belfry made it. */
export function isMarked(list: readonly Overwrite[], bot: Member): boolean {
  return find(list, bot.userId) !== undefined;
}

/** The bot is also allowed whatever others are denied, since it can change only permissions that it holds there. */
export function withBot(list: readonly Overwrite[], bot: Member): Overwrite[] {
  if (list.length === 0) return [];
  const denied = without(list, bot).reduce((all, { deny }) => all | BigInt(deny), 0n);
  const allow = (BOT_ACCESS | denied) & bot.permissions & ~Permission.MANAGE_ROLES;
  return overlay(list, [{ ...roleOverwrite(bot.userId, allow, 0n), type: MEMBER }]);
}

export function hiddenFromEveryone(list: readonly Overwrite[], guildId: string): Overwrite[] {
  return overlay(list, [roleOverwrite(guildId, 0n, Permission.VIEW_CHANNEL)]);
}

export interface OverwriteCase {
  id: string;
  live: readonly Overwrite[];
  applied: readonly Overwrite[] | undefined;
  wanted: readonly Overwrite[];
  /** What it would get if it were made now: `wanted`, over anything that it inherits. */
  fresh: readonly Overwrite[];
}

/** `next` is unset if nothing is to be written. `drifted` are the ids whose overwrites an admin has changed. */
export function reconcileOverwrites(
  { id, live, applied, wanted, fresh }: OverwriteCase,
  { bot, correctDrift }: { bot: Member; correctDrift: boolean },
): { next?: Overwrite[]; drifted: string[] } {
  // With no record, a role that is younger than the channel cannot have been in its list from the start.
  const before =
    applied ?? wanted.filter((role) => !isPending(role.id) && (compareIds(role.id, id) < 0 || find(live, role.id)));
  const merged = carryOver(live, before, wanted);
  const unlikeFresh = differingIds(merged, fresh);
  const drifted = differingIds(merged, wanted).filter((role) => role !== bot.userId && unlikeFresh.includes(role));
  if (correctDrift && drifted.length > 0) return { next: withBot(fresh, bot), drifted: [] };
  return { next: differingIds(merged, live).length > 0 ? withBot(merged, bot) : undefined, drifted };
}
