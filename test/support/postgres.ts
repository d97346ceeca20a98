// Debian's PostgreSQL on loopback, in a scratch folder. Free of the test runner, so that benchmarks share it.
import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { findProgram, lacks } from './prerequisites.ts';
import { freePort, until } from './process.ts';

const DEBIAN_ROOT = '/usr/lib/postgresql';

function findInitdb() {
  const versions = existsSync(DEBIAN_ROOT) ? readdirSync(DEBIAN_ROOT) : [];
  return findProgram('initdb', ...versions.map((version) => join(DEBIAN_ROOT, version, 'bin')));
}

export function lacksPostgres() {
  return lacks(findInitdb(), 'PostgreSQL', 'Install it with: apt-get install postgresql');
}

/** PostgreSQL refuses to run as root. */
function account(): { uid: number; gid: number } | undefined {
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return process.getuid?.() === 0 ? { uid: id('-u'), gid: id('-g') } : undefined;
}

export interface PostgresOptions {
  settings?: Record<string, string>;
  /** Put in the data folder, such as server.crt and server.key for `ssl: 'on'`. */
  files?: Record<string, string>;
}

export type Postgres = Awaited<ReturnType<typeof startPostgres>>;

export async function startPostgres({ settings = {}, files = {} }: PostgresOptions = {}) {
  const programs = dirname(findInitdb()!);
  const folder = mkdtempSync(join(tmpdir(), 'belfry-postgres-'));
  const user = account();
  const own = (path: string) => user && chownSync(path, user.uid, user.gid);
  own(folder);
  execFileSync(join(programs, 'initdb'), ['-D', folder, '-U', 'belfry', '-A', 'trust', '-E', 'UTF8', '--no-sync'], {
    ...user,
    cwd: folder,
    stdio: 'pipe',
  });
  for (const [name, text] of Object.entries(files)) {
    writeFileSync(join(folder, name), text, { mode: 0o600 });
    own(join(folder, name));
  }

  const port = await freePort();
  const urlOf = (database: string) => `postgres://belfry@127.0.0.1:${port}/${database}`;
  const all = { listen_addresses: '127.0.0.1', port, unix_socket_directories: '', fsync: 'off', ...settings };
  let server: ChildProcess | undefined;
  let databases = 0;

  async function query(text: string) {
    const client = new pg.Client(urlOf('postgres'));
    await client.connect();
    return client.query(text).finally(() => client.end());
  }
  async function start() {
    const flags = Object.entries(all).map(([name, value]) => `--${name}=${value}`);
    server = spawn(join(programs, 'postgres'), ['-D', folder, ...flags], { ...user, cwd: folder, stdio: 'ignore' });
    await until('PostgreSQL', () => query('select 1').catch(() => false));
  }
  /** Like a crash: connections drop at once, and the next start recovers from the log. */
  async function halt() {
    if (server?.exitCode !== null) return;
    server.kill('SIGQUIT');
    await once(server, 'exit');
  }

  await start();
  return {
    port,
    start,
    halt,
    /** The URL of a new, empty database. */
    async createDatabase() {
      const name = `test_${++databases}`;
      await query(`create database ${name}`);
      return urlOf(name);
    },
    async close() {
      await halt();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
