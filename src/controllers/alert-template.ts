import { AlertTemplate } from '../api/kinds/alert-template.ts';
import { defineCheck } from './check.ts';

export const checkAlertTemplate = defineCheck(AlertTemplate, () => []);
