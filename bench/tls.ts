// The deep scan beside sslscan and nmap, and the first pass of thousands of monitors, all against nginx on loopback.
//   node --import tsx bench/tls.ts [scan|fleet|dead] [monitors]
// Build first and set BELFRY_TEST_BUILT=1, or the memory figures include the TypeScript loader's.
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { connect, createServer, type AddressInfo, type Server } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stringify } from 'yaml';
import { formatTable } from '../src/cli/output.ts';
import { openStore } from '../src/store/open.ts';
import { makePki } from '../test/support/certificates.ts';
import { execute, spawnOperator, until } from '../test/support/process.ts';
import { scannerFor } from '../test/tls/scanning.ts';
import { sslscan, startNginx } from '../test/tls/servers.ts';
import { addressOf, medianMs, scratch, usageOf } from './support.ts';

const [only, size = '5000'] = process.argv.slice(2);
const ROUNDS = 9;
const PASS_LIMIT_MS = 130_000;
const SIX_SUITES = 'ssl_protocols TLSv1.2 TLSv1.3; ssl_ciphers ECDHE+AESGCM:ECDHE+CHACHA20;';

const pki = makePki({ key: 'rsa' });
const leaf = pki.issue({ key: 'rsa', names: ['*.example.test', '127.0.0.1'] });
const rows = [['', 'Belfry', 'Peer', 'Goal']];

async function listening(server: Server, port: number, address: string) {
  await once(server.listen(port, address), 'listening');
  return server;
}

async function connectionsOf(port: number, scan: (port: number) => Promise<unknown>) {
  let count = 0;
  const relay = createServer((client) => {
    count++;
    const server = connect(port, '127.0.0.1');
    client.on('error', () => server.destroy()).pipe(server);
    server.on('error', () => client.destroy()).pipe(client);
  });
  await scan(((await listening(relay, 0, '127.0.0.1')).address() as AddressInfo).port);
  relay.close();
  return count;
}

async function deepScan() {
  // All ten of OpenSSL's groups make the costliest case.
  const groups = 'ssl_ecdh_curve X25519:P-256:X448:P-521:P-384:ffdhe2048:ffdhe3072:ffdhe4096:ffdhe6144:ffdhe8192;';
  const [nginx, allGroups] = [await startNginx([leaf], SIX_SUITES), await startNginx([leaf], SIX_SUITES + groups)];
  const scanner = scannerFor({ rootCA: pki.root.pem });
  const ours = async (port: number) => {
    const { data } = await scanner.one({ port });
    if (data.deep_scan !== 'complete' || data.ciphers.length !== 6) throw new Error(JSON.stringify(data));
  };
  const peer = (port: number) => execute('sslscan', [`127.0.0.1:${port}`]);
  const lean = (port: number) => sslscan(port, '--no-fallback', '--no-renegotiation', '--no-compression');
  const nmap = (port: number) =>
    execute('nmap', ['-n', '-Pn', '-sT', '-p', `${port}`, '--script', '+ssl-enum-ciphers', '127.0.0.1']);
  try {
    for (const [label, { port }] of [
      ['', nginx],
      [', ten groups', allGroups],
    ] as const) {
      const counts = [];
      for (const scan of [ours, peer, nmap]) counts.push(await connectionsOf(port, scan));
      rows.push([`Deep scan${label}: connections`, `${counts[0]}`, `sslscan ${counts[1]}, nmap ${counts[2]}`, '<= 28']);
    }
    await medianMs(ROUNDS, () => ours(nginx.port));
    const ourMs = await medianMs(ROUNDS, () => ours(nginx.port));
    const peers = [
      ['sslscan', peer, '<= 0.33x'],
      ['sslscan, suites and groups only', lean, ''],
      ['nmap', nmap, ''],
    ] as const;
    for (const [name, scan, goal] of peers) {
      const ms = await medianMs(name === 'nmap' ? 3 : ROUNDS, () => scan(nginx.port));
      rows.push([
        `Deep scan: time, beside ${name}`,
        `${ourMs.toFixed(0)} ms (${(ourMs / ms).toFixed(2)}x)`,
        `${ms.toFixed(0)} ms`,
        goal,
      ]);
    }
  } finally {
    await Promise.all([nginx.close(), allGroups.close()]);
  }
}

