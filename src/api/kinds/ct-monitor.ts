import { z } from 'zod';
import { defineKind } from '../resource.ts';

export const CtMonitor = defineKind({
  kind: 'CtMonitor',
  plural: 'ctmonitors',
  sharded: true,
  description: 'CtMonitor',
  spec: z.looseObject({}),
  status: z.object({}),
  columns: [],
});
