import { z } from 'zod';
import { defineKind } from '../resource.ts';

export const CertMonitor = defineKind({
  kind: 'CertMonitor',
  plural: 'certmonitors',
  sharded: true,
  description: 'CertMonitor',
  spec: z.looseObject({}),
  status: z.object({}),
  columns: [],
});
