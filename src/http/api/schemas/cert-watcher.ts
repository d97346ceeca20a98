import { z } from 'zod';
import { certData } from '../../../monitors/tls/data.ts';
import { paged, time } from './common.ts';

export const CertMonitor = z.object({
  id: z.string().describe('`NAMESPACE:NAME`.'),
  namespace: z.string(),
  name: z.string(),
  cn: z.string(),
  enabled: z.boolean(),
  port: z.int(),
  target_dns: z.string().nullable(),
  notes: z.string().nullable(),
  created_at: time.nullable(),
  latest_scan: z
    .object({
      scanned_at: time,
      validity_days: z.int().nullable().describe('The least of any address. Null if none answered.'),
      has_error: z.boolean().describe('The scan of some address failed.'),
    })
    .nullable(),
});
export type CertMonitor = z.output<typeof CertMonitor>;

export const CertMonitorPage = z.object({ monitors: z.array(CertMonitor), ...paged });

export const Scan = z.object({
  scanned_at: time,
  ...certData.shape,
  compliance: z.record(z.string(), z.boolean().nullable()).describe('By framework. Null while it is unknown.'),
});
export type Scan = z.output<typeof Scan>;

export const CertMonitorDetail = z.object({
  ...CertMonitor.shape,
  ip_addresses: z.array(z.string()).describe('Those of the latest scan, or before it those of `spec.targets`.'),
  targets: z.array(z.object({ ip_address: z.string(), latest_scan: Scan })),
});

export const ScanList = z.array(Scan).describe('Newest first. A scan that found nothing new leaves no entry.');

export const Standards = z.object({
  standards: z.array(z.looseObject({ id: z.string(), name: z.string(), version: z.string(), scope: z.string() })),
});

export const CtLogList = z.object({
  logs: z.array(
    z.object({
      log_id: z.string().describe('In base64, as SCTs have it.'),
      name: z.string(),
      operator: z.string(),
      type: z.enum(['rfc6962', 'tiled']),
      url: z.string(),
      key: z.string(),
      state: z.string(),
      ends_at: time.optional().describe('It takes only certificates that expire before this.'),
      tree_size: z.int().optional().describe('This and what follows are set for logs that Belfry tails.'),
      lag_entries: z.int().optional(),
      caught_up_at: time.optional(),
      error: z.string().optional(),
    }),
  ),
});
