// Discord's limits and the bot's permissions, checked before the first write.
import { plural } from '../../base/text.ts';
import { channelPermissions, Permission, permissionNames, type Overwrite } from '../../discord/permissions.ts';
import type { Guild } from '../guild.ts';
import type { WantedChannel } from '../layout.ts';
import { changedBits } from './overwrites.ts';
import { isPending, type ChannelPlan, type Plan } from './types.ts';

export const MAX_CHANNELS = 500;
export const MAX_ROLES = 250;
const MAX_ACTIVE_THREADS = 1000;
const MAX_WEBHOOKS = 1000;

const TO_POST = Permission.SEND_MESSAGES | Permission.EMBED_LINKS;
const FOR_THREADS =
  Permission.CREATE_PRIVATE_THREADS |
  Permission.MANAGE_THREADS |
  Permission.SEND_MESSAGES_IN_THREADS |
  Permission.READ_MESSAGE_HISTORY;

function neededIn({ type, control, threads, picker }: WantedChannel): bigint {
  const needs: [boolean, bigint][] = [
    [type === 'voice', Permission.CONNECT],
    [control === 'bot' || picker !== undefined, TO_POST],
    [control === 'webhook', Permission.MANAGE_WEBHOOKS],
    [threads.length > 0, FOR_THREADS],
    [picker?.pinned === true, Permission.PIN_MESSAGES],
  ];
  return needs.reduce((all, [applies, bits]) => (applies ? all | bits : all), Permission.VIEW_CHANNEL);
}

function neededToWrite(before: readonly Overwrite[], after: readonly Overwrite[] = before): bigint {
  const bits = changedBits(before, after);
  const extra = bits & Permission.MANAGE_ROLES ? Permission.ADMINISTRATOR : 0n;
  return Permission.MANAGE_CHANNELS | (bits === 0n ? 0n : bits | extra | Permission.MANAGE_ROLES);
}

/** What the overwrites of one channel keep the bot from doing there. */
export function lockOut(
  channel: Pick<ChannelPlan, 'wanted' | 'live' | 'fields'>,
  inherited: Overwrite[],
  { bot }: Guild,
): string | undefined {
  const { wanted, live, fields } = channel;
  const overwrites = fields.permission_overwrites ?? live?.permission_overwrites ?? inherited;
  const missing = neededIn(wanted) & ~channelPermissions(bot, overwrites, wanted.type === 'voice');
  if (missing === 0n) return undefined;
  return `the bot lacks ${permissionNames(missing).join(', ')} ${live ? 'there' : 'in its category'}; allow that for the bot`;
}

function neededFor({ id, wanted, live, fields }: ChannelPlan): bigint {
  // Without it, a webhook that exists cannot even be seen.
  const toLook = wanted.control === 'webhook' ? Permission.MANAGE_WEBHOOKS : 0n;
  if (Object.keys(fields).length === 0) return toLook;
  const toFurnish = isPending(id) ? neededIn(wanted) : 0n;
  return toLook | toFurnish | neededToWrite(live?.permission_overwrites ?? [], fields.permission_overwrites);
}

export function missingPermissions({ guild, roles, categories, channels, removal }: Plan): string | undefined {
  let needed = roles.some(({ id }) => isPending(id)) ? Permission.MANAGE_ROLES : 0n;
  for (const { id, overwrites, isChanged } of categories) {
    if (isPending(id) || isChanged)
      needed |= neededToWrite(guild.channels.get(id)?.permission_overwrites ?? [], overwrites);
  }
  for (const channel of channels) needed |= neededFor(channel);
  if (removal.verdict === 'remove' && removal.orphans.length > 0) needed |= Permission.MANAGE_CHANNELS;
  const missing = permissionNames(needed & ~guild.bot.permissions);
  if (missing.length === 0) return undefined;
  return `the bot lacks ${missing.join(', ')} in this server, so nothing was changed; give its role ${missing.length > 1 ? 'these' : 'that'}`;
}

export function shortage(
  what: string,
  { used, needed, limit }: { used: number; needed: number; limit: number },
): string | undefined {
  if (needed === 0 || used + needed <= limit) return undefined;
  return `this needs ${plural(needed, `more ${what}`)}, and the server has room for ${Math.max(0, limit - used)} of Discord's ${limit}`;
}

export function missingRoom({ guild, categories, channels }: Plan): string | undefined {
  const count = (groups: Map<string, unknown[]> | undefined): number => [...(groups?.values() ?? [])].flat().length;
  return (
    shortage('channel', {
      used: guild.channels.size + guild.hidden.size,
      needed: [...categories, ...channels].filter(({ id }) => isPending(id)).length,
      limit: MAX_CHANNELS,
    }) ??
    shortage('active thread', {
      used: count(guild.activeThreads),
      needed: channels.flatMap(({ threads }) => threads).filter(({ id }) => isPending(id)).length,
      limit: MAX_ACTIVE_THREADS,
    }) ??
    shortage('webhook', {
      used: count(guild.webhooks),
      needed: channels.filter(({ wanted, webhook }) => wanted.control === 'webhook' && !webhook).length,
      limit: MAX_WEBHOOKS,
    })
  );
}
