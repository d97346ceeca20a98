// What a rule owns in Discord. `applied` is what the template last asked for, which tells a change of the template
// from a change by an admin. Without it, nothing is known of the past and every difference counts as an admin's.
import { MAX_ITEM_NAME_LENGTH, type InventoryEntry, type ManualItem } from '../api/kinds/autocreate-rule.ts';
import { truncate } from '../base/text.ts';
import type { Overwrite } from '../discord/permissions.ts';
import { groupBy } from './guild.ts';
import { compareIds } from './names.ts';

export interface RoleRecord {
  kind: 'role';
  id: string;
  slot: string;
}

export interface CategoryRecord {
  kind: 'category';
  id: string;
  slot: string;
  /** Unset for a category that someone else made, whose permissions are left alone. */
  overwrites?: Overwrite[];
}

export interface ThreadRecord {
  id: string;
  slot: string;
  signature: string;
  applied?: { name: string };
}

export interface PickerRecord {
  messageIds: string[];
  /** Of the messages as they should be; empty while they are being written. */
  digest: string;
  pinnedId?: string;
  unpinnedByAdmin?: boolean;
}

export interface AppliedChannel {
  name: string;
  /** The name as Discord stored it. */
  storedName: string;
  topic: string;
  /** The category's name; empty at the top level. */
  category: string;
  parentId: string | null;
  overwrites: Overwrite[];
}

export interface ChannelRecord {
  kind: 'channel';
  id: string;
  item: string;
  slot: string;
  signature: string;
  applied?: AppliedChannel;
  threads: ThreadRecord[];
  webhookId?: string;
  picker?: PickerRecord;
  /** How far each channel, thread or webhook has been handed to PoracleNG, by its id. */
  enrolment?: Record<string, 'begun' | 'done'>;
}

export type Owned = RoleRecord | CategoryRecord | ChannelRecord;

export function recordsOf<Kind extends Owned['kind']>(
  owned: Iterable<Owned>,
  kind: Kind,
): Extract<Owned, { kind: Kind }>[] {
  return [...owned].filter((record): record is Extract<Owned, { kind: Kind }> => record.kind === kind);
}

export function manualName({ template, args }: ManualItem): string {
  return truncate([template, ...args].join(' '), MAX_ITEM_NAME_LENGTH);
}

const MAX_INVENTORY_BYTES = 100_000;

function idsOf(record: Owned, withThreads: boolean): string[] {
  if (record.kind !== 'channel') return [`${record.kind}:${record.id}:${record.slot}`];
  return [record, ...(withThreads ? record.threads : [])].map(
    ({ id, slot, signature }, index) => `${index === 0 ? 'channel' : 'thread'}:${id}:${slot}:${signature}`,
  );
}

/** The short form, for status. If it does not all fit, threads are left out first, then the last items. */
export function summarize(
  owned: readonly Owned[],
  manual: readonly ManualItem[],
  withThreads = true,
): InventoryEntry[] {
  const wishes = new Map(manual.map((wish) => [manualName(wish), wish]));
  const byItem = groupBy(
    owned.toSorted((a, b) => compareIds(a.id, b.id)),
    (record) => (record.kind === 'channel' ? record.item : ''),
  );
  let bytes = 0;
  const entries = [...byItem]
    .map(([item, records]) => ({
      item,
      ids: records.flatMap((record) => idsOf(record, withThreads)),
      manual: wishes.get(item),
    }))
    .filter((entry) => (bytes += Buffer.byteLength(JSON.stringify(entry)) + 1) <= MAX_INVENTORY_BYTES);
  return withThreads && entries.length < byItem.size ? summarize(owned, manual, false) : entries;
}

export function restore(entries: readonly InventoryEntry[] = []): Owned[] {
  const owned: Owned[] = [];
  for (const { item, ids } of entries) {
    for (const [kind, id = '', slot = '', signature = ''] of ids.map((text) => text.split(':'))) {
      const last = owned.at(-1);
      if (!/^\d+$/.test(id)) continue;
      if (kind === 'channel') owned.push({ kind, id, item, slot, signature, threads: [] });
      else if (kind === 'role' || kind === 'category') owned.push({ kind, id, slot });
      else if (last?.kind === 'channel') last.threads.push({ id, slot, signature });
    }
  }
  return owned;
}