/** From the start of the process until every live monitor has its result stored. The dead ones come first in line. */
async function firstPass(port: number, live: number, dead = 0) {
  const { folder, remove } = scratch();
  const [manifests, state] = [join(folder, 'manifests'), join(folder, 'state')];
  const monitor = (name: string, address: string) => ({
    apiVersion: 'belfry.dev/v1alpha1',
    kind: 'CertMonitor',
    metadata: { name },
    spec: { commonName: `${name}.example.test`, port, targets: [address], rootCARef: { name: 'roots' } },
  });
  const objects = [
    { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'roots' }, data: { 'ca.crt': pki.root.pem } },
    ...Array.from({ length: dead }, (_, index) => monitor(`dead-${index}`, addressOf(2, index))),
    ...Array.from({ length: live }, (_, index) => monitor(`live-${index}`, addressOf(1, index % 100))),
  ];
  mkdirSync(manifests);
  writeFileSync(join(manifests, 'monitors.yaml'), objects.map((object) => stringify(object)).join('---\n'));

  const start = performance.now();
  const operator = await spawnOperator(['-f', manifests, '--state', state]);
  const store = await openStore({ state });
  try {
    const looks = store.db.selectFrom('monitor_looks').where('name', 'like', 'live-%');
    const count = looks.select((select) => select.fn.countAll<number>().as('done'));
    while ((await count.executeTakeFirstOrThrow()).done < live) {
      if (performance.now() - start > PASS_LIMIT_MS) throw new Error('the first pass did not finish');
      await sleep(100);
    }
    const seconds = (performance.now() - start) / 1000;
    const { cpuMs } = usageOf(operator);
    const valid = async () => (await operator.metrics()).match(/^belfry_cert_chain_valid.* 1$/gm)?.length;
    await until('a valid certificate in the metrics of every monitor', async () => (await valid()) === live, 10_000);
    return { seconds, cpuMs, megabytes: usageOf(operator).peak };
  } finally {
    await Promise.all([operator.stop('SIGKILL'), store.close()]);
    remove();
  }
}

async function fleet(port: number) {
  const many = Number(size);
  const [small, large] = [await firstPass(port, 500), await firstPass(port, many)];
  const each = ({ cpuMs }: typeof small, monitors: number) => cpuMs / monitors;
  rows.push(
    ['500 monitors: first pass, peak memory', `${small.seconds.toFixed(1)} s, ${small.megabytes} MB`, '', ''],
    [`${many} monitors: first pass`, `${large.seconds.toFixed(1)} s`, '', '< 120 s'],
    [`${many} monitors: peak memory, with a scrape`, `${large.megabytes} MB`, '', '< 400 MB'],
    [
      `CPU per monitor, at 500 and ${many}`,
      `${each(small, 500).toFixed(1)} ms, ${each(large, many).toFixed(1)} ms`,
      '',
      'no rise',
    ],
  );
}

async function deadHosts(port: number) {
  const silent = await Promise.all(
    Array.from({ length: 500 }, (_, index) =>
      listening(
        createServer((socket) => socket.on('error', () => {}).resume()),
        port,
        addressOf(2, index),
      ),
    ),
  );
  const [alone, behind] = [await firstPass(port, 500), await firstPass(port, 500, silent.length)];
  for (const server of silent) server.close();
  const times = [`${behind.seconds.toFixed(1)} s`, `${alone.seconds.toFixed(1)} s without them`];
  rows.push(['500 monitors behind 500 silent hosts', ...times, 'less than one 10 s timeout apart']);
}

if (!only || only === 'scan') await deepScan();
if (only !== 'scan') {
  const nginx = await startNginx([leaf], SIX_SUITES, {
    addresses: ['127.0.0.1', ...Array.from({ length: 100 }, (_, index) => addressOf(1, index))],
  });
  try {
    if (only !== 'dead') await fleet(nginx.port);
    if (only !== 'fleet') await deadHosts(nginx.port);
  } finally {
    await nginx.close();
  }
}
console.log(formatTable(rows));
