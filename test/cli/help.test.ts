import type { Command } from 'commander';
import { expect, it } from 'vitest';
import { createProgram } from '../../src/cli/program.ts';

const leavesOf = (command: Command): Command[] =>
  command.commands.length > 0 ? command.commands.flatMap(leavesOf) : [command];

it.each(leavesOf(createProgram()).map((command) => [command.name(), command] as const))(
  '%s has examples, and JSON output if it has any',
  (name, command) => {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toMatch(new RegExp(`Examples:\\n.*belfry .*${name}`, 's'));
    expect(help.includes('-o, --output')).toBe(name !== 'run');
  },
);
