import { sql, type Kysely } from 'kysely';
import { PermanentError } from '../base/errors.ts';
import { core } from './migrations/001-core.ts';
import { autocreate } from './migrations/002-autocreate.ts';
import { alerts } from './migrations/003-alerts.ts';
import { issuances } from './migrations/004-issuances.ts';
import type { Migration } from './migrations/migration.ts';
import type { Store } from './schema.ts';

/** A database's format version is the number of these that it has had. */
export const MIGRATIONS: readonly Migration[] = [core, autocreate, alerts, issuances];

const MIGRATION_LOCK = 0x62656c66;

/** Brings the database up to date in one transaction, so a crash leaves it as it was. */
export async function migrate(store: Store, migrations: readonly Migration[] = MIGRATIONS): Promise<void> {
  await store.transaction(async (transaction) => {
    // Replicas start together.
    if (store.dialect === 'postgres') await sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`.execute(transaction);
    await sql`create table if not exists format_versions (version integer primary key)`.execute(transaction);
    const { rows } = await sql<{ version: number | null }>`select max(version) as version from format_versions`.execute(
      transaction,
    );
    const current = rows[0]?.version ?? 0;
    if (current > migrations.length) {
      throw new PermanentError(
        'DatabaseTooNew',
        `the database has format ${current}, and this release reads up to ${migrations.length}; upgrade Belfry or restore a backup`,
      );
    }
    for (const [index, migration] of migrations.entries()) {
      if (index < current) continue;
      await migration(transaction as unknown as Kysely<unknown>, store.dialect);
      await sql`insert into format_versions (version) values (${index + 1})`.execute(transaction);
    }
  });
}
