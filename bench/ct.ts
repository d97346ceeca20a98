// Tailing: a real operator with 1,000 CtMonitors reads a backlog from stand-in logs, on one core where taskset exists.
import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { gzipSync } from 'node:zlib';
import { stringify } from 'yaml';
import { formatTable } from '../src/cli/output.ts';
import { namesIn } from '../src/monitors/ct/certificate.ts';
import { FilterIndex } from '../src/monitors/ct/filter.ts';
import { PAGE_SIZE } from '../src/monitors/ct/logs/reader.ts';
import { tilePath } from '../src/monitors/ct/logs/tiled.ts';
import { issue } from '../test/standins/ct/certificates.ts';
import { startLog, startLogList, type TestLog } from '../test/standins/ct/logs.ts';
import type { Reply } from '../test/standins/ct/server.ts';
import { findProgram } from '../test/support/prerequisites.ts';
import { spawnOperator, until, type OperatorProcess } from '../test/support/process.ts';
import { manifestsOf } from '../test/support/site.ts';
import { scratch, usageOf } from './support.ts';

const FILTERS = 1000;
const ENTRIES_PER_MATCH = 2000;
const GOAL = 20_000;
const { values } = parseArgs({ options: { pages: { type: 'string', default: '800' } } });
const ENTRIES = Number(values.pages) * PAGE_SIZE;

const filters = Array.from(
  { length: FILTERS },
  (_, n) => ({ domain: `watched${n}.test`, match: n % 4 ? 'wide' : 'exact' }) as const,
);
// About 0.8 kB and three names each, like those in public logs.
const strangers = Array.from({ length: 2000 }, (_, n) =>
  issue([`site${n}.test`, `www.site${n}.test`, `*.eu.cdn.site${n}.test`], { padding: 400 }),
);

async function measure(operator: OperatorProcess) {
  const text = await operator.metrics();
  const sum = (name: string) =>
    [...text.matchAll(new RegExp(`^${name}(?:\\{.*\\})? (.+)$`, 'gm'))].reduce(
      (total, [, value]) => total + Number(value),
      0,
    );
  return {
    seconds: performance.now() / 1000,
    cpuSeconds: sum('process_cpu_seconds_total'),
    entries: sum('belfry_ct_log_entries_total'),
    issuances: sum('belfry_ct_issuances'),
    monitors: sum('belfry_ct_lookup_success'),
    logs: text.match(/^belfry_ct_log_lag_entries/gm)?.length,
  };
}

/** Adds the backlog out of the operator's sight, with every full page rendered, so that the stand-in sets no pace. */
async function prepare(log: TestLog) {
  const isTiled = log.type === 'tiled';
  const answer = (path: string) => log.answer(new URL(path, log.url), {});
  const oldHead = answer(isTiled ? '/checkpoint' : '/ct/v1/get-sth');
  log.fault = () => oldHead;
  const pages = new Map<string, Reply>();
  for (let start = 0; start < ENTRIES; start += PAGE_SIZE) {
    for (let n = start; n < start + PAGE_SIZE; n++) {
      const watched = n % ENTRIES_PER_MATCH === 0 && filters[(n / ENTRIES_PER_MATCH) % FILTERS];
      log.add(watched ? issue([watched.domain]) : strangers[n % strangers.length]!);
    }
    const path = isTiled
      ? `/tile/data/${tilePath(start / PAGE_SIZE)}`
      : `/ct/v1/get-entries?start=${start}&end=${start + PAGE_SIZE - 1}`;
    const { body } = answer(path);
    const zipped = isTiled ? body : gzipSync(JSON.stringify(body), { level: 1 });
    pages.set(path, { headers: { 'content-encoding': 'gzip' }, body: zipped });
    await setImmediate();
  }
  return pages;
}

async function tail(operator: OperatorProcess, log: TestLog) {
  const pages = await prepare(log);
  const before = await measure(operator);
  const expected = before.issuances + Math.ceil(ENTRIES / ENTRIES_PER_MATCH);
  let startedAt = 0;
  log.fault = ({ pathname, search }) => {
    const page = pages.get(pathname + search);
    if (pages.delete(pathname + search)) startedAt ||= performance.now() / 1000;
    return page;
  };

  // Scraping 1,000 monitors is work too, so that waits until the last page has been served.
  const megabytes: number[] = [];
  const sampling = setInterval(() => megabytes.push(usageOf(operator).memory), 250);
  await until('the last page', () => pages.size === 0, 60_000).finally(() => clearInterval(sampling));
  const after = await until('the last entry', async () => {
    const now = await measure(operator);
    return now.entries === before.entries + ENTRIES ? now : undefined;
  });
  await until('every match to reach its monitor', async () => (await measure(operator)).issuances === expected);
  const peak = (from: number, to: number) =>
    Math.max(...megabytes.slice(from * megabytes.length, Math.ceil(to * megabytes.length))).toFixed(0);
  return [
    [`${log.type}: entries/s`, (ENTRIES / (after.seconds - startedAt)).toFixed(0), `>= ${GOAL}`],
    [
      `${log.type}: entries per CPU second`,
      (ENTRIES / (after.cpuSeconds - before.cpuSeconds)).toFixed(0),
      `>= ${GOAL}`,
    ],
    [
      `${log.type}: peak MB in each third`,
      [0, 1, 2].map((third) => peak(third / 3, (third + 1) / 3)).join(', '),
      'flat',
    ],
  ];
}

function matchRate(namesOf: (der: Buffer) => string[]) {
  const index = new FilterIndex(filters);
  const startedAt = performance.now();
  let count = 0;
  for (; performance.now() - startedAt < 2000; count++)
    index.match(namesOf(strangers[count % strangers.length]!.precertificate));
  return (count / 2).toFixed(0);
}

const rows = [
  ['parse and match alone: entries/s', matchRate(namesIn), ''],
  [
    "the same with Node's X509Certificate",
    matchRate((der) => new X509Certificate(der).subjectAltName!.replaceAll('DNS:', '').split(', ')),
    'peer',
  ],
];

const { folder, remove } = scratch();
const logs = [await startLog('tiled'), await startLog('rfc6962', { pageSize: PAGE_SIZE })];
const list = await startLogList(logs);
const monitors = filters.map((filter, n) => ({
  kind: 'CtMonitor',
  metadata: { name: `m${n}` },
  spec: { ...filter, source: 'logs', caa: { check: false } },
}));
writeFileSync(
  join(folder, 'monitors.yaml'),
  manifestsOf(monitors)
    .map((object) => stringify(object))
    .join('---\n'),
);
const operator = await spawnOperator([
  ...['-f', join(folder, 'monitors.yaml'), '--state', join(folder, 'state')],
  ...['--ct-tail', '--ct-log-list-url', list.listUrl, '--ct-tail-interval', '500ms'],
]);
try {
  await until(
    'the monitors and logs to start',
    async () => {
      const now = await measure(operator);
      return now.monitors === FILTERS && now.logs === logs.length;
    },
    60_000,
  );
  if (findProgram('taskset'))
    execFileSync('taskset', ['-a', '-p', '-c', `${availableParallelism() - 1}`, `${operator.child.pid}`]);
  for (const log of logs) rows.push(...(await tail(operator, log)));
} finally {
  await operator.stop('SIGKILL');
  await Promise.all([list, ...logs].map((server) => server.close()));
  remove();
}
console.log(formatTable([[`CT TAILING, ${ENTRIES} ENTRIES, ${FILTERS} FILTERS`, 'MEASURED', 'GOAL'], ...rows]));
