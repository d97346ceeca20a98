import type { Migration } from './migration.ts';

export type IssuanceTables = object;

export const issuances: Migration = () => Promise.resolve();
