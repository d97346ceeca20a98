import type { Command } from 'commander';
import { RUN_FLAGS } from '../../operator/settings.ts';
import type { MigrateOptions } from '../actions/migrate-database.ts';
import type { StatusOptions } from '../actions/status.ts';
import type { ValidateOptions } from '../actions/validate.ts';
import { filesOption, outputOption, withDatabase, withExamples, withFlags, withTarget } from '../options.ts';

export function addOperatorCommands(program: Command): void {
  const run = program
    .command('run')
    .description('run the operator, on a cluster or on a folder of manifests')
    .action(async (options: Record<string, string>) => (await import('../actions/run.ts')).run(options));
  withExamples(
    withFlags(run, RUN_FLAGS),
    'belfry run -f manifests/',
    'belfry run --context staging --state /var/lib/belfry',
  );

  const validate = program
    .command('validate')
    .description('check manifests offline: schemas, references, conditions, templates and schedules')
    .addOption(filesOption())
    .option('-n, --namespace <name>', 'namespace of objects that name none', 'default')
    .option('--operator-namespace <name>', "the operator's own namespace; without it, any may be")
    .addOption(outputOption())
    .action(async (options: ValidateOptions) => (await import('../actions/validate.ts')).validateFiles(options));
  withExamples(validate, 'belfry validate -f manifests/', 'kubectl kustomize . | belfry validate -f -');

  const status = withTarget(program.command('status'))
    .description('list the objects of a running operator and their state')
    .argument('[kind]', 'only this kind')
    .argument('[name]', 'only this object')
    .option('-A, --all-namespaces', 'every namespace; the default with --state')
    .addOption(outputOption())
    .action(async (kind: string | undefined, name: string | undefined, options: StatusOptions) =>
      (await import('../actions/status.ts')).status(kind, name, options),
    );
  withExamples(
    status,
    'belfry status --state .belfry',
    'belfry status certmonitors -n payments',
    'belfry status -A -o json',
  );

  const move = withDatabase(program.command('migrate-database'))
    .description('copy the SQLite database of a stopped operator into an empty PostgreSQL one')
    .addOption(outputOption())
    .action(async (options: MigrateOptions) =>
      (await import('../actions/migrate-database.ts')).migrateDatabase(options),
    );
  withExamples(move, 'belfry migrate-database --state /var/lib/belfry --database-url postgres://belfry@db/belfry');
}
