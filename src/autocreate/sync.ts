// One sync from start to end: read Discord, plan, and, unless it is a dry run, carry the plan out.
import type { AutocreateRuleSpec } from '../api/kinds/autocreate-rule.ts';
import type { BotClient } from '../discord/client.ts';
import type { Poracle } from '../poracle/client.ts';
import { applyPlan } from './apply/apply.ts';
import type { Progress } from './apply/worksite.ts';
import { commandProblemsOf } from './commands.ts';
import { recordsOf } from './inventory.ts';
import type { Ledger } from './ledger.ts';
import { makePlan, WEBHOOK_NAME } from './plan/plan.ts';
import type { Plan, Policy } from './plan/types.ts';
import { summarizePlan } from './report.ts';
import type { Selection } from './selection.ts';
import type { SyncOptions, SyncView } from './service.ts';
import { Surveyor } from './survey.ts';
import { treeOf } from './tree.ts';

export type SyncSettings = Pick<
  AutocreateRuleSpec,
  | 'guild'
  | 'source'
  | 'adoption'
  | 'removeMissing'
  | 'removals'
  | 'removalSafetyMaxPercent'
  | 'drift'
  | 'keepThreadsAlive'
>;

export interface SyncJob {
  settings: SyncSettings;
  options: SyncOptions;
  selection: Selection;
  ledger: Ledger;
  foreign: ReadonlyMap<string, string>;
  inspect: Policy['inspect'];
  /** A manual item that has no channels yet because it was only just asked for. */
  newManualItem?: string;
  client: BotClient;
  poracle?: Poracle;
  /** For the guild's audit log. */
  reason: string;
  signal: AbortSignal;
  onFirstWrite?: () => Promise<void>;
}

export interface SyncResult extends SyncView {
  plan: Plan;
  progress: Progress;
}

function obstacleToRemovals({ settings, options }: SyncJob): string | undefined {
  if (!settings.removeMissing) return 'spec.removeMissing is false';
  return settings.removals === 'Automatic' || options.removals ? undefined : 'sync with removals to delete them';
}

function policyOf(job: SyncJob): Policy {
  const { settings, options } = job;
  return {
    correctDrift: settings.drift === 'Correct',
    keepThreadsAlive: settings.keepThreadsAlive,
    // Whoever may make a Namespace chooses its name, and must not get an admin's channel that way.
    adoptsAnywhere: settings.adoption ? settings.adoption === 'Anywhere' : !settings.source.namespaces,
    keepOrphans: obstacleToRemovals(job),
    maxRemovalPercent: options.force || options.dryRun ? 0 : settings.removalSafetyMaxPercent,
    inspect: options.reset ? 'all' : job.inspect,
  };
}

async function survey(job: SyncJob): Promise<Plan> {
  const owned = job.ledger.records;
  const channels = recordsOf(owned, 'channel');
  const withWebhooks =
    channels.some(({ webhookId, applied }) => webhookId !== undefined || (job.poracle && !applied)) ||
    job.selection.items.some((item) => item.channels.some(({ control }) => control === 'webhook'));
  const surveyor = new Surveyor(job.client, job.signal);
  const guild = await surveyor.readGuild(job.settings.guild, { owned, withWebhooks });

  // Deleting its channels is how an admin takes back a manual item.
  const standing = new Set(
    channels.filter(({ id }) => guild.channels.has(id) || guild.hidden.has(id)).map(({ item }) => item),
  );
  const items = job.selection.items.filter(
    ({ name, isManual }) => !isManual || standing.has(name) || name === job.newManualItem,
  );
  const situation = {
    selection: { ...job.selection, items },
    guild,
    owned,
    foreign: job.foreign,
    policy: policyOf(job),
  };
  for (;;) {
    const plan = makePlan(situation);
    if (plan.inquiries.length === 0) return plan;
    await surveyor.answer(guild, plan.inquiries);
  }
}

/** Throws if Discord cannot be read. What goes wrong after that is in the report. */
export async function sync(job: SyncJob): Promise<SyncResult> {
  const { client, ledger, poracle, reason, signal, settings, onFirstWrite } = job;
  const { dryRun = false, reset = false } = job.options;
  const plan = await survey(job);
  const progress =
    dryRun || plan.blocker !== undefined
      ? { ids: new Map(), failures: new Map() }
      : await applyPlan(plan, {
          ...{ client, ledger, poracle, reason, signal, onFirstWrite },
          resets: (item) => reset || item === job.newManualItem,
          webhookName: poracle ? WEBHOOK_NAME.poracle : WEBHOOK_NAME.own,
          correctDrift: settings.drift === 'Correct',
        });
  const problems = poracle ? [] : commandProblemsOf(plan.channels);
  return {
    plan,
    progress,
    report: summarizePlan(plan, { progress, dryRun, problems, notes: job.selection.notes }),
    tree: treeOf(plan, progress),
  };
}
