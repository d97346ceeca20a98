import type { Command } from 'commander';
import type { ImportCommandOptions } from '../actions/import.ts';
import { outputOption, withExamples } from '../options.ts';

export function addImportCommands(program: Command): void {
  const poracle = program
    .command('import')
    .description("turn another program's configuration into manifests")
    .command('poracle')
    .description("print manifests for Poracle's channel templates, rules, fences and messages")
    .argument('<paths...>', "Poracle's config folder, or single files")
    .option('-n, --namespace <name>', 'namespace to write into the manifests')
    .option('--poracle-url <url>', 'keep Poracle for the alerts, and hand the channels to its API at this address')
    .addOption(outputOption())
    .action(async (paths: string[], options: ImportCommandOptions) =>
      (await import('../actions/import.ts')).importFiles(paths, options),
    );
  withExamples(
    poracle,
    'belfry import poracle PoracleNG/config > poracle.yaml',
    'belfry import poracle PoracleNG/config --poracle-url http://poracle:3030 -n pogo',
    'belfry import poracle channelTemplate.json',
  );
}
