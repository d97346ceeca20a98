import type { Migration } from './migration.ts';

export type AlertTables = object;

export const alerts: Migration = () => Promise.resolve();
