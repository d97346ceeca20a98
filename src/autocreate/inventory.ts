// What a rule owns in Discord. `applied` is what the template last asked for, which tells a change of the template
// from a change by an admin. Without it, nothing is known of the past and every difference counts as an admin's.
import type { InventoryEntry } from '../api/kinds/autocreate-rule.ts';
import type { Overwrite } from '../discord/permissions.ts';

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
  applied?: { name: string; signature: string };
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
  signature: string;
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

const MAX_INVENTORY_BYTES = 100_000;

/** The ids alone, for status. If they do not all fit, threads are left out first, then the last items. */
export function summarize(owned: readonly Owned[], withThreads = true): InventoryEntry[] {
  const byItem = new Map<string, string[]>();
  for (const record of owned.toSorted((a, b) => (a.id < b.id ? -1 : 1))) {
    const item = record.kind === 'channel' ? record.item : '';
    const ids = byItem.get(item) ?? [];
    byItem.set(item, ids);
    ids.push(`${record.kind}:${record.slot}:${record.id}`);
    if (record.kind === 'channel' && withThreads)
      ids.push(...record.threads.map(({ slot, id }) => `thread:${slot}:${id}`));
  }
  let bytes = 0;
  const entries = [...byItem]
    .map(([item, ids]) => ({ item, ids }))
    .filter((entry) => (bytes += Buffer.byteLength(JSON.stringify(entry)) + 1) <= MAX_INVENTORY_BYTES);
  return withThreads && entries.length < byItem.size ? summarize(owned, false) : entries;
}

export function restore(entries: readonly InventoryEntry[] = []): Owned[] {
  const owned: Owned[] = [];
  for (const { item, ids } of entries) {
    for (const [kind, slot = '', id = ''] of ids.map((text) => text.split(':'))) {
      const last = owned.at(-1);
      if (!/^\d+$/.test(id)) continue;
      if (kind === 'channel') owned.push({ kind, id, item, slot, threads: [] });
      else if (kind === 'role' || kind === 'category') owned.push({ kind, id, slot });
      else if (last?.kind === 'channel') last.threads.push({ id, slot });
    }
  }
  return owned;
}
