import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { lacksProgram } from '../support/prerequisites.ts';
import { execute, ROOT } from '../support/process.ts';
import { scratchFolder } from '../support/scratch.ts';
import { PANEL_QUERIES, RULES_FILE } from './queries.ts';

async function promtool(args: string[], content: object) {
  const file = join(scratchFolder(), 'input.yaml');
  writeFileSync(file, stringify(content));
  const { code, stdout, stderr } = await execute('promtool', [...args, file], { cwd: ROOT });
  return code === 0 ? 'passed' : stdout + stderr;
}

const object = 'namespace="shop",name="oncall"';

/** For each alert, the series that keep it quiet and those that make it fire. */
const CASES: Record<string, Record<string, [quiet: string, firing: string]>> = {
  BelfryDown: { 'up{job="belfry"}': ['1x90', '0x90'] },
  BelfryHasNoLeader: {
    'leader_election_master_status{job="belfry",name="belfry",pod="a"}': ['1x90', '0x90'],
    'leader_election_master_status{job="belfry",name="belfry",pod="b"}': ['0x90', '0x90'],
  },
  BelfryWatchDown: { 'belfry_watch_up{kind="Secret"}': ['1x90', '0x90'] },
  BelfryObjectsNotReady: {
    'belfry_resources{kind="AlertRule",namespace="shop",state="stalled"}': ['_x85 1x5', '1x90'],
  },
  BelfryDeliveriesStuck: {
    [`belfry_deliveries_pending{${object}}`]: ['3x90', '3x90'],
    [`belfry_deliveries_total{${object},result="retried"}`]: ['5x90', '0+1x90'],
  },
  BelfryDeliveriesFailed: { [`belfry_deliveries_failed{${object}}`]: ['0x90', '1x90'] },
  BelfryRuleErrors: { [`belfry_rule_evaluation_errors_total{${object}}`]: ['5x90', '0+1x90'] },
  BelfryRemovalsBlocked: { [`belfry_autocreate_result{${object},result="safety_blocked"}`]: ['0x90', '1x90'] },
};

describe.skipIf(lacksProgram('promtool', 'prometheus'))('promtool', () => {
  it('sees each alert fire when it should, and only then', async () => {
    const alerts = parse(readFileSync(RULES_FILE, 'utf8')).groups[0].rules.map(({ alert }: any) => alert);
    expect(Object.keys(CASES)).toEqual(alerts);
    const tests = Object.entries(CASES).flatMap(([alert, series]) =>
      [0, 1].map((firing) => ({
        interval: '1m',
        input_series: Object.entries(series).map(([name, values]) => ({ series: name, values: values[firing] })),
        promql_expr_test: [
          {
            expr: `count(ALERTS{alertname="${alert}",alertstate="firing"}) or vector(0)`,
            eval_time: '90m',
            exp_samples: [{ labels: '{}', value: firing }],
          },
        ],
      })),
    );
    expect(await promtool(['test', 'rules'], { rule_files: [RULES_FILE], tests })).toBe('passed');
  });

  it("accepts every query of Grafana's dashboard", async () => {
    const rules = PANEL_QUERIES.map((query, index) => ({
      record: `panel_${index}`,
      expr: query.replaceAll('$__rate_interval', '5m'),
    }));
    expect(await promtool(['check', 'rules'], { groups: [{ name: 'panels', rules }] })).toBe('passed');
  });
});
