// The value of `belfry.dev/sync`: `<any token> [dryrun] [reset] [removals] [force]`.
import { PermanentError } from '../base/errors.ts';
import { digest } from '../base/json.ts';
import { truncate } from '../base/text.ts';
import type { SyncOptions } from './service.ts';

const KEYWORDS = ['dryRun', 'reset', 'removals', 'force'] as const;

export function formatSyncValue(token: string, options: SyncOptions): string {
  return [token, ...KEYWORDS.filter((keyword) => options[keyword]).map((keyword) => keyword.toLowerCase())].join(' ');
}

/** A keyword counts in first place too, so that `dryrun` alone is never a real sync. A mistyped one refuses it all. */
export function parseSyncValue(value: string): SyncOptions {
  const options: SyncOptions = {};
  for (const [index, word] of value
    .trim()
    .split(/[\s,]+/)
    .entries()) {
    const keyword = KEYWORDS.find((known) => known.toLowerCase() === word.toLowerCase().replace(/[-_]/g, ''));
    if (keyword) options[keyword] = true;
    else if (index > 0 && word)
      throw new PermanentError(
        'BadSyncRequest',
        `belfry.dev/sync: "${truncate(word, 40)}" is not understood; after one token, use dryrun, reset, removals or force`,
      );
  }
  return options;
}

/** How a value is remembered. */
export function syncDigest(value: string): string {
  return digest(value).slice(0, 16);
}
