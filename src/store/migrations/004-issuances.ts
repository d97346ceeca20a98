import type { Generated } from 'kysely';
import { tableWithId, type Migration } from './migration.ts';

export interface IssuanceTables {
  /** The issuances that each CtMonitor knows. One row stands for every log and form in which it was found. */
  ct_issuances: {
    id: Generated<number>;
    namespace: string;
    name: string;
    scope: string;
    key: string;
    found_at: number;
    not_before: number;
    not_after: number;
    /** The number of the monitor's look that reported it: 0 for the baseline, and null while it waits. */
    look: number | null;
    caa: string | null;
    names: string;
    detail: string;
  };
  /** How far each log has been read. */
  ct_cursors: { log_id: string; content: string };
}

export const issuances: Migration = async (db, dialect) => {
  await tableWithId(db, dialect, 'ct_issuances')
    .addColumn('namespace', 'text', (column) => column.notNull())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('scope', 'text', (column) => column.notNull())
    .addColumn('key', 'text', (column) => column.notNull())
    .addColumn('found_at', 'bigint', (column) => column.notNull())
    .addColumn('not_before', 'bigint', (column) => column.notNull())
    .addColumn('not_after', 'bigint', (column) => column.notNull())
    .addColumn('look', 'bigint')
    .addColumn('caa', 'text')
    .addColumn('names', 'text', (column) => column.notNull())
    .addColumn('detail', 'text', (column) => column.notNull())
    .addUniqueConstraint('ct_issuances_key', ['namespace', 'name', 'scope', 'key'])
    .execute();
  await db.schema.createIndex('ct_issuances_look').on('ct_issuances').columns(['look', 'namespace', 'name']).execute();
  await db.schema
    .createTable('ct_cursors')
    .addColumn('log_id', 'text', (column) => column.primaryKey())
    .addColumn('content', 'text', (column) => column.notNull())
    .execute();
};
