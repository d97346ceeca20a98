import type { Generated } from 'kysely';
import { tableWithId, type Migration } from './migration.ts';

interface ObjectColumns {
  kind: string;
  namespace: string;
  name: string;
}

export interface CoreTables {
  /** For `run -f`: the last good form of each object, with its status. Never Secrets or ConfigMaps. */
  directory_objects: ObjectColumns & { file: string; object: string };
  /** For `run -f`: annotations that a command set, on their way to the operator. */
  directory_annotations: ObjectColumns & { id: Generated<number>; annotations: string };
  /** The last look of each monitor. */
  monitor_looks: ObjectColumns & { looked_at: number; look: string };
  /** What each monitor saw over time, bounded per subject. */
  monitor_history: ObjectColumns & { id: Generated<number>; subject: string; time: number; event: string };
  /** The channels, threads and fences of each AutocreateRule, for routing on any replica. */
  target_sets: { namespace: string; name: string; revision: string; content: string };
  /** Small values that outlive the process, such as cursors and caches. */
  settings: { key: string; value: string };
}

export const core: Migration = async (db, dialect) => {
  await db.schema
    .createTable('directory_objects')
    .addColumn('kind', 'text', (column) => column.notNull())
    .addColumn('namespace', 'text', (column) => column.notNull())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('file', 'text', (column) => column.notNull())
    .addColumn('object', 'text', (column) => column.notNull())
    .addPrimaryKeyConstraint('directory_objects_key', ['kind', 'namespace', 'name'])
    .execute();
  await tableWithId(db, dialect, 'directory_annotations')
    .addColumn('kind', 'text', (column) => column.notNull())
    .addColumn('namespace', 'text', (column) => column.notNull())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('annotations', 'text', (column) => column.notNull())
    .execute();
  await db.schema
    .createTable('monitor_looks')
    .addColumn('kind', 'text', (column) => column.notNull())
    .addColumn('namespace', 'text', (column) => column.notNull())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('looked_at', 'bigint', (column) => column.notNull())
    .addColumn('look', 'text', (column) => column.notNull())
    .addPrimaryKeyConstraint('monitor_looks_key', ['kind', 'namespace', 'name'])
    .execute();
  await tableWithId(db, dialect, 'monitor_history')
    .addColumn('kind', 'text', (column) => column.notNull())
    .addColumn('namespace', 'text', (column) => column.notNull())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('subject', 'text', (column) => column.notNull())
    .addColumn('time', 'bigint', (column) => column.notNull())
    .addColumn('event', 'text', (column) => column.notNull())
    .execute();
  await db.schema
    .createIndex('monitor_history_subject')
    .on('monitor_history')
    .columns(['kind', 'namespace', 'name', 'subject', 'id'])
    .execute();
  await db.schema
    .createTable('target_sets')
    .addColumn('namespace', 'text', (column) => column.notNull())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('revision', 'text', (column) => column.notNull())
    .addColumn('content', 'text', (column) => column.notNull())
    .addPrimaryKeyConstraint('target_sets_key', ['namespace', 'name'])
    .execute();
  await db.schema
    .createTable('settings')
    .addColumn('key', 'text', (column) => column.primaryKey())
    .addColumn('value', 'text', (column) => column.notNull())
    .execute();
};
