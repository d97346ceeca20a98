import { Option, type Command } from 'commander';
import { coreFlags } from '../../operator/flags/core.ts';
import { discordFlags } from '../../operator/flags/discord.ts';
import type { PlanOptions } from '../actions/plan.ts';
import type { SyncCommandOptions } from '../actions/sync.ts';
import { filesOption, outputOption, withExamples, withFlags, withTarget } from '../options.ts';

export const PLAN_FLAGS = {
  discordApiUrl: discordFlags.discordApiUrl,
  allowNetworks: coreFlags.allowNetworks,
  denyNetworks: coreFlags.denyNetworks,
};

export function addAutocreateCommands(program: Command): void {
  const plan = withFlags(withTarget(program.command('plan')), PLAN_FLAGS)
    .description('show what a sync would create, change and remove; reads Discord and writes nothing')
    .argument('[rule]', 'only this AutocreateRule')
    .addOption(filesOption())
    .addOption(
      new Option('--token <token>', "the bot's token, if its Secret is not in the files").env('BELFRY_DISCORD_TOKEN'),
    )
    .option('--removals', 'as a sync that asks for removals')
    .option('--all', 'also list what stays as it is')
    .addOption(outputOption())
    .action(async (rule: string | undefined, options: PlanOptions) =>
      (await import('../actions/plan.ts')).plan(rule, options),
    );
  withExamples(
    plan,
    'belfry plan -f manifests/ --state .belfry',
    'BELFRY_DISCORD_TOKEN=… belfry plan -f manifests/ --context production',
    'belfry plan teams -f manifests/ --removals -o json',
  );

  const sync = withTarget(program.command('sync'))
    .description('have a running operator sync AutocreateRules now, and wait for the result')
    .argument('[rule]', 'only this rule')
    .option('--dry-run', 'report what would happen, and change nothing')
    .option('--reset', "look at every picker and thread, and run each target's PoracleNG commands afresh")
    .option('--removals', 'delete orphans, if the rule has removeMissing')
    .option('--force', 'with --removals, go past the safety threshold')
    .option('--timeout <duration>', 'how long to wait', '15m')
    .addOption(outputOption())
    .action(async (rule: string | undefined, options: SyncCommandOptions) =>
      (await import('../actions/sync.ts')).syncRules(rule, options),
    );
  withExamples(
    sync,
    'belfry sync teams',
    'belfry sync teams --removals --dry-run',
    'belfry sync --state .belfry -o json',
  );
}
