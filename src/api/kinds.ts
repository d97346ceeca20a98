import { AlertRule } from './kinds/alert-rule.ts';
import { AlertTemplate } from './kinds/alert-template.ts';
import { AutocreateRule } from './kinds/autocreate-rule.ts';
import { CertMonitor } from './kinds/cert-monitor.ts';
import { ChannelTemplate } from './kinds/channel-template.ts';
import { CtMonitor } from './kinds/ct-monitor.ts';
import { DnsMonitor } from './kinds/dns-monitor.ts';
import { RdapMonitor } from './kinds/rdap-monitor.ts';
import { Receiver } from './kinds/receiver.ts';
import { SummarySchedule } from './kinds/summary-schedule.ts';
import type { Kind } from './resource.ts';

export const KINDS: readonly Kind[] = [
  ChannelTemplate,
  AutocreateRule,
  CertMonitor,
  RdapMonitor,
  DnsMonitor,
  CtMonitor,
  Receiver,
  AlertRule,
  AlertTemplate,
  SummarySchedule,
];

/** By any name that kubectl would take. */
export function findKind(name: string): Kind | undefined {
  const wanted = name.toLowerCase();
  return KINDS.find(({ kind, plural, shortNames = [] }) =>
    [kind.toLowerCase(), plural, ...shortNames].includes(wanted),
  );
}
