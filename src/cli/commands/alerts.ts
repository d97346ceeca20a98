import { Option, type Command } from 'commander';
import { MODULE_NAMES, SEVERITIES } from '../../api/event.ts';
import { HISTORY_STATUSES } from '../../api/history.ts';
import type { RequestOptions } from '../actions/alert-requests.ts';
import type { HistoryOptions } from '../actions/history.ts';
import type { RuleTestOptions } from '../actions/rule-test.ts';
import { outputOption, withDatabase, withExamples, withTarget } from '../options.ts';

function moduleOption(description: string): Option {
  return new Option('-m, --module <name>', description).choices(MODULE_NAMES);
}

function asRequest(command: Command): Command {
  return withTarget(command)
    .option('--timeout <duration>', 'how long to wait for the operator', '30s')
    .addOption(outputOption());
}

function addRuleTest(program: Command): void {
  const test = program
    .command('rule')
    .description('work with the conditions of AlertRules')
    .command('test')
    .description('try a condition on events, and print true or false for each')
    .addOption(moduleOption('the module whose variables the condition uses').makeOptionMandatory())
    .requiredOption('-c, --condition <cel>', 'the condition')
    .option(
      '-e, --event <file>',
      'JSON: variables, an event or a list of either; - for standard input; default: a sample',
    )
    .addOption(outputOption())
    .action(async (options: RuleTestOptions) => (await import('../actions/rule-test.ts')).testRule(options));
  withExamples(
    test,
    `belfry rule test --module cert --condition '!has_error && validity_days < 30' --event event.json`,
    `belfry scan example.com -o json | belfry rule test -m cert -c 'validity_days < 30' -e -`,
  );
}

function addHistory(program: Command): void {
  const history = withDatabase(program.command('history'))
    .description('list alerts and what became of them, newest first')
    .argument('[id]', 'show this alert in full, with every attempt to deliver it')
    .option('-n, --namespace <name>', 'only the rules of this namespace')
    .option('--rule <name>', 'only this AlertRule')
    .option('--template <name>', 'only this AlertTemplate')
    .addOption(moduleOption('only this module'))
    .addOption(new Option('--severity <level>', 'only this severity').choices(SEVERITIES))
    .addOption(new Option('--status <status>', 'only alerts that had this fate').choices(HISTORY_STATUSES))
    .option('--since <duration>', 'only alerts younger than this')
    .option('--before <id>', 'only alerts before this one, for the next page')
    .option('--limit <count>', 'most alerts to list', '50')
    .addOption(outputOption())
    .action(async (id: string | undefined, options: HistoryOptions) =>
      (await import('../actions/history.ts')).history(id, options),
    );
  withExamples(
    history,
    'belfry history --status failed --since 24h',
    'belfry history 1234 -o json',
    'kubectl -n belfry exec deploy/belfry -- belfry history -n payments',
  );
}

export function addAlertCommands(program: Command): void {
  addRuleTest(program);
  addHistory(program);

  const resend = asRequest(program.command('resend'))
    .description("queue an AlertTemplate's failed deliveries again")
    .argument('<template>', 'name of the AlertTemplate')
    .action(async (name: string, options: RequestOptions) =>
      (await import('../actions/alert-requests.ts')).resend(name, options),
    );
  withExamples(resend, 'belfry resend oncall -n payments');

  const now = asRequest(program.command('summary').description('work with SummarySchedules').command('now'))
    .description('deliver what a SummarySchedule has buffered, without changing its times')
    .argument('<schedule>', 'name of the SummarySchedule')
    .action(async (name: string, options: RequestOptions) =>
      (await import('../actions/alert-requests.ts')).summaryNow(name, options),
    );
  withExamples(now, 'belfry summary now mornings -n payments');
}
