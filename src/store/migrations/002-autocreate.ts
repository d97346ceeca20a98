import type { Migration } from './migration.ts';

export type AutocreateTables = object;

export const autocreate: Migration = () => Promise.resolve();
