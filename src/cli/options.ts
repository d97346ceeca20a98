// Options that several commands share, so that they read the same everywhere.
import { Option, type Command } from 'commander';
import type { Flag } from '../operator/flags/flag.ts';
import { flagName, variableName } from '../operator/settings.ts';
import type { OutputFormat } from './output.ts';

export interface OutputOptions {
  output: OutputFormat;
}

export function outputOption(): Option {
  return new Option('-o, --output <format>', 'output format').choices(['text', 'json']).default('text');
}

export interface FileOptions {
  filename: string[];
}

export function filesOption(): Option {
  return new Option('-f, --filename <path>', 'file or folder of manifests, or - for standard input; may be repeated')
    .argParser((path: string, earlier: string[] | undefined) => [...(earlier ?? []), path])
    .makeOptionMandatory();
}

/** Where a running operator is to be found. */
export interface TargetOptions {
  state?: string;
  databaseUrl?: string;
  kubeconfig?: string;
  context?: string;
  namespace?: string;
}

export function withDatabase(command: Command): Command {
  return command
    .addOption(new Option('--state <dir>', "the operator's state folder").env('BELFRY_STATE'))
    .addOption(new Option('--database-url <url>', "the operator's PostgreSQL database").env('BELFRY_DATABASE_URL'));
}

export function withTarget(command: Command): Command {
  return withDatabase(command)
    .option('--kubeconfig <file>', 'kubeconfig to use')
    .option('--context <name>', 'kubeconfig context to use')
    .option('-n, --namespace <name>', 'namespace');
}

/** Adds flags of `run`, each also as a `BELFRY_*` variable. Read them with `parseFlags`. */
export function withFlags(command: Command, flags: Record<string, Flag<unknown>>): Command {
  for (const [name, flag] of Object.entries(flags)) {
    const spelling = `${flag.short ? `-${flag.short}, ` : ''}${flagName(name)} ${flag.argument ? `<${flag.argument}>` : '[bool]'}`;
    const option = new Option(
      spelling,
      flag.default ? `${flag.description} (default: ${flag.default})` : flag.description,
    ).env(variableName(name));
    if (flag.repeatable)
      option.argParser((value: string, earlier: string | undefined) => (earlier ? `${earlier},${value}` : value));
    command.addOption(option);
  }
  return command;
}

export function withExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`);
}
