import { AlertRule } from '../api/kinds/alert-rule.ts';
import { defineCheck } from './check.ts';

export const checkAlertRule = defineCheck(AlertRule, () => []);
