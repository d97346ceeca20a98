// How fast alerts are taken in, beside Alertmanager, and what a backlog costs in memory.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { listQueues } from '../../src/store/alerts/queues.ts';
import { openStore } from '../../src/store/open.ts';
import { manifest, rule } from '../../test/alerts/objects.ts';
import { findProgram } from '../../test/support/prerequisites.ts';
import { freePort, until } from '../../test/support/process.ts';
import { scratch, usageOf } from '../support.ts';
import { alert, client, HOOK_PATH, withRig, type Row } from './rig.ts';

const BATCH = 100;
const CONNECTIONS = 4;
const WARM_UP = 10_000;
const MEASURED = 100_000;
const TEAMS = Array.from({ length: 100 }, (_, index) => `team-${index}`);

interface Load {
  url: string;
  path?: string;
  /** One alert in this many is of a team that has a rule. */
  oneIn: number;
}

/** Posts the alerts with these serial numbers, and gives the rate. */
async function flood({ url, path = HOOK_PATH, oneIn }: Load, from: number, to: number) {
  const { post, close } = client(url, path, CONNECTIONS);
  const alertOf = (serial: number) => alert(serial, serial % oneIn === 0 ? TEAMS[(serial / oneIn) % 100]! : 'nobody');
  const startedAt = performance.now();
  let next = from;
  const connection = async () => {
    while (next < to) {
      const first = next;
      next += BATCH;
      await post(Array.from({ length: BATCH }, (_, offset) => alertOf(first + offset)));
    }
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, connection)).finally(close);
  return ((to - from) * 1000) / (performance.now() - startedAt);
}

async function rateOf(load: Load) {
  await flood(load, 0, WARM_UP);
  return flood(load, WARM_UP, WARM_UP + MEASURED);
}

/** With a route for each team, and receivers that send nothing. */
async function alertmanagerRate() {
  const program = findProgram('prometheus-alertmanager');
  if (!program) throw new Error('the peer is missing; install it with: apt-get install prometheus-alertmanager');
  const { folder, remove } = scratch();
  const routes = TEAMS.map((team) => ({ matchers: [`team="${team}"`] }));
  const config = join(folder, 'alertmanager.yml');
  writeFileSync(config, stringify({ route: { receiver: 'none', routes }, receivers: [{ name: 'none' }] }));
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [`--config.file=${config}`, `--storage.path=${folder}`, `--web.listen-address=${address}`];
  const peer = spawn(program, [...flags, '--cluster.listen-address='], { stdio: 'ignore' });
  try {
    const url = `http://${address}`;
    await until('Alertmanager', () => fetch(`${url}/-/ready`).catch(() => false));
    return await rateOf({ url, path: '/api/v2/alerts', oneIn: 100 });
  } finally {
    peer.kill('SIGKILL');
    await once(peer, 'exit');
    remove();
  }
}

/** The destination is down, so every match stays in the outbox, where it is counted after a kill -9. */
async function belfryRate(oneIn: number, total: number) {
  const objects = [
    manifest('AlertTemplate', 'oncall', {
      destinations: [{ webhook: { url: `http://127.0.0.1:${await freePort()}` } }],
    }),
    ...TEAMS.map((team) => rule(team, { condition: `labels.team == "${team}" && severity != "info"` })),
  ];
  return withRig(objects, [], async ({ state, start }) => {
    const operator = await start();
    const load = { url: operator.url, oneIn };
    const rate = await rateOf(load);
    const laterRate = await flood(load, WARM_UP + MEASURED, total);
    const megabytes = usageOf(operator).peak;
    await operator.stop('SIGKILL');
    const store = await openStore({ state });
    const [queue] = await listQueues(store.db, {}).finally(() => store.close());
    if (queue?.size !== total / oneIn) throw new Error(`${total / oneIn} matches, but ${queue?.size} in the outbox`);
    return { rate, laterRate, megabytes };
  });
}

const perSecond = (rate: number) => `${Math.round(rate).toLocaleString('en')}/s`;

export async function intake(backlog: number): Promise<Row[]> {
  const peer = await alertmanagerRate();
  const few = await belfryRate(100, WARM_UP + MEASURED);
  const all = await belfryRate(1, Math.max(backlog, WARM_UP + MEASURED + BATCH));
  const beside = ({ rate }: { rate: number }) => `${perSecond(rate)} (${(rate / peer).toFixed(2)}x)`;
  return [
    ['Alertmanager, 100 routes, into memory', perSecond(peer), ''],
    ['100 rules, 1 in 100 matching, committed', beside(few), 'at least 1x'],
    ['100 rules, all matching, committed', beside(all), 'at least 0.33x'],
    [`... and on to a backlog of ${backlog.toLocaleString('en')}`, perSecond(all.laterRate), ''],
    ['Peak memory with that backlog', `${all.megabytes} MB`, 'under 250 MB'],
  ];
}
