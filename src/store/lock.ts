import { join } from 'node:path';
import { PermanentError } from '../base/errors.ts';
import { loadDriver } from './sqlite.ts';

/**
 * Keeps a second operator off a SQLite database, where both would sync and deliver. The lock is SQLite's own file
 * lock, which the system releases however the process ends. Returns the function that lets go.
 */
export async function lockState(state: string): Promise<() => void> {
  const connection = new (await loadDriver())(join(state, 'operator.lock'));
  try {
    connection.exec('pragma journal_mode = memory; begin exclusive');
  } catch (cause) {
    connection.close();
    throw new PermanentError(
      'StateInUse',
      `another belfry run is using --state ${state}; stop it, or give this one a folder of its own`,
      { cause },
    );
  }
  return () => connection.close();
}
