import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startControlPlane } from '../../test/cluster/control-plane.ts';
import { kubernetesSite } from '../../test/cluster/site.ts';
import { makePki, startTlsServer } from '../../test/support/certificates.ts';
import { ROOT, spawnOperator, type OperatorProcess } from '../../test/support/process.ts';

export type Row = [what: string, measured: string, goal?: string, isMet?: boolean];

export type Rig = Awaited<ReturnType<typeof startRig>>;

export const seconds = (ms: number) => `${(ms / 1000).toFixed(1)} s`;

/** Resident memory in MB, now, without mapped files and at its highest, and the CPU time used. Linux only. */
export function usageOf({ child }: OperatorProcess) {
  const status = readFileSync(`/proc/${child.pid}/status`, 'utf8');
  const megabytes = (field: string) => Math.round((Number(status.match(`${field}:\\s+(\\d+)`)![1]) * 1024) / 1e6);
  const [user, system] = readFileSync(`/proc/${child.pid}/stat`, 'utf8').split(' ').slice(13, 15).map(Number);
  return {
    memory: megabytes('VmRSS'),
    own: megabytes('RssAnon'),
    peak: megabytes('VmHWM'),
    cpuMs: (user! + system!) * 10,
  };
}

export function isReady({ metadata, status }: any) {
  const ready = status?.conditions?.find(({ type }: any) => type === 'Ready');
  return ready?.status === 'True' && status.observedGeneration === metadata.generation;
}

export async function startRig(profileFolder?: string) {
  const main = `${ROOT}dist/cli/main.js`;
  if (!existsSync(main)) throw new Error('Run npm run build first.');
  const profiling = profileFolder ? ['--cpu-prof', `--cpu-prof-dir=${profileFolder}`] : [];
  const program = [process.execPath, ...profiling, main];
  const scratch = mkdtempSync(join(tmpdir(), 'belfry-bench-'));
  const plane = await startControlPlane();
  const pki = makePki();
  const tls = await startTlsServer(pki.issue({ names: ['api.example.test'] }));
  const cleanups: (() => unknown)[] = [
    () => rmSync(scratch, { recursive: true, force: true }),
    plane.stop,
    () => tls.close(),
  ];

  return {
    plane,
    /** Of a TLS server for monitors to scan. */
    tlsPort: tls.port,
    /** A namespace with a state folder of its own. */
    async newSite() {
      const folder = mkdtempSync(join(scratch, 'site-'));
      const site = await kubernetesSite(folder, plane);
      cleanups.push(site.close);
      async function start(...args: string[]) {
        const operator = await spawnOperator([...site.runArguments, `--state=${folder}/state`, ...args], { program });
        cleanups.push(() => operator.stop('SIGKILL'));
        return operator;
      }
      return { ...site, start };
    },
    async stop() {
      for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
    },
  };
}
