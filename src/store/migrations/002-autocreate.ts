import { sql, type Generated } from 'kysely';
import { tableWithId, type Migration } from './migration.ts';

interface RuleColumns {
  namespace: string;
  name: string;
}

export interface AutocreateTables {
  /** Each role, category and channel of a rule. `doubt` is 1 after a deletion was heard of, and 2 once the rule is woken. */
  autocreate_inventory: RuleColumns & { guild: string; id: string; record: string; doubt: Generated<number> };
  /** What a rule remembers between syncs, and its last sync as the dashboard shows it. */
  autocreate_rules: RuleColumns & { memory: string; last_sync: string | null; is_syncing: Generated<number> };
  /** Syncs that any replica asks of the leader. One without an answer is open. */
  autocreate_requests: RuleColumns & {
    id: Generated<number>;
    request: string;
    asked_at: number;
    is_taken: Generated<number>;
    answer: string | null;
  };
}

export const autocreate: Migration = async (db, dialect) => {
  await db.schema
    .createTable('autocreate_inventory')
    .addColumn('namespace', 'text', (column) => column.notNull())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('guild', 'text', (column) => column.notNull())
    .addColumn('id', 'text', (column) => column.notNull())
    .addColumn('record', 'text', (column) => column.notNull())
    .addColumn('doubt', 'integer', (column) => column.notNull().defaultTo(0))
    .addPrimaryKeyConstraint('autocreate_inventory_key', ['namespace', 'name', 'id'])
    .execute();
  await db.schema.createIndex('autocreate_inventory_guild').on('autocreate_inventory').column('guild').execute();
  await db.schema.createIndex('autocreate_inventory_doubt').on('autocreate_inventory').column('doubt').execute();
  await db.schema
    .createTable('autocreate_rules')
    .addColumn('namespace', 'text', (column) => column.notNull())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('memory', 'text', (column) => column.notNull())
    .addColumn('last_sync', 'text')
    .addColumn('is_syncing', 'integer', (column) => column.notNull().defaultTo(0))
    .addPrimaryKeyConstraint('autocreate_rules_key', ['namespace', 'name'])
    .execute();
  await tableWithId(db, dialect, 'autocreate_requests')
    .addColumn('namespace', 'text', (column) => column.notNull())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('request', 'text', (column) => column.notNull())
    .addColumn('asked_at', 'bigint', (column) => column.notNull())
    .addColumn('is_taken', 'integer', (column) => column.notNull().defaultTo(0))
    .addColumn('answer', 'text')
    .execute();
  await db.schema
    .createIndex('autocreate_requests_open')
    .unique()
    .on('autocreate_requests')
    .columns(['namespace', 'name'])
    .where(sql.ref('answer'), 'is', null)
    .execute();
};
