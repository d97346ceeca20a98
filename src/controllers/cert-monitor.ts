import { CertMonitor } from '../api/kinds/cert-monitor.ts';
import { defineCheck } from './check.ts';

export const checkCertMonitor = defineCheck(CertMonitor, () => []);
