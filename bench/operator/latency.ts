import { setTimeout as sleep } from 'node:timers/promises';
import { certMonitor } from '../../test/cluster/scenario.ts';
import { isReady, type Rig, type Row } from './rig.ts';

const APPLIES = 40;

const p95 = (times: number[]) => Math.round(times.sort((a, b) => a - b)[Math.ceil(times.length * 0.95) - 1]!);

/** From the start of the kubectl process to a Ready status, with a real scan in between. */
export async function measureLatency(rig: Rig): Promise<Row[]> {
  const site = await rig.newSite();
  const operator = await site.start();
  const applied: number[] = [];
  const ready: number[] = [];
  for (let index = 0; index < APPLIES; index++) {
    const start = performance.now();
    await site.apply([certMonitor(`api-${index}`, rig.tlsPort)]);
    applied.push(performance.now() - start);
    while (!isReady(await site.get('CertMonitor', `api-${index}`))) {
      if (performance.now() - start > 30_000) throw new Error(`not Ready in 30 s:\n${operator.log()}`);
      await sleep(5);
    }
    ready.push(performance.now() - start);
  }
  await operator.stop();
  return [
    [`kubectl apply to Ready, p95 of ${APPLIES}`, `${p95(ready)} ms`, '< 500 ms', p95(ready) < 500],
    ['  kubectl apply alone', `${p95(applied)} ms`],
  ];
}
