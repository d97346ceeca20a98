import type { Command } from 'commander';

export function addAutocreateCommands(_program: Command): void {}
