#!/usr/bin/env node
import { CommanderError } from 'commander';
import { messageOf, reasonOf } from '../base/errors.ts';
import { EXIT, printError } from './output.ts';
import { createProgram } from './program.ts';

// A closed pipe, as in `belfry status | head`, is no error.
process.stdout.on('error', () => process.exit());
// Node's notice that its SQLite is experimental would be the one line of the log that is not JSON.
process.removeAllListeners('warning').on('warning', (warning) => {
  if (warning.name !== 'ExperimentalWarning') process.stderr.write(`${warning.name}: ${warning.message}\n`);
});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT.usage;
  } else {
    printError(messageOf(error));
    process.exitCode = reasonOf(error) === 'BadFlag' ? EXIT.usage : EXIT.failed;
  }
}
