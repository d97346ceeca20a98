import { checkAlertRule } from './alert-rule.ts';
import { checkAlertTemplate } from './alert-template.ts';
import { checkAutocreateRule } from './autocreate-rule.ts';
import { checkCertMonitor } from './cert-monitor.ts';
import { checkChannelTemplate } from './channel-template.ts';
import { checkCtMonitor } from './ct-monitor.ts';
import { checkDnsMonitor } from './dns-monitor.ts';
import { checkRdapMonitor } from './rdap-monitor.ts';
import { checkReceiver } from './receiver.ts';
import { checkSummarySchedule } from './summary-schedule.ts';
import type { Check } from './check.ts';

export const CHECKS: readonly Check[] = [
  checkChannelTemplate,
  checkAutocreateRule,
  checkAlertRule,
  checkAlertTemplate,
  checkSummarySchedule,
  checkReceiver,
  checkCertMonitor,
  checkRdapMonitor,
  checkDnsMonitor,
  checkCtMonitor,
];
