import { SummarySchedule } from '../api/kinds/summary-schedule.ts';
import { defineCheck } from './check.ts';

export const checkSummarySchedule = defineCheck(SummarySchedule, () => []);
