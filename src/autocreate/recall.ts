// What is known of a rule's past: from the database, and from statuses for whatever the database has lost.
import type { AutocreateRuleStatus, ManualItem, Rule, SyncReport } from '../api/kinds/autocreate-rule.ts';
import { keyOf, type ObjectKey, type RawObject } from '../api/resource.ts';
import { readInventory, readRuleColumn } from '../store/autocreate.ts';
import type { Database } from '../store/schema.ts';
import { manualName, restore, type Owned } from './inventory.ts';

export interface Memory {
  uid: string;
  /** Digests of the values of `belfry.dev/sync` that have been answered, oldest first. */
  handled: string[];
  lastRequest?: { value: string; report: SyncReport };
  manual: ManualItem[];
  /** When every picker and thread was last looked at. */
  auditedAt: number;
}

export interface Holdings {
  owned: Owned[];
  /** The part of `owned` that the database lacks. */
  restored: Owned[];
  /** The ids of records in which something was seen to be deleted. */
  doubted: Set<string>;
  /** Who else owns what, in words that give away nothing of another namespace. */
  foreign: Map<string, string>;
}

export async function readMemory(db: Database, key: ObjectKey): Promise<Memory | undefined> {
  return (await readRuleColumn(db, key, 'memory')) as Memory | undefined;
}

/** Status counts too: without its wish, the restored channels of a manual item would pass for orphans. */
export function recallManual(stored: Memory | undefined, { status }: Rule): ManualItem[] {
  const all = [...(stored?.manual ?? []), ...(status.inventory ?? []).flatMap(({ manual }) => manual ?? [])];
  return [...new Map(all.map((wish) => [manualName(wish), wish])).values()];
}

function inStatus(rule: RawObject | undefined, guild: string): Owned[] {
  const status = rule?.status as Partial<AutocreateRuleStatus> | undefined;
  return status?.guild === guild ? restore(status.inventory) : [];
}

/** `rules` are all that exist. The rows of one that is gone claim nothing. */
export async function recallHoldings(
  db: Database | undefined,
  rule: Rule,
  rules: readonly RawObject[],
): Promise<Holdings> {
  const { guild } = rule.spec;
  const isOurs = (key: ObjectKey): boolean => keyOf(key) === keyOf(rule.metadata);
  const others = new Map(
    rules.filter(({ metadata }) => !isOurs(metadata)).map((other) => [keyOf(other.metadata), other]),
  );
  const rows = db ? await readInventory<Owned>(db, guild) : [];
  const stored = new Set(rows.map(({ record }) => record.id));
  const ours = rows.filter(isOurs);
  const ourIds = new Set(ours.map(({ record }) => record.id));

  const foreign = new Map<string, string>();
  const claim = ({ namespace, name }: ObjectKey, { id }: Owned): void => {
    foreign.set(id, namespace === rule.metadata.namespace ? `rule "${name}"` : 'a rule in another namespace');
  };
  for (const row of rows) if (others.has(keyOf(row))) claim(row, row.record);
  for (const other of others.values())
    for (const record of inStatus(other, guild)) if (!stored.has(record.id)) claim(other.metadata, record);

  // Roles and categories may be shared; a channel that the database gives to another rule is that rule's.
  const restored = inStatus(rule, guild).filter(
    ({ kind, id }) => !ourIds.has(id) && !(kind === 'channel' && stored.has(id)),
  );
  return {
    owned: [...ours.map(({ record }) => record), ...restored],
    restored,
    doubted: new Set(ours.filter(({ isDoubted }) => isDoubted).map(({ record }) => record.id)),
    foreign,
  };
}
