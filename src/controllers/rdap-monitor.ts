import { RdapMonitor } from '../api/kinds/rdap-monitor.ts';
import { defineCheck } from './check.ts';

export const checkRdapMonitor = defineCheck(RdapMonitor, () => []);
