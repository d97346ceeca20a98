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
import { median, scratch, usageOf } from '../support.ts';
import { alert, client, HOOK_PATH, withRig, type Row } from './rig.ts';

const BATCH = 100;
const CONNECTIONS = 4;
const FIRST = 100_000;
const SUSTAINED = 200_000;
const ROUNDS = 3;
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

async function ratesOf(load: Load) {
  return { first: await flood(load, 0, FIRST), sustained: await flood(load, FIRST, FIRST + SUSTAINED) };
}

/** With a route for each team, and receivers that send nothing. */
async function alertmanagerRates() {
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
    return await ratesOf({ url, path: '/api/v2/alerts', oneIn: 100 });
  } finally {
    peer.kill('SIGKILL');
    await once(peer, 'exit');
    remove();
  }
}

/** The destination is down, so every match stays in the outbox, where it is counted after a kill -9. */
async function belfryRates(oneIn: number, total = FIRST + SUSTAINED) {
  const objects = [
    manifest('AlertTemplate', 'oncall', {
      destinations: [{ webhook: { url: `http://127.0.0.1:${await freePort()}` } }],
    }),
    ...TEAMS.map((team) => rule(team, { condition: `labels.team == "${team}" && severity != "info"` })),
  ];
  return withRig(objects, [], async ({ state, start }) => {
    const operator = await start();
    const load = { url: operator.url, oneIn };
    const rates = await ratesOf(load);
    const later = await flood(load, FIRST + SUSTAINED, total);
    const megabytes = usageOf(operator).peak;
    await operator.stop('SIGKILL');
    const store = await openStore({ state });
    const [queue] = await listQueues(store.db, {}).finally(() => store.close());
    if (queue?.size !== total / oneIn) throw new Error(`${total / oneIn} matches, but ${queue?.size} in the outbox`);
    return { ...rates, later, megabytes };
  });
}

const perSecond = (rate: number) => `${Math.round(rate).toLocaleString('en')}/s`;

export async function intake(backlog: number): Promise<Row[]> {
  const rounds: Record<'peer' | 'few' | 'all', Record<'first' | 'sustained', number>>[] = [];
  for (let round = 0; round < ROUNDS; round++)
    rounds.push({ peer: await alertmanagerRates(), few: await belfryRates(100), all: await belfryRates(1) });
  const { later, megabytes } = await belfryRates(1, Math.max(backlog, FIRST + SUSTAINED + BATCH));

  const rowsOf = (phase: 'first' | 'sustained', title: string, [forFew, forAll] = ['', '']): Row[] => {
    const rate = (who: 'peer' | 'few' | 'all') => median(rounds.map((round) => round[who][phase]));
    const beside = (who: 'few' | 'all') => `${perSecond(rate(who))} (${(rate(who) / rate('peer')).toFixed(2)}x)`;
    return [
      [`${title}: Alertmanager, 100 routes, into memory`, perSecond(rate('peer')), ''],
      ['  100 rules, 1 in 100 matching, committed', beside('few'), forFew],
      ['  100 rules, all matching, committed', beside('all'), forAll],
    ];
  };
  return [
    ...rowsOf('first', 'The first 100,000'),
    ...rowsOf('sustained', 'The next 200,000', ['at least 1x', 'at least 0.33x']),
    [`All matching, on to a backlog of ${backlog.toLocaleString('en')}`, perSecond(later), ''],
    ['Peak memory with that backlog', `${megabytes} MB`, 'under 250 MB'],
  ];
}
