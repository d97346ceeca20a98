import { z } from 'zod';
import { defineKind } from '../resource.ts';

export const DnsMonitor = defineKind({
  kind: 'DnsMonitor',
  plural: 'dnsmonitors',
  sharded: true,
  description: 'DnsMonitor',
  spec: z.looseObject({}),
  status: z.object({}),
  columns: [],
});
