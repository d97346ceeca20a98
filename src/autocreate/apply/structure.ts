// Roles, categories and the channels themselves.
import { z } from 'zod';
import type { Overwrite } from '../../discord/permissions.ts';
import { CHANNEL_TYPE, withId } from '../guild.ts';
import type { AppliedChannel, ChannelRecord, ThreadRecord } from '../inventory.ts';
import { hiddenFromEveryone, withBot } from '../plan/overwrites.ts';
import { isPending, type CategoryPlan, type ChannelFields, type ChannelPlan, type RolePlan } from '../plan/types.ts';
import { blocked, type Worksite } from './worksite.ts';

const named = withId.extend({ name: z.string() });

/** Something new that lacks one of its roles is hidden from all, until a later sync has that role. */
function safely(site: Worksite, overwrites: readonly Overwrite[]): Overwrite[] {
  const resolved = site.resolveOverwrites(overwrites);
  return site.lacksRole(overwrites) ? hiddenFromEveryone(resolved, site.options.guild.id) : resolved;
}

function strictly(site: Worksite, overwrites: readonly Overwrite[]): Overwrite[] {
  if (site.lacksRole(overwrites)) throw blocked('left as it is, since one of its roles could not be made');
  return site.resolveOverwrites(overwrites);
}

export async function applyRole(site: Worksite, plan: RolePlan): Promise<void> {
  const { guild, ledger } = site.options;
  let { id } = plan;
  if (isPending(id)) {
    // Without `permissions`, the role would get a copy of @everyone's.
    const body = { name: plan.name, permissions: '0' };
    ({ id } = await site.call({ method: 'POST', path: `/guilds/${guild.id}/roles`, body, reply: withId }));
    site.made(plan, id);
  }
  await ledger.save({ kind: 'role', id, slot: plan.slot });
}

export async function applyCategory(site: Worksite, plan: CategoryPlan): Promise<void> {
  const { guild, ledger } = site.options;
  let { id } = plan;
  if (isPending(id)) {
    const overwrites = withBot(safely(site, plan.overwrites), guild.bot);
    const body = { name: plan.name, type: CHANNEL_TYPE.category, permission_overwrites: overwrites };
    ({ id } = await site.call({ method: 'POST', path: `/guilds/${guild.id}/channels`, body, reply: withId }));
    site.made(plan, id);
  } else if (plan.isChanged) {
    const body = { permission_overwrites: strictly(site, plan.overwrites) };
    await site.call({ method: 'PATCH', path: `/channels/${id}`, body });
  }
  await ledger.save({ kind: 'category', id, slot: plan.slot, overwrites: plan.wanted && safely(site, plan.wanted) });
}

function parentOf(site: Worksite, { parent_id: planned }: ChannelFields): string | null | undefined {
  const id = planned && site.resolve(planned);
  if (planned && !id) throw blocked('its category could not be made');
  return id;
}

function appliedOf(site: Worksite, { applied }: ChannelPlan, storedName = applied.storedName): AppliedChannel {
  const parentId = site.resolve(applied.parentId ?? '') ?? '';
  return { ...applied, storedName, parentId: parentId || null, overwrites: safely(site, applied.overwrites) };
}

/** The overwrites go in the create itself: a moment later the channel would have been open, or the bot locked out. */
export async function createChannel(site: Worksite, plan: ChannelPlan): Promise<void> {
  const { guild, ledger, enrols } = site.options;
  const { fields, wanted, item } = plan;
  const overwrites = fields.permission_overwrites && withBot(safely(site, fields.permission_overwrites), guild.bot);
  const body = {
    ...fields,
    type: CHANNEL_TYPE[wanted.type],
    parent_id: parentOf(site, fields),
    permission_overwrites: overwrites,
  };
  const { id, name } = await site.call({ method: 'POST', path: `/guilds/${guild.id}/channels`, body, reply: named });
  site.made(plan, id);
  await ledger.save({
    kind: 'channel',
    id,
    item: item.name,
    slot: wanted.slot,
    signature: wanted.signature,
    applied: appliedOf(site, plan, name),
    threads: [],
    enrolment: enrols && wanted.control === 'bot' ? { [id]: 'begun' } : undefined,
  });
}

/** The record of a channel that exists, with what was found in it. */
function recordAsFound({ id, item, wanted, record, webhook, ...plan }: ChannelPlan): ChannelRecord {
  const threads = plan.threads.flatMap(({ live, patch, wanted: { slot, name, signature } }): ThreadRecord[] => {
    if (!live) return [];
    const before = record?.threads.find((thread) => thread.id === live.id);
    return [patch?.name !== undefined && before ? before : { id: live.id, slot, signature, applied: { name } }];
  });
  const retired = plan.retiredThreads.map(({ name, ...thread }) => thread);
  return {
    ...(record ?? { kind: 'channel', id, slot: wanted.slot, signature: wanted.signature }),
    item: item.name,
    threads: [...threads, ...retired],
    webhookId: webhook?.id,
  };
}

/** One call with the whole list of overwrites, so that no moment lies between the old permissions and the new. */
async function patchChannel(site: Worksite, { id, fields }: ChannelPlan): Promise<string | undefined> {
  const overwrites = fields.permission_overwrites && strictly(site, fields.permission_overwrites);
  const body = { ...fields, parent_id: parentOf(site, fields), permission_overwrites: overwrites };
  const { name } = await site.call({ method: 'PATCH', path: `/channels/${id}`, body, reply: named });
  return fields.name === undefined ? undefined : name;
}

/** A change is recorded only once it is made, and an adoption with it, so that one that fails is planned again. */
export async function updateChannel(site: Worksite, plan: ChannelPlan): Promise<void> {
  const { ledger } = site.options;
  const { slot, signature } = plan.wanted;
  const found = recordAsFound(plan);
  let storedName: string | undefined;
  if (Object.keys(plan.fields).length > 0) {
    if (plan.record) await ledger.save(found);
    storedName = await patchChannel(site, plan);
  }
  await ledger.save({ ...found, slot, signature, applied: appliedOf(site, plan, storedName) });
}
