import { z } from 'zod';
import { duration, exactlyOneOf, httpUrl, keyIn, refTo, snowflake, suspend, withRule } from '../fields.ts';
import { defineKind, GROUP, type ResourceOf } from '../resource.ts';
import { labelSelector } from '../selector.ts';

/** `<any token> [dryrun] [reset] [removals] [force]`: each new value runs one sync. */
export const SYNC_ANNOTATION = `${GROUP}/sync`;

export const MAX_ITEM_NAME_LENGTH = 200;
export const MAX_LISTED = 1000;
export const MAX_ENTRY_LENGTH = 600;
export const MAX_REMEMBERED_SYNCS = 50;

const item = z.strictObject({
  name: z.string().min(1).max(MAX_ITEM_NAME_LENGTH).describe('Identifies the item, in status too.'),
  group: z.string().max(200).optional().describe('Often the name of its category.'),
  description: z.string().max(1024).optional().describe('Free text, for filter and params.'),
  properties: z
    .record(z.string(), z.unknown())
    .meta({ maxProperties: 200 })
    .optional()
    .describe('Further variables for filter and params. With latitude and longitude, the item has a position.'),
});

const source = withRule(
  exactlyOneOf(
    z.strictObject({
      items: z.array(item).max(5000).optional().describe('The items, written out.'),
      configMapRef: keyIn('ConfigMap')
        .optional()
        .describe('A file of GeoJSON, Poracle fences, a Koji reply, or a JSON, YAML or CSV list.'),
      url: httpUrl.optional().describe('The address of such a file, fetched at every sync.'),
      tokenRef: keyIn('Secret', 'token').optional().describe('A bearer token for url, as Koji asks for.'),
      namespaces: labelSelector
        .optional()
        .describe("One item per Namespace that matches. Only for rules in the operator's own namespace."),
    }),
    ['items', 'configMapRef', 'url', 'namespaces'],
  ),
  {
    cel: '!has(self.tokenRef) || has(self.url)',
    holds: ({ tokenRef, url }) => tokenRef === undefined || url !== undefined,
    message: 'tokenRef goes with url; remove it',
  },
);

const poracle = z.strictObject({
  url: httpUrl.describe('Base URL of the PoracleNG API, such as http://poracle:3030.'),
  secretRef: keyIn('Secret', 'secret').optional().describe('Its API secret.'),
  prefix: z.string().min(1).max(10).default('!').describe('The command prefix that it is configured with.'),
});

const spec = z.strictObject({
  guild: snowflake.describe('Id of the Discord server, in quotes. The bot must be a member.'),
  tokenRef: keyIn('Secret', 'token').describe("The bot's token."),
  templateRef: refTo('ChannelTemplate').describe('What to build for each item.'),
  source: source.describe('Where the items come from: exactly one of items, configMapRef, url and namespaces.'),
  filter: z
    .string()
    .max(4096)
    .optional()
    .describe('Handlebars. An item is left out if this renders as nothing, false or 0.'),
  params: z
    .array(z.string().max(1024))
    .min(1)
    .max(20)
    .describe('Handlebars. Fills {0}, {1}… of the template. Spaces split a value in several, unless it is in quotes.'),
  removeMissing: z.boolean().default(false).describe('Allows the channels of items that are gone to be deleted.'),
  removals: z
    .enum(['OnRequest', 'Automatic'])
    .default('OnRequest')
    .describe('With removeMissing: delete only in a sync that asks for removals, or in every sync.'),
  removalSafetyMaxPercent: z
    .int()
    .min(0)
    .max(100)
    .default(20)
    .describe('From 10 known items up, removes nothing if more than this share would go. 0 turns the check off.'),
  dryRun: z.boolean().default(false).describe('Reports what each sync would do, and changes nothing.'),
  drift: z
    .enum(['Report', 'Correct'])
    .default('Report')
    .describe('What to do about names, topics, places and permissions that were changed in Discord.'),
  adoption: z
    .enum(['Anywhere', 'InCategory'])
    .optional()
    .describe(
      "Where an existing channel of an item's name is taken from. Unless set, InCategory for source.namespaces and Anywhere otherwise.",
    ),
  deletionPolicy: z
    .enum(['Orphan', 'Delete'])
    .default('Orphan')
    .describe('Whether its channels stay or go when the rule is deleted.'),
  keepThreadsAlive: z.boolean().default(true).describe('Unarchives threads that Discord archived for being idle.'),
  poracle: poracle.optional().describe('Hands targets and commands to a PoracleNG, which then sends the alerts.'),
  runSecretRef: keyIn('Secret', 'secret')
    .optional()
    .describe('The x-poracle-secret with which POST /api/autocreate/run may sync this rule.'),
  interval: duration('10s').default('10m').describe('Time between syncs. A change syncs at once.'),
  suspend,
});

