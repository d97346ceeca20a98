import { z } from 'zod';
import { defineKind } from '../resource.ts';

export const AutocreateRule = defineKind({
  kind: 'AutocreateRule',
  plural: 'autocreaterules',
  description: 'AutocreateRule',
  spec: z.looseObject({}),
  status: z.object({}),
  columns: [],
});
