import { PermanentError } from '../../base/errors.ts';
import { plural } from '../../base/text.ts';
import { coreFlags } from '../../operator/flags/core.ts';
import { parseFlags } from '../../operator/settings.ts';
import { copyToPostgres } from '../../store/copy.ts';
import { lockState } from '../../store/lock.ts';
import { openStore } from '../../store/open.ts';
import type { OutputOptions, TargetOptions } from '../options.ts';
import { print, printJson } from '../output.ts';
import { openExistingStore } from '../target.ts';

export type MigrateOptions = TargetOptions & OutputOptions;

export async function migrateDatabase(options: MigrateOptions): Promise<void> {
  const { state, databaseUrl } = parseFlags({ state: coreFlags.state, databaseUrl: coreFlags.databaseUrl }, options);
  if (!databaseUrl)
    throw new PermanentError('BadFlag', '--database-url: is required; name the PostgreSQL database to fill');

  const source = await openExistingStore({ state });
  // A running operator would go on to deliver what the copy still holds as queued.
  const unlock = await lockState(state);
  const target = await openStore({ state, databaseUrl });
  try {
    const tables = await copyToPostgres(source, target);
    const rows = Object.values(tables).reduce((total, count) => total + count, 0);
    if (options.output === 'json') printJson({ rows, tables });
    else
      print(`Copied ${plural(rows, 'row')}. Start the operator with --database-url; the SQLite files are unchanged.`);
  } finally {
    await Promise.all([source.close(), target.close()]);
    unlock();
  }
}
