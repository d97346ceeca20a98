import { z } from 'zod';
import { Condition, paged, Summary, texts } from './common.ts';

export const TreeNode = z.object({
  kind: z.enum(['role', 'category', 'text', 'voice', 'thread', 'webhook', 'picker']),
  name: z.string(),
  id: z.string().optional().describe('Unset for what does not exist yet.'),
  item: z.string().optional(),
  mark: z.enum(['created', 'reused', 'changed', 'drifted', 'orphaned', 'removed', 'failed']),
  details: texts.describe('What was changed, has drifted or went wrong.'),
  get children() {
    return z.array(TreeNode);
  },
});
export type TreeNode = z.output<typeof TreeNode>;

export const Sync = z.object({
  result: z.enum(['ok', 'safety_blocked', 'error']),
  dry_run: z.boolean().describe('The marks say what would happen.'),
  note: z.string().optional().describe('Why something was held back.'),
  errors: texts,
  skipped: texts.describe('Items that were passed over, each with the reason.'),
  tree: z.array(TreeNode),
});
export type Sync = z.output<typeof Sync>;

export const AutocreateRulePage = z.object({ rules: z.array(Summary), ...paged });
export type AutocreateRulePage = z.output<typeof AutocreateRulePage>;

export const AutocreateRule = z.object({
  ...Summary.shape,
  guild: z.string().optional().describe('This and `template` are unset if the spec is invalid.'),
  template: z.string().optional(),
  conditions: z.array(Condition),
  last_sync: Sync.optional(),
});
export type AutocreateRule = z.output<typeof AutocreateRule>;
