import { Option, type Command } from 'commander';
import type { ReportOptions } from '../actions/report.ts';
import { outputOption, withDatabase, withExamples } from '../options.ts';

export function addReportCommand(program: Command): void {
  const report = withDatabase(program.command('report'))
    .description('grade each namespace from A to F, and list its open findings')
    .option('-n, --namespace <name>', 'only this namespace')
    .option('--since <duration>', 'count the rules that fired within this time', '7d')
    .addOption(new Option('--fail-under <grade>', 'exit 1 if a grade is worse than this').choices(['A', 'B', 'C', 'D']))
    .addOption(outputOption())
    .action(async (options: ReportOptions) => (await import('../actions/report.ts')).report(options));
  withExamples(
    report,
    'belfry report --state .belfry',
    'belfry report -n payments --since 30d -o json',
    'kubectl -n belfry exec deploy/belfry -- belfry report --fail-under B',
  );
}
