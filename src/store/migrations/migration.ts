import type { CreateTableBuilder, Kysely } from 'kysely';

/** Changes the schema. A released migration is never edited: add the next one. */
export type Migration = (db: Kysely<unknown>, dialect: 'sqlite' | 'postgres') => Promise<void>;

/** Starts a table whose `id` counts up and is never reused. */
export function tableWithId(
  db: Kysely<unknown>,
  dialect: 'sqlite' | 'postgres',
  name: string,
): CreateTableBuilder<string, 'id'> {
  const table = db.schema.createTable(name);
  return dialect === 'sqlite'
    ? table.addColumn('id', 'integer', (column) => column.primaryKey().autoIncrement())
    : table.addColumn('id', 'bigserial', (column) => column.primaryKey());
}