function listOf(description: string): z.ZodArray<z.ZodString> {
  return z.array(z.string().max(MAX_ENTRY_LENGTH)).max(MAX_LISTED).describe(description);
}

const report = z.object({
  result: z.enum(['ok', 'safety_blocked', 'error']).describe('How the sync ended.'),
  dryRun: z.boolean().describe('The lists say what would have happened.'),
  note: z.string().max(2048).optional().describe('Why something was held back.'),
  created: listOf('Items that got their channels in this sync.'),
  reused: listOf('Items whose channels were there already.'),
  orphans: listOf('Items, and parts of items, that are no longer wanted but still in Discord.'),
  removed: listOf('Orphans that this sync deleted.'),
  skipped: listOf('Items that were passed over, each with the reason.'),
  errors: listOf('What failed.'),
  drifted: listOf('Changes made in Discord that were left alone.'),
  counts: z
    .object({
      created: z.int().describe('Items created.'),
      reused: z.int().describe('Items reused.'),
      orphans: z.int().describe('Orphans.'),
      removed: z.int().describe('Orphans removed.'),
      skipped: z.int().describe('Items skipped.'),
      errors: z.int().describe('Errors.'),
      drifted: z.int().describe('Changes left alone.'),
    })
    .describe('The full length of each list. The lists themselves are cut short when long.'),
});

const manualItem = z.object({
  template: z.string().max(253).describe('The ChannelTemplate.'),
  args: z.array(z.string().max(1000)).max(1000).describe('The values of its placeholders.'),
});

const inventoryEntry = z.object({
  item: z.string().max(MAX_ITEM_NAME_LENGTH).describe('The item; empty for roles and categories.'),
  ids: z.array(z.string().max(64)).max(5000).describe('Each as kind:Discord id:digests of its entry in the template.'),
  manual: manualItem.optional().describe('Set for an item that was made with /autocreate create.'),
});

const status = report.extend({
  lastHandledSync: z.string().max(256).optional().describe('The last value of belfry.dev/sync that was answered.'),
  lastRequestedSync: report.optional().describe('The answer to it.'),
  handledSyncs: z
    .array(z.string().max(16))
    .max(MAX_REMEMBERED_SYNCS)
    .optional()
    .describe('Digests of recent values of belfry.dev/sync, none of which runs again.'),
  guild: z.string().max(20).optional().describe('The server that the inventory is of.'),
  inventory: z
    .array(inventoryEntry)
    .max(MAX_LISTED)
    .optional()
    .describe('What the rule owns, from which a lost database is filled again.'),
});

export type AutocreateRuleSpec = z.output<typeof spec>;
export type AutocreateRuleStatus = z.output<typeof status>;
export type SyncReport = z.output<typeof report>;
export type ManualItem = z.output<typeof manualItem>;
export type InventoryEntry = z.output<typeof inventoryEntry>;

export const AutocreateRule = defineKind({
  kind: 'AutocreateRule',
  plural: 'autocreaterules',
  shortNames: ['acr'],
  description: 'Builds a ChannelTemplate in a Discord server once for each item of a source, and keeps it so.',
  spec,
  status,
  columns: [
    { name: 'Result', type: 'string', jsonPath: '.status.result' },
    { name: 'Created', type: 'integer', jsonPath: '.status.counts.created' },
    { name: 'Reused', type: 'integer', jsonPath: '.status.counts.reused' },
    { name: 'Orphans', type: 'integer', jsonPath: '.status.counts.orphans' },
    { name: 'Drifted', type: 'integer', jsonPath: '.status.counts.drifted', priority: 1 },
    { name: 'Guild', type: 'string', jsonPath: '.spec.guild', priority: 1 },
  ],
});

export type Rule = ResourceOf<typeof AutocreateRule>;
