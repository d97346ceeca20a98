import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { collectionPath } from '../../src/cluster/kubernetes/objects.ts';
import { typeOf } from '../../test/cluster/admin.ts';
import { API_WRITES, certMonitor, object, sumOf } from '../../test/cluster/scenario.ts';
import { until } from '../../test/support/process.ts';
import { usageOf } from '../support.ts';
import { isReady, seconds, type Rig, type Row } from './rig.ts';

const IN_FLIGHT = 32;
const TIMEOUT_MS = 600_000;

type Site = Awaited<ReturnType<Rig['newSite']>>;

const SPECS: Record<string, (rig: Rig) => object> = {
  CertMonitor: (rig) => ({ ...certMonitor('', rig.tlsPort).spec, deepScan: false }),
  ChannelTemplate: () => ({ channels: [{ channelName: '{0}-alerts', topic: 'For {0}' }] }),
  SummarySchedule: () => ({ times: ['weekday07:30'] }),
};

async function times(count: number, work: (index: number) => Promise<unknown>) {
  let next = 0;
  const worker = async () => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: IN_FLIGHT }, worker));
}

async function siteWith(rig: Rig, kind: string, count: number) {
  const site = await rig.newSite();
  const path = collectionPath(typeOf(kind), site.namespace);
  const spec = SPECS[kind]!(rig);
  await times(count, (index) =>
    site.admin.api.request({ method: 'POST', path, body: object(kind, `m-${index}`, spec) }),
  );
  return site;
}

/** The peer: nothing but the same status writes, as the same service account, over kept-alive connections. */
async function bareClient(site: Site, kind: string, count: number, status: object) {
  const { server, cluster } = site.admin.context;
  const agent = new Agent({ keepAlive: true, ca: readFileSync(cluster['certificate-authority']!) });
  const headers = {
    authorization: `Bearer ${readFileSync(site.tokenFile)}`,
    'content-type': 'application/merge-patch+json',
  };
  const body = JSON.stringify({ status });
  const start = performance.now();
  await times(
    count,
    (index) =>
      new Promise((resolve, reject) => {
        const url = `${server}${collectionPath(typeOf(kind), site.namespace)}/m-${index}/status`;
        request(url, { method: 'PATCH', agent, headers }, (reply) => {
          if (reply.statusCode === 200) reply.resume().on('end', resolve);
          else reject(new Error(`the bare client got ${reply.statusCode}`));
        })
          .on('error', reject)
          .end(body);
      }),
  );
  agent.destroy();
  return performance.now() - start;
}

/** From the start of the process to the last status write. */
async function firstRun(site: Site, kind: string, count: number) {
  // Watching or listing would load the server, so progress is read from etcd's revision, which each write raises.
  const revision = async () => {
    const list = await site.admin.api.request<any>({ path: collectionPath(typeOf('Lease'), site.namespace) });
    return Number(list.metadata.resourceVersion);
  };
  const before = await revision();
  const start = performance.now();
  const operator = await site.start();
  while ((await revision()) - before < count && performance.now() - start < TIMEOUT_MS) await sleep(100);
  const tookMs = performance.now() - start;
  const { cpuMs } = usageOf(operator);

  const objects = await site.admin.list(kind, site.namespace);
  // The server's own few writes raise the revision too, so the last handful may be on their way.
  const late = objects.filter((each) => !isReady(each));
  if (late.length > IN_FLIGHT) throw new Error(`${late.length} are not Ready: ${JSON.stringify(late[0].status)}`);
  for (const { metadata } of late) await until('Ready', async () => isReady(await site.get(kind, metadata.name)));
  const writes = sumOf(await operator.metrics(), API_WRITES);
  const { peak } = usageOf(operator);
  await operator.stop();
  return { tookMs, cpuMs, writes, peak, status: objects.find(isReady).status };
}

async function restart(site: Site, kind: string, count: number) {
  const start = performance.now();
  const operator = await site.start();
  const readyMs = performance.now() - start;
  const runs = new RegExp(`^controller_runtime_reconcile_total\\{controller="${kind.toLowerCase()}"`);
  let metrics = '';
  let scrapeMs = 0;
  while (sumOf(metrics, runs) < count && performance.now() - start < TIMEOUT_MS) {
    await sleep(1000);
    const asked = performance.now();
    metrics = await operator.metrics();
    scrapeMs = performance.now() - asked;
  }
  const checkedMs = performance.now() - start;
  const { peak } = usageOf(operator);
  await operator.stop();
  return { readyMs, checkedMs, scrapeMs, peak, writes: sumOf(metrics, API_WRITES), metricsBytes: metrics.length };
}

export async function measureScale(rig: Rig, kind: string, count: number): Promise<Row[]> {
  const small = await firstRun(await siteWith(rig, kind, count / 10), kind, count / 10);
  const site = await siteWith(rig, kind, count);
  const large = await firstRun(site, kind, count);
  const again = await restart(site, kind, count);
  const bareMs = await bareClient(await siteWith(rig, kind, count), kind, count, large.status);
  const ratio = large.tookMs / bareMs;
  const growth = large.tookMs / small.tookMs;
  const peak = Math.max(large.peak, again.peak);
  return [
    [`${count} new ${kind}s Ready`, `${seconds(large.tookMs)}, ${ratio.toFixed(2)} × bare`, '≤ 1.5 ×', ratio <= 1.5],
    ['  a bare client, for those writes', seconds(bareMs)],
    ['  API writes', `${large.writes}`, `${count}`, large.writes === count],
    ["  the operator's CPU time", seconds(large.cpuMs)],
    ['  peak memory, scrapes and restart included', `${peak} MB`, '< 500 MB', peak < 500],
    [
      `  against ${count / 10} (${seconds(small.tookMs)}, ${small.peak} MB)`,
      `${growth.toFixed(1)} ×`,
      '≤ 10 ×',
      growth <= 10,
    ],
    ['Restart over them, until ready', seconds(again.readyMs), '< 5 s', again.readyMs < 5000],
    ['  until each was checked again', seconds(again.checkedMs)],
    ['  API writes', `${again.writes}`, '0', again.writes === 0],
    ['  one scrape of /metrics', `${seconds(again.scrapeMs)}, ${(again.metricsBytes / 1e6).toFixed(1)} MB`],
  ];
}
