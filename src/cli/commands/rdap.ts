import type { Command } from 'commander';

export function addRdapCommand(_program: Command): void {}
