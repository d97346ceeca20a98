// Usage: node --import tsx bench/alerts.ts [intake] [latency] [crashes] [--backlog N] [--kills N]
import { parseArgs } from 'node:util';
import { formatTable } from '../src/cli/output.ts';
import { crashes } from './alerts/crashes.ts';
import { intake } from './alerts/intake.ts';
import { latency } from './alerts/latency.ts';
import type { Row } from './alerts/rig.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { backlog: { type: 'string', default: '1000000' }, kills: { type: 'string', default: '50' } },
});
const parts = {
  intake: () => intake(Number(values.backlog)),
  latency,
  crashes: () => crashes(Number(values.kills)),
};

const rows: Row[] = [];
for (const [name, run] of Object.entries(parts))
  if (positionals.length === 0 || positionals.includes(name)) rows.push(...(await run()));
console.log(formatTable([['ALERTS', 'MEASURED', 'GOAL'], ...rows]));
