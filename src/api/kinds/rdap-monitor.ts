import { z } from 'zod';
import { defineKind } from '../resource.ts';

export const RdapMonitor = defineKind({
  kind: 'RdapMonitor',
  plural: 'rdapmonitors',
  sharded: true,
  description: 'RdapMonitor',
  spec: z.looseObject({}),
  status: z.object({}),
  columns: [],
});
