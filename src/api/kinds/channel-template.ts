import { z } from 'zod';
import { defineKind } from '../resource.ts';

export const ChannelTemplate = defineKind({
  kind: 'ChannelTemplate',
  plural: 'channeltemplates',
  description: 'ChannelTemplate',
  spec: z.looseObject({}),
  status: z.object({}),
  columns: [],
});
