import { z } from 'zod';
import { defineKind } from '../resource.ts';

export const Receiver = defineKind({
  kind: 'Receiver',
  plural: 'receivers',
  description: 'Receiver',
  spec: z.looseObject({}),
  status: z.object({}),
  columns: [],
});
