import { CtMonitor } from '../api/kinds/ct-monitor.ts';
import { defineCheck } from './check.ts';

export const checkCtMonitor = defineCheck(CtMonitor, () => []);
