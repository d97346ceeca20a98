import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { createLogger } from '../../src/base/log.ts';
import { AddressGuard, parseNetwork } from '../../src/net/guard.ts';
import { openStore } from '../../src/store/open.ts';

export const silentLog = createLogger('silent');

/** A folder that goes when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'belfry-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A migrated SQLite store that closes when the test ends. */
export async function scratchStore() {
  const store = await openStore({ state: scratchFolder() });
  onTestFinished(() => store.close());
  return store;
}

/** Reaches loopback and nothing else, and resolves only the names that it is given. */
export function loopbackGuard(names: Record<string, string[]> = {}) {
  const known: Record<string, string[]> = { localhost: ['127.0.0.1'], ...names };
  return new AddressGuard(
    { allow: ['127.0.0.0/8', '::1'].map(parseNetwork), deny: ['0.0.0.0/0', '::/0'].map(parseNetwork) },
    async (host) => {
      if (!known[host]) throw Object.assign(new Error(host), { code: 'ENOTFOUND' });
      return known[host];
    },
  );
}
