import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { ROOT } from '../support/process.ts';

export const RULES_FILE = `${ROOT}deploy/prometheus/rules.yaml`;

export const RULE_QUERIES: string[] = parse(readFileSync(RULES_FILE, 'utf8')).groups[0].rules.map(
  ({ expr }: any) => expr,
);

export const PANEL_QUERIES: string[] = JSON.parse(
  readFileSync(`${ROOT}deploy/grafana/dashboard.json`, 'utf8'),
).panels.flatMap(({ targets }: any) => targets.map(({ expr }: any) => expr));
