// Carries out a plan. Any step may be the last, so each leaves what the next sync needs to pick up from there.
import { Semaphore } from '../../base/async.ts';
import { DiscordCode, ignoreCodes } from '../../discord/errors.ts';
import type { Poracle } from '../../poracle/client.ts';
import { isPending, type ChannelPlan, type Orphan, type Plan } from '../plan/types.ts';
import { applyPicker, applyThread, createWebhook } from './contents.ts';
import { Enrolment } from './enrolment.ts';
import { applyCategory, applyRole, createChannel, updateChannel } from './structure.ts';
import { Worksite, type Progress, type WorksiteOptions } from './worksite.ts';

/** Enough to fill Discord's global rate limit at ordinary latencies. */
const PARALLEL_CHANNELS = 16;

const alreadyGone = ignoreCodes(DiscordCode.UnknownChannel, DiscordCode.UnknownWebhook);

export interface ApplyOptions extends Omit<WorksiteOptions, 'guild' | 'enrols'> {
  poracle: Poracle | undefined;
  /** Whether an item's targets start afresh in PoracleNG. */
  resets: (item: string) => boolean;
}

function subjectOf({ item, wanted }: ChannelPlan): string {
  return `${item.name}: channel ${wanted.name}`;
}

async function furnish(site: Worksite, plan: ChannelPlan, id: string): Promise<void> {
  const subject = subjectOf(plan);
  if (plan.live) await site.attempt(plan, subject, () => updateChannel(site, plan));
  if (!site.options.ledger.get(id)) return;
  if (plan.wanted.control === 'webhook' && !plan.webhook)
    await site.attempt(plan.wanted, `${subject}: webhook`, () => createWebhook(site, id));
  for (const thread of plan.threads)
    await site.attempt(thread, `${plan.item.name}: thread ${thread.wanted.name}`, () => applyThread(site, id, thread));
  await site.attempt(plan.picker, `${subject}: picker`, () => applyPicker(site, id, plan));
}

/** Channels are made one by one, since Discord shows them in that order. Each is furnished while the next is made. */
async function build(site: Worksite, { roles, categories, channels }: Plan): Promise<void> {
  for (const role of roles) await site.attempt(role, `role ${role.name}`, () => applyRole(site, role));
  for (const category of categories)
    await site.attempt(category, `category ${category.name}`, () => applyCategory(site, category));
  const slots = new Semaphore(PARALLEL_CHANNELS);
  const furnishing: Promise<void>[] = [];
  for (const plan of channels.filter(({ problem }) => problem === undefined)) {
    const exists = !isPending(plan.id) || (await site.attempt(plan, subjectOf(plan), () => createChannel(site, plan)));
    if (exists) furnishing.push(slots.run(() => furnish(site, plan, site.ids.get(plan) ?? plan.id)));
  }
  await Promise.all(furnishing);
}

async function removeOrphan(site: Worksite, enrolment: Enrolment | undefined, { record, part }: Orphan): Promise<void> {
  await enrolment?.withdraw(record.id, part && ((id) => id === part.id));
  // Threads, webhooks and messages go with their channel.
  const path =
    part?.kind === 'webhook' ? (`/webhooks/${part.id}` as const) : (`/channels/${(part ?? record).id}` as const);
  await site.call({ method: 'DELETE', path }).catch(alreadyGone);
  if (!part) return site.options.ledger.drop(record.id);
  return site.amend(record.id, ({ threads, webhookId }) => ({
    threads: threads.filter(({ id }) => id !== part.id),
    webhookId: webhookId === part.id ? undefined : webhookId,
  }));
}

async function remove(site: Worksite, enrolment: Enrolment | undefined, plan: Plan): Promise<void> {
  const { orphans, emptied } = plan.removal;
  const { guild, ledger } = site.options;
  // A channel that failed to move or to go keeps its category.
  const stuck = plan.channels.filter((channel) => site.failures.has(channel)).map(({ live }) => live?.parent_id);
  for (const orphan of orphans) {
    const isGone = await site.attempt(orphan, `${orphan.label}: removal`, () => removeOrphan(site, enrolment, orphan));
    if (!isGone) stuck.push(guild.channels.get(orphan.record.id)?.parent_id);
  }
  for (const category of emptied.filter(({ id }) => !stuck.includes(id))) {
    await site.attempt(category, `category ${guild.channels.get(category.id)?.name ?? ''}: removal`, async () => {
      await site.call({ method: 'DELETE', path: `/channels/${category.id}` }).catch(alreadyGone);
      await ledger.drop(category.id);
    });
  }
}

/** Rejects only when the signal aborts. */
export async function applyPlan(plan: Plan, { poracle, resets, ...options }: ApplyOptions): Promise<Progress> {
  const site = new Worksite({ ...options, guild: plan.guild, enrols: poracle !== undefined });
  const enrolment = poracle && new Enrolment(site, poracle);
  for (const record of plan.released) {
    await site.attempt(record, `deleted ${record.kind} ${record.id}`, async () => {
      await enrolment?.withdraw(record.id);
      await options.ledger.drop(record.id);
    });
  }
  await build(site, plan);
  if (enrolment) {
    for (const channel of plan.channels.filter(({ problem }) => problem === undefined)) {
      const id = site.ids.get(channel) ?? channel.id;
      await site.attempt(channel.applied, `${subjectOf(channel)}: PoracleNG`, () =>
        enrolment.enrol(channel, id, { reset: resets(channel.item.name) }),
      );
    }
  }
  if (plan.removal.verdict === 'remove') await remove(site, enrolment, plan);
  if (enrolment) await site.attempt(enrolment, 'PoracleNG', () => enrolment.finish());
  options.signal.throwIfAborted();
  return site;
}
