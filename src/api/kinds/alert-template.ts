import { z } from 'zod';
import { defineKind } from '../resource.ts';

export const AlertTemplate = defineKind({
  kind: 'AlertTemplate',
  plural: 'alerttemplates',
  description: 'AlertTemplate',
  spec: z.looseObject({}),
  status: z.object({}),
  columns: [],
});
