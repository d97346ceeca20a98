import { AutocreateRule } from '../api/kinds/autocreate-rule.ts';
import { defineCheck } from './check.ts';

export const checkAutocreateRule = defineCheck(AutocreateRule, () => []);
