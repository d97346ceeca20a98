// The messages whose buttons join a channel's threads.
import { digest, sameJson } from '../../base/json.ts';
import { plural } from '../../base/text.ts';
import { pickerId } from '../../discord/picker-ids.ts';
import type { LiveChannel, LiveMessage } from '../guild.ts';
import type { PickerRecord } from '../inventory.ts';
import type { WantedPicker } from '../layout.ts';
import { compareIds } from '../names.ts';
import type { Match } from './match.ts';
import { isInspected } from './threads.ts';
import type { Inquiry, PickerPlan, Policy, Situation, ThreadPlan } from './types.ts';

const BUTTONS_PER_ROW = 5;
const BUTTONS_PER_MESSAGE = 25;
const STYLES = { '': 2, primary: 1, secondary: 2, success: 3, danger: 4 } as const;
const UNPINNED = 'was unpinned';

export interface Page {
  embeds: { title?: string; description?: string }[];
  components: { type: 1; components: { type: 2; style: number; label: string; custom_id: string }[] }[];
}

function chunks<T>(values: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(values.length / size) }, (_, index) =>
    values.slice(index * size, (index + 1) * size),
  );
}

export function pagesOf(
  picker: WantedPicker | undefined,
  channelId: string,
  threads: readonly Pick<ThreadPlan, 'id' | 'wanted'>[],
): Page[] {
  if (!picker) return [];
  const embed = { title: picker.title || undefined, description: picker.description || undefined };
  const buttons = threads.map(({ id: threadId, wanted }) => ({
    type: 2 as const,
    style: STYLES[wanted.style],
    label: wanted.label,
    custom_id: pickerId({ channelId, threadId }),
  }));
  return chunks(buttons, BUTTONS_PER_MESSAGE).map((ofPage, index) => ({
    embeds: index === 0 && (embed.title ?? embed.description) ? [embed] : [],
    components: chunks(ofPage, BUTTONS_PER_ROW).map((components) => ({ type: 1, components })),
  }));
}

export function pickerDigest(pages: readonly Page[], picker: WantedPicker | undefined): string {
  return digest([pages, picker?.pinned]);
}

export function shows(message: LiveMessage, page: Page): boolean {
  const content = ({ embeds, components }: Pick<LiveMessage, 'embeds' | 'components'>): unknown => [
    embeds.map(({ title, description }) => [title ?? '', description ?? '']),
    components.map((row) => row.components.map(({ custom_id, label, style }) => [custom_id, label, style])),
  ];
  return sameJson(content(message), content(page));
}

/** What to do about the pin of the first message. Only a pin of our own is ever taken away. */
export function pinStep(
  first: Pick<LiveMessage, 'id' | 'pinned'> | undefined,
  state: { isWanted: boolean; record: PickerRecord | undefined; correctDrift: boolean },
): 'pin' | 'unpin' | 'drifted' | undefined {
  const wasPinnedByUs = first !== undefined && first.id === state.record?.pinnedId;
  if (!state.isWanted) return wasPinnedByUs && first.pinned ? 'unpin' : undefined;
  if (first?.pinned) return undefined;
  return wasPinnedByUs && !state.correctDrift ? 'drifted' : 'pin';
}

/** The channel list says nothing of single messages, but sometimes it rules one out. */
function needsLook(record: PickerRecord, channel: LiveChannel, policy: Policy): boolean {
  if (isInspected(policy, channel.id)) return true;
  if (compareIds(channel.last_message_id ?? '', record.messageIds.at(-1) ?? '') < 0) return true;
  return record.unpinnedByAdmin ? policy.correctDrift : record.pinnedId !== undefined && !channel.last_pin_timestamp;
}

function changesOf(pages: readonly Page[], messages: readonly LiveMessage[]): string[] {
  const edits = pages.filter((page, index) => messages[index] && !shows(messages[index], page)).length;
  const counts = { post: pages.length - messages.length, edit: edits, delete: messages.length - pages.length };
  return Object.entries(counts).flatMap(([verb, count]) => (count > 0 ? `${verb} ${plural(count, 'message')}` : []));
}

function compare(pages: readonly Page[], messages: LiveMessage[], pinning: Parameters<typeof pinStep>[1]): PickerPlan {
  const pin = pinStep(messages[0], pinning);
  const changes = [...changesOf(pages, messages), ...(pin === 'pin' || pin === 'unpin' ? [pin] : [])];
  return { messages, changes, drift: pin === 'drifted' ? [UNPINNED] : [] };
}

/** A picker that was written as it should be is taken on trust, which spares a read for each channel. */
export function planPicker(
  { wanted: { picker }, live: channel, record: channelRecord }: Match,
  threads: readonly ThreadPlan[],
  { guild, policy }: Situation,
): PickerPlan & { inquiry?: Inquiry } {
  const record = channelRecord?.picker;
  if (!picker && !record) return { changes: [], drift: [] };
  const pinning = { isWanted: picker?.pinned === true, record, correctDrift: policy.correctDrift };
  if (!channel) return compare(pagesOf(picker, '', threads), [], pinning);
  const pages = pagesOf(picker, channel.id, threads);
  const messages = guild.pickers.get(channel.id);
  if (messages) return compare(pages, messages, pinning);

  if (record?.digest === pickerDigest(pages, picker) && !needsLook(record, channel, policy))
    return { changes: [], drift: record.unpinnedByAdmin ? [UNPINNED] : [] };
  const knownIds = record?.messageIds ?? [];
  return { changes: [], drift: [], inquiry: { about: 'picker', channel, knownIds, expected: pages.length } };
}
