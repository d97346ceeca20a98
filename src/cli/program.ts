// Each file in commands/ only declares. It imports its twin in actions/ when it runs, which keeps --help quick.
import { Command } from 'commander';
import { VERSION } from '../base/version.ts';
import { addAlertCommands } from './commands/alerts.ts';
import { addAutocreateCommands } from './commands/autocreate.ts';
import { addImportCommands } from './commands/import.ts';
import { addMessageCommands } from './commands/messages.ts';
import { addOperatorCommands } from './commands/operator.ts';
import { addRdapCommand } from './commands/rdap.ts';
import { addReportCommand } from './commands/report.ts';
import { addScanCommand } from './commands/scan.ts';

export function createProgram(): Command {
  const program = new Command('belfry')
    .description(
      'Builds Discord channels from templates, watches certificates, domains and DNS, and delivers the alerts.',
    )
    .version(VERSION)
    .exitOverride()
    .showHelpAfterError('(add --help for the options and examples)')
    .addHelpText('after', '\nExit codes: 0 done, 1 failed or found a problem, 2 wrong usage.');
  for (const add of [
    addOperatorCommands,
    addAutocreateCommands,
    addScanCommand,
    addRdapCommand,
    addAlertCommands,
    addMessageCommands,
    addReportCommand,
    addImportCommands,
  ])
    add(program);
  return program;
}
