// What the rest of the operator may ask of autocreate. Every call works on any replica.
import type { ManualItem, SyncReport } from '../api/kinds/autocreate-rule.ts';
import type { ObjectKey } from '../api/resource.ts';

export interface SyncOptions {
  dryRun?: boolean;
  reset?: boolean;
  removals?: boolean;
  force?: boolean;
}

export interface SyncRequest extends SyncOptions {
  create?: ManualItem;
}

export interface SyncAnswer extends Omit<SyncReport, 'result'> {
  /** `busy`: the rule is being synced already. `unavailable`: no replica leads, or the bot cannot reach Discord. */
  result: SyncReport['result'] | 'busy' | 'unavailable';
}

export type Mark = 'created' | 'reused' | 'changed' | 'drifted' | 'orphaned' | 'removed' | 'failed';

export interface TreeNode {
  kind: 'role' | 'category' | 'text' | 'voice' | 'thread' | 'webhook' | 'picker';
  name: string;
  /** Unset for what does not exist yet. */
  id?: string;
  item?: string;
  mark: Mark;
  /** What was changed, has drifted or went wrong. */
  details: string[];
  children: TreeNode[];
}

export interface SyncView {
  report: SyncReport;
  /** In a dry run the marks say what would happen. */
  tree: TreeNode[];
}

export interface AutocreateService {
  /** Resolves when the sync has ended, which may take minutes. The signal ends the wait, not the sync. */
  sync(rule: ObjectKey, options: SyncOptions, signal?: AbortSignal): Promise<SyncAnswer>;
  /**
   * Builds a ChannelTemplate of the rule's namespace once, with the rule's guild and bot. The rule then keeps the
   * channels, and sends them alerts, until an admin deletes them. `args` is split as params are.
   */
  create(rule: ObjectKey, wish: { template: string; args: string }, signal?: AbortSignal): Promise<SyncAnswer>;
  /** The last sync, from the database. Undefined before the first. */
  lastSync(rule: ObjectKey): Promise<SyncView | undefined>;
  /** What a sync would do now. Reads Discord and writes nothing. Throws if the source or Discord cannot be read. */
  preview(rule: ObjectKey, options?: SyncOptions, signal?: AbortSignal): Promise<SyncView>;
  /** For deletions that the gateway reports: if a rule owns one of these ids, it syncs soon. */
  noticeDeleted(guild: string, ids: readonly string[]): Promise<void>;
}
