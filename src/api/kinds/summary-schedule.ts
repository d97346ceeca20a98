import { z } from 'zod';
import { defineKind } from '../resource.ts';

export const SummarySchedule = defineKind({
  kind: 'SummarySchedule',
  plural: 'summaryschedules',
  description: 'SummarySchedule',
  spec: z.looseObject({}),
  status: z.object({}),
  columns: [],
});
