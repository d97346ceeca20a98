// What must happen to one channel's own name, topic, place and permissions.
import type { Overwrite } from '../../discord/permissions.ts';
import type { LiveChannel } from '../guild.ts';
import type { AppliedChannel } from '../inventory.ts';
import type { WantedChannel } from '../layout.ts';
import { foldName } from '../names.ts';
import type { WantedItem } from '../selection.ts';
import type { Match } from './match.ts';
import { overlay, reconcileOverwrites, withBot, without } from './overwrites.ts';
import { isRenamed } from './pair.ts';
import type { RolePlanner } from './roles.ts';
import type { CategoryPlan, ChannelFields, ChannelPlan, Situation } from './types.ts';

export interface Placement {
  /** The category that it will be in, unless an admin has put it elsewhere. */
  category: CategoryPlan | undefined;
  verdict: 'stay' | 'move' | 'drifted';
}

export interface ChannelContext {
  situation: Situation;
  roles: RolePlanner;
  item: WantedItem;
  placement: Placement;
}

type Own = Pick<ChannelPlan, 'fields' | 'applied' | 'drift'>;

/** Whether a channel that is not where the template has it should go there, or was moved by an admin. */
export function shouldMove({ live, record }: Match, item: WantedItem, { guild, policy }: Situation): boolean {
  const applied = record?.applied;
  const isTemplateChanged = applied !== undefined && applied.category !== (item.category?.name ?? '');
  const isCategoryGone = live?.parent_id === null && !guild.channels.has(applied?.parentId ?? '');
  const isAdopted = !record && item.category !== undefined;
  return policy.correctDrift || isTemplateChanged || isCategoryGone || isAdopted;
}

function overwritesOf(channel: WantedChannel, context: ChannelContext): { wanted: Overwrite[]; fresh: Overwrite[] } {
  const { situation, roles, item, placement } = context;
  const { bot } = situation.guild;
  if (!channel.inherits) {
    const wanted = roles.overwritesFor(channel.grants);
    return { wanted, fresh: wanted };
  }
  // The template's word on the category holds even if a reused category says otherwise, so it is never more open.
  const wanted = roles.overwritesFor([...(item.category?.grants ?? []), ...channel.grants]);
  const inherited = without(placement.category?.overwrites ?? [], bot).map((overwrite) => ({
    ...overwrite,
    allow: String(BigInt(overwrite.allow) & bot.permissions),
  }));
  return { wanted, fresh: overlay(inherited, wanted) };
}

/** Renames are rationed, so none is spent on a name that the channel plainly has. */
function isCalled(live: LiveChannel, { name, type }: WantedChannel): boolean {
  return live.name === (type === 'text' ? name.toLowerCase() : name);
}

function storedNameOf({ wanted, record }: Match, live: LiveChannel): string {
  if (isCalled(live, wanted)) return live.name;
  if (record?.applied) return record.applied.storedName;
  const isOurs = [wanted.name, wanted.alias].some(
    (name) => foldName(name, wanted.type) === foldName(live.name, wanted.type),
  );
  return isOurs ? live.name : wanted.name;
}

/** A field that the template has changed is written. One that an admin has changed is reported, or corrected. */
function revise(match: Match, live: LiveChannel, applied: AppliedChannel, { situation }: ChannelContext): Own {
  const { wanted, record } = match;
  const { correctDrift } = situation.policy;
  const before = record?.applied ?? applied;
  const storedName = storedNameOf(match, live);
  const fields: ChannelFields = {};
  const drift: string[] = [];

  const needsNewName = isRenamed(wanted, record) && !isCalled(live, wanted);
  if (needsNewName || (correctDrift && live.name !== storedName)) fields.name = wanted.name;
  else if (live.name !== storedName) drift.push(`was renamed from "${storedName}"`);

  if (wanted.type === 'text' && (live.topic ?? '').trim() !== wanted.topic) {
    if (before.topic !== wanted.topic || correctDrift) fields.topic = wanted.topic;
    else drift.push('the topic differs from the template');
  }
  return { fields, drift, applied: { ...applied, storedName } };
}

function appliedFor(
  { wanted, record }: Match,
  overwrites: Overwrite[],
  { item, placement }: ChannelContext,
): AppliedChannel {
  const parentId = placement.verdict === 'drifted' ? record?.applied?.parentId : placement.category?.id;
  const { name, topic } = wanted;
  return {
    name,
    storedName: name,
    topic,
    category: item.category?.name ?? '',
    parentId: parentId ?? null,
    overwrites,
  };
}

export function planOwnFields(match: Match, context: ChannelContext): Own {
  const { wanted: channel, live, record } = match;
  const { situation, roles, item, placement } = context;
  const { bot } = situation.guild;
  const { wanted, fresh } = overwritesOf(channel, context);
  const applied = appliedFor(match, wanted, context);
  const { parentId } = applied;
  if (!live) {
    const fields = {
      name: channel.name,
      topic: channel.topic || undefined,
      parent_id: parentId ?? undefined,
      // With no list, Discord copies the category's.
      permission_overwrites: wanted.length > 0 ? withBot(fresh, bot) : undefined,
    };
    return { fields, applied, drift: [] };
  }

  const own = revise(match, live, applied, context);
  const { next, drifted } = reconcileOverwrites(
    {
      id: live.id,
      live: live.permission_overwrites,
      applied: roles.stillValid(record?.applied?.overwrites),
      wanted,
      fresh,
    },
    { bot, correctDrift: situation.policy.correctDrift },
  );
  if (next) own.fields.permission_overwrites = next;
  if (placement.verdict === 'move') own.fields.parent_id = parentId;
  if (placement.verdict === 'drifted')
    own.drift.push(`was moved from ${item.category ? `"${item.category.name}"` : 'the top level'}`);
  own.drift.push(...roles.describeDrift(drifted));
  return own;
}
