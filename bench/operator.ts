// The built operator on a real control plane: memory, latency, a large apply, a restart and failover.
//   node --import tsx bench/operator.ts [idle] [latency] [scale] [failover] [--count=N] [--kind=KIND] [--profile=DIR]
import { parseArgs } from 'node:util';
import { formatTable } from '../src/cli/output.ts';
import { measureFailover } from './operator/failover.ts';
import { measureIdle } from './operator/idle.ts';
import { measureLatency } from './operator/latency.ts';
import { startRig, type Row } from './operator/rig.ts';
import { measureScale } from './operator/scale.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    count: { type: 'string', default: '10000' },
    kind: { type: 'string', multiple: true, default: ['ChannelTemplate', 'CertMonitor'] },
    profile: { type: 'string' },
  },
});
const wants = (part: string) => positionals.length === 0 || positionals.includes(part);

const rig = await startRig(values.profile);
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void rig.stop().finally(() => process.exit(1)));
try {
  const rows: Row[] = [];
  if (wants('latency')) rows.push(...(await measureLatency(rig)));
  // Both mostly wait.
  const waiting = [wants('idle') ? measureIdle(rig) : [], wants('failover') ? measureFailover(rig) : []];
  rows.push(...(await Promise.all(waiting)).flat());
  for (const kind of wants('scale') ? values.kind : [])
    rows.push(...(await measureScale(rig, kind, Number(values.count))));
  const verdict = (isMet?: boolean) => (isMet === undefined ? '' : isMet ? 'met' : 'MISSED');
  console.log(
    formatTable([
      ['WHAT', 'MEASURED', 'GOAL', ''],
      ...rows.map(([what, measured, goal = '', isMet]) => [what, measured, goal, verdict(isMet)]),
    ]),
  );
} finally {
  await rig.stop();
}
