// What is inside a channel: its webhook, threads and picker.
import { randomBytes } from 'node:crypto';
import { DiscordCode, ignoreCodes } from '../../discord/errors.ts';
import { CHANNEL_TYPE, liveWebhook, withId } from '../guild.ts';
import type { ChannelRecord, PickerRecord } from '../inventory.ts';
import { pagesOf, pickerDigest, pinStep, shows, type Page } from '../plan/picker.ts';
import type { ChannelPlan, ThreadPlan } from '../plan/types.ts';
import type { Worksite } from './worksite.ts';

const ONE_WEEK_IN_MINUTES = 10_080;
const NO_MENTIONS = { parse: [] };

function enrolling(site: Worksite, { enrolment }: ChannelRecord, id: string): ChannelRecord['enrolment'] {
  return site.options.enrols ? { ...enrolment, [id]: 'begun' } : enrolment;
}

export async function createWebhook(site: Worksite, channelId: string): Promise<void> {
  const body = { name: site.options.webhookName };
  const webhook = await site.call({
    method: 'POST',
    path: `/channels/${channelId}/webhooks`,
    body,
    reply: liveWebhook,
  });
  site.newWebhooks.set(webhook.id, webhook);
  await site.amend(channelId, (record) => ({ webhookId: webhook.id, enrolment: enrolling(site, record, webhook.id) }));
}

export async function applyThread(site: Worksite, channelId: string, plan: ThreadPlan): Promise<void> {
  const { slot, name, signature } = plan.wanted;
  if (!plan.live) {
    const body = {
      name,
      type: CHANNEL_TYPE.privateThread,
      invitable: false,
      auto_archive_duration: ONE_WEEK_IN_MINUTES,
    };
    const { id } = await site.call({ method: 'POST', path: `/channels/${channelId}/threads`, body, reply: withId });
    site.made(plan, id);
    await site.amend(channelId, (record) => ({
      threads: [...record.threads, { id, slot, signature, applied: { name } }],
      enrolment: enrolling(site, record, id),
    }));
  } else if (plan.patch) {
    const { id } = plan;
    await site.call({ method: 'PATCH', path: `/channels/${id}`, body: plan.patch });
    await site.amend(channelId, ({ threads }) => ({
      threads: threads.map((thread) => (thread.id === id ? { id, slot, signature, applied: { name } } : thread)),
    }));
  }
}

async function post(site: Worksite, channelId: string, page: Page): Promise<string> {
  // A nonce that came from the content would bring back a picker that was deleted a minute ago.
  const body = { ...page, allowed_mentions: NO_MENTIONS, nonce: randomBytes(12).toString('hex'), enforce_nonce: true };
  return (await site.call({ method: 'POST', path: `/channels/${channelId}/messages`, body, reply: withId })).id;
}

/** Edits the messages in place, posts those that are missing, and deletes those that are left over. */
export async function applyPicker(site: Worksite, channelId: string, plan: ChannelPlan): Promise<void> {
  const { messages } = plan.picker;
  if (!messages) return;
  const threads = plan.threads.flatMap((thread) => {
    const id = thread.live?.id ?? site.ids.get(thread);
    return id === undefined ? [] : { ...thread, id };
  });
  const pages = pagesOf(plan.wanted.picker, channelId, threads);
  const path = `/channels/${channelId}/messages` as const;
  const save = (picker: PickerRecord | undefined): Promise<void> => site.amend(channelId, () => ({ picker }));
  const record = plan.record?.picker;

  const messageIds = messages.map(({ id }) => id);
  for (const [index, page] of pages.entries()) {
    const message = messages[index];
    if (!message) {
      messageIds.push(await post(site, channelId, page));
      await save({ ...record, messageIds: [...messageIds], digest: '' });
    } else if (!shows(message, page)) {
      await site.call({
        method: 'PATCH',
        path: `${path}/${message.id}`,
        body: { ...page, allowed_mentions: NO_MENTIONS },
      });
    }
  }
  for (const id of messageIds.splice(pages.length))
    await site.call({ method: 'DELETE', path: `${path}/${id}` }).catch(ignoreCodes(DiscordCode.UnknownMessage));

  const [firstId] = messageIds;
  if (firstId === undefined) return save(undefined);
  const isWanted = plan.wanted.picker?.pinned ?? false;
  const pin = pinStep(messages[0], { isWanted, record, correctDrift: site.options.correctDrift });
  if (pin === 'pin' || pin === 'unpin')
    await site.call({ method: pin === 'pin' ? 'PUT' : 'DELETE', path: `${path}/pins/${firstId}` });
  return save({
    messageIds,
    digest: pickerDigest(pages, plan.wanted.picker),
    pinnedId: isWanted ? firstId : undefined,
    unpinnedByAdmin: pin === 'drifted' || undefined,
  });
}
