import { z } from 'zod';
import { defineKind } from '../resource.ts';

export const AlertRule = defineKind({
  kind: 'AlertRule',
  plural: 'alertrules',
  description: 'AlertRule',
  spec: z.looseObject({}),
  status: z.object({}),
  columns: [],
});
