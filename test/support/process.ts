// Runs belfry as a user would: as a process. Free of the test runner, so that the demo and benchmarks share it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { createServer, type AddressInfo } from 'node:net';
import { createInterface } from 'node:readline';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { RUN_FLAGS, variableName } from '../../src/operator/settings.ts';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The built command when BELFRY_TEST_BUILT is set, as `make test` does; otherwise the source, which needs no build. */
export const BELFRY = process.env.BELFRY_TEST_BUILT
  ? [`${ROOT}dist/cli/main.js`]
  : ['--import', pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href, `${ROOT}src/cli/main.ts`];

/** Keeps a process on loopback: every default URL leads to a closed port, and every other network is denied. */
export const LOOPBACK_ONLY: Record<string, string> = {
  ...Object.fromEntries(
    Object.entries(RUN_FLAGS)
      .filter(([, flag]) => flag.default?.startsWith('http'))
      .map(([name]) => [variableName(name), 'http://127.0.0.1:9']),
  ),
  BELFRY_ALLOW_NETWORKS: '127.0.0.0/8,::1/128',
  BELFRY_DENY_NETWORKS: '0.0.0.0/0,::/0',
  BELFRY_DNS_RESOLVERS: '127.0.0.1:9',
  KUBECONFIG: '/dev/null',
  ...Object.fromEntries(
    ['http_proxy', 'https_proxy', 'HTTP_PROXY', 'HTTPS_PROXY'].map((name) => [name, undefined as never]),
  ),
};

export interface ProcessOptions {
  env?: Record<string, string | undefined>;
  cwd?: string;
  input?: string | Buffer;
}

/** Runs a program to its end, whatever its exit code. */
export async function execute(program: string, args: string[], { env, cwd, input }: ProcessOptions = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const)
    child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
  child.stdin.on('error', () => {}).end(input);
  const [code] = await once(child, 'close');
  return { code: code as number, ...output };
}

export function belfry(args: string[], options: ProcessOptions = {}) {
  return execute(process.execPath, [...BELFRY, ...args], { ...options, env: { ...LOOPBACK_ONLY, ...options.env } });
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Polls until the probe gives something truthy. For code outside tests, which have `expect.poll`. */
export async function until<T>(what: string, probe: () => T | Promise<T>, timeoutMs = 30_000) {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline;) {
    const value = await probe();
    if (value) return value as NonNullable<T>;
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  throw new Error(`timed out waiting for ${what}`);
}

export type OperatorProcess = Awaited<ReturnType<typeof spawnOperator>>;

/** Starts `belfry run` on a free port, and resolves once it is ready. */
export async function spawnOperator(
  args: string[],
  { env, cwd, program = [process.execPath, ...BELFRY] }: ProcessOptions & { program?: string[] } = {},
) {
  const child = spawn(program[0]!, [...program.slice(1), 'run', '--listen=127.0.0.1:0', ...args], {
    cwd,
    env: { ...process.env, ...LOOPBACK_ONLY, ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const lines: string[] = [];
  const exited = once(child, 'close').then(([code]) => code as number | null);
  const url = await new Promise<string>((resolve, reject) => {
    createInterface(child.stderr).on('line', (line) => {
      lines.push(line);
      if (line.includes('"msg":"ready"')) resolve(JSON.parse(line).url);
    });
    void exited.then((code) => reject(new Error(`belfry run exited with ${code}:\n${lines.join('\n')}`)));
  });
  return {
    url,
    child,
    exited,
    log: () => lines.join('\n'),
    metrics: async () => (await fetch(`${url}/metrics`)).text(),
    /** Resolves to the exit code. */
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}
