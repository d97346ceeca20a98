import { isLeading } from '../../test/cluster/scenario.ts';
import { startPostgres } from '../../test/support/postgres.ts';
import { until, type OperatorProcess } from '../../test/support/process.ts';
import { seconds, type Rig, type Row } from './rig.ts';

const LEASE_MS = 35_000;

async function takeover(leader: OperatorProcess, standby: OperatorProcess, signal: NodeJS.Signals) {
  const start = performance.now();
  leader.child.kill(signal);
  await until('the standby to lead', () => isLeading(standby), 2 * LEASE_MS);
  return performance.now() - start;
}

export async function measureFailover(rig: Rig): Promise<Row[]> {
  const postgres = await startPostgres();
  try {
    const site = await rig.newSite();
    const args = ['--leader-elect', `--database-url=${await postgres.createDatabase()}`];
    const first = await site.start(...args);
    await until('a leader', () => isLeading(first));
    const second = await site.start(...args);
    const afterStop = await takeover(first, second, 'SIGTERM');

    // The worst moment for a kill is just after a renewal.
    const third = await site.start(...args);
    const renewTime = async () => (await site.get('Lease', 'belfry')).spec.renewTime;
    const last = await renewTime();
    await until('a renewal', async () => (await renewTime()) !== last);
    const afterKill = await takeover(second, third, 'SIGKILL');
    await third.stop();
    return [
      ['Takeover after SIGTERM', seconds(afterStop), '< 5 s', afterStop < 5000],
      ['Takeover after SIGKILL, just after a renewal', seconds(afterKill), '≤ 35 s, the lease', afterKill <= LEASE_MS],
    ];
  } finally {
    await postgres.close();
  }
}
