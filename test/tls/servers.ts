// Debian's TLS servers and scanners, on loopback. Free of the test runner, so that the benchmark shares it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Issued } from '../support/certificates.ts';
import { findProgram } from '../support/prerequisites.ts';
import { execute, freePort, until } from '../support/process.ts';

type Arguments = (place: { port: number; file(name: string, text: string): string; folder: string }) => string[];

function isListening(port: number) {
  return new Promise<boolean>((resolve) => {
    const socket = connect(port, '127.0.0.1', () => (socket.destroy(), resolve(true))).on('error', () =>
      resolve(false),
    );
  });
}

export async function startProgram(program: string, argumentsFor: Arguments) {
  const folder = mkdtempSync(join(tmpdir(), 'belfry-tls-'));
  const port = await freePort();
  const file = (name: string, text: string) => (writeFileSync(join(folder, name), text), join(folder, name));
  const child = spawn(findProgram(program) ?? program, argumentsFor({ port, file, folder }), {
    stdio: ['pipe', 'ignore', 'pipe'],
  });
  let errors = '';
  child.stderr.on('data', (text) => (errors = (errors + text).slice(-2000)));
  const closed = once(child, 'close');
  await until(program, () => {
    if (child.exitCode !== null) throw new Error(`${program} exited: ${errors}`);
    return isListening(port);
  });
  return {
    port,
    async close() {
      child.kill('SIGKILL');
      await closed;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export function startNginx(identities: Issued[], directives: string, { addresses = ['127.0.0.1'] } = {}) {
  return startProgram('nginx', ({ port, file, folder }) => {
    const pairs = identities.map(
      ({ cert, key }, at) =>
        `ssl_certificate ${file(`${at}.crt`, cert)}; ssl_certificate_key ${file(`${at}.key`, key)};`,
    );
    const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${folder};`);
    const config = `
      daemon off; master_process off; pid ${folder}/pid; error_log stderr crit;
      events { worker_connections 2048; }
      http {
        access_log off; ${paths.join(' ')}
        server {
          ${addresses.map((address) => `listen ${address}:${port} ssl;`).join(' ')}
          ${pairs.join(' ')} ${directives}
        }
      }`;
    return ['-e', 'stderr', '-c', file('nginx.conf', config)];
  });
}

export function startGnutls({ cert, key }: Issued, priority: string, ...more: string[]) {
  return startProgram('gnutls-serv', ({ port, file }) => [
    ...['--port', String(port), '--priority', priority, '--disable-client-cert', ...more],
    ...['--x509certfile', file('crt', cert), '--x509keyfile', file('key', key)],
  ]);
}

/** The options may name files, which `file` writes. */
export function startOpenssl({ cert, key }: Issued, options: Arguments) {
  return startProgram('openssl', (place) => [
    ...['s_server', '-www', '-accept', `127.0.0.1:${place.port}`, ...options(place)],
    ...[
      '-cert',
      place.file('crt', cert),
      '-cert_chain',
      place.file('chain', cert.replace(/^[^]*?END CERTIFICATE-----\n/, '') || cert),
    ],
    ...['-key', place.file('key', key)],
  ]);
}

const SSLSCAN_VERSIONS: Record<string, string> = { 'TLSv1.0': 'TLSv1' };

/** The code points of the suites that sslscan finds, by version, and the groups by its names for them. */
export async function sslscan(port: number, ...more: string[]) {
  const { stdout } = await execute('sslscan', ['--xml=-', '--no-heartbleed', ...more, `127.0.0.1:${port}`]);
  const suites: Record<string, number[]> = {};
  for (const [, version = '', id] of stdout.matchAll(/<cipher [^>]*sslversion="([^"]+)"[^>]* id="(0x\w+)"/g))
    (suites[SSLSCAN_VERSIONS[version] ?? version] ??= []).push(Number(id));
  const groups = [...stdout.matchAll(/<group [^>]* id="(0x\w+)"/g)].map(([, id]) => Number(id));
  return { suites, groups: [...new Set(groups)] };
}
