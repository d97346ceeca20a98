import { DnsMonitor } from '../api/kinds/dns-monitor.ts';
import { defineCheck } from './check.ts';

export const checkDnsMonitor = defineCheck(DnsMonitor, () => []);
