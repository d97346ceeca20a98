// What AutocreateRules own and remember. The JSON inside the rows is the caller's.
import type { ObjectKey } from '../api/resource.ts';
import type { Database } from './schema.ts';

const DOUBT = { none: 0, heard: 1, woken: 2 } as const;

export interface InventoryRow<Content> extends ObjectKey {
  record: Content;
  isDoubted: boolean;
}

/** The rows of every rule that builds in this guild. */
export async function readInventory<Content>(db: Database, guild: string): Promise<InventoryRow<Content>[]> {
  const rows = await db
    .selectFrom('autocreate_inventory')
    .selectAll()
    .where('guild', '=', guild)
    .orderBy('id')
    .execute();
  return rows.map(({ namespace, name, record, doubt }) => ({
    namespace,
    name,
    record: JSON.parse(record) as Content,
    isDoubted: doubt !== DOUBT.none,
  }));
}

export async function writeRecord(
  db: Database,
  { namespace, name }: ObjectKey,
  guild: string,
  content: { id: string },
): Promise<void> {
  const record = JSON.stringify(content);
  await db
    .insertInto('autocreate_inventory')
    .values({ namespace, name, guild, id: content.id, record })
    .onConflict((conflict) => conflict.columns(['namespace', 'name', 'id']).doUpdateSet({ record }))
    .execute();
}

export async function deleteRecord(db: Database, { namespace, name }: ObjectKey, id: string): Promise<void> {
  await db
    .deleteFrom('autocreate_inventory')
    .where((row) => row.and({ namespace, name, id }))
    .execute();
}

/** The ids of the records that mention one of these Discord ids. */
export async function findRecordsWith(db: Database, guild: string, ids: readonly string[]): Promise<string[]> {
  if (ids.length === 0) return [];
  const rows = await db
    .selectFrom('autocreate_inventory')
    .select('id')
    .where('guild', '=', guild)
    .where((row) => row.or(ids.map((id) => row('record', 'like', `%"${id}"%`))))
    .execute();
  return rows.map(({ id }) => id);
}

export async function raiseDoubts(db: Database, guild: string, ids: readonly string[]): Promise<void> {
  await db
    .updateTable('autocreate_inventory')
    .set({ doubt: DOUBT.heard })
    .where('guild', '=', guild)
    .where('id', 'in', ids)
    .execute();
}

export function rulesInDoubt(db: Database): Promise<ObjectKey[]> {
  return db
    .selectFrom('autocreate_inventory')
    .select(['namespace', 'name'])
    .distinct()
    .where('doubt', '=', DOUBT.heard)
    .execute();
}

/** A doubt that is heard after `woken` outlasts `settled`, and so gets a sync of its own. */
export async function advanceDoubts(
  db: Database,
  { namespace, name }: ObjectKey,
  to: 'woken' | 'settled',
): Promise<void> {
  const [from, doubt] = to === 'woken' ? [DOUBT.heard, DOUBT.woken] : [DOUBT.woken, DOUBT.none];
  await db
    .updateTable('autocreate_inventory')
    .set({ doubt })
    .where((row) => row.and({ namespace, name, doubt: from }))
    .execute();
}

export async function readRuleColumn(
  db: Database,
  { namespace, name }: ObjectKey,
  column: 'memory' | 'last_sync',
): Promise<unknown> {
  const found = await db
    .selectFrom('autocreate_rules')
    .select(column)
    .where((row) => row.and({ namespace, name }))
    .executeTakeFirst();
  const text = found?.[column];
  return text ? JSON.parse(text) : undefined;
}

export async function isSyncing(db: Database, { namespace, name }: ObjectKey): Promise<boolean> {
  const query = db
    .selectFrom('autocreate_rules')
    .select('name')
    .where((row) => row.and({ namespace, name, is_syncing: 1 }));
  return (await query.executeTakeFirst()) !== undefined;
}

export async function writeRule(
  db: Database,
  { namespace, name }: ObjectKey,
  state: { memory: object; isSyncing: boolean; lastSync?: object },
): Promise<void> {
  const row = {
    memory: JSON.stringify(state.memory),
    is_syncing: Number(state.isSyncing),
    ...(state.lastSync && { last_sync: JSON.stringify(state.lastSync) }),
  };
  await db
    .insertInto('autocreate_rules')
    .values({ namespace, name, ...row })
    .onConflict((conflict) => conflict.columns(['namespace', 'name']).doUpdateSet(row))
    .execute();
}

export function listRuleKeys(db: Database): Promise<ObjectKey[]> {
  return db.selectFrom('autocreate_rules').select(['namespace', 'name']).execute();
}

export async function deleteRule(db: Database, { namespace, name }: ObjectKey): Promise<void> {
  for (const table of ['autocreate_inventory', 'autocreate_rules'] as const)
    await db.deleteFrom(table).where('namespace', '=', namespace).where('name', '=', name).execute();
}
