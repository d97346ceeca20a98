import { existsSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { startControlPlane } from '../../test/cluster/control-plane.ts';
import { kubernetesSite } from '../../test/cluster/site.ts';
import { makePki, startTlsServer } from '../../test/support/certificates.ts';
import { ROOT, spawnOperator } from '../../test/support/process.ts';
import { scratch } from '../support.ts';

export type Row = [what: string, measured: string, goal?: string, isMet?: boolean];

export type Rig = Awaited<ReturnType<typeof startRig>>;

export const seconds = (ms: number) => `${(ms / 1000).toFixed(1)} s`;

export function isReady({ metadata, status }: any) {
  const ready = status?.conditions?.find(({ type }: any) => type === 'Ready');
  return ready?.status === 'True' && status.observedGeneration === metadata.generation;
}

export async function startRig(profileFolder?: string) {
  const main = `${ROOT}dist/cli/main.js`;
  if (!existsSync(main)) throw new Error('Run npm run build first.');
  const profiling = profileFolder ? ['--cpu-prof', `--cpu-prof-dir=${profileFolder}`] : [];
  const program = [process.execPath, ...profiling, main];
  const sites = scratch();
  const plane = await startControlPlane();
  const pki = makePki();
  const tls = await startTlsServer(pki.issue({ names: ['api.example.test'] }));
  const cleanups: (() => unknown)[] = [sites.remove, plane.stop, () => tls.close()];

  return {
    plane,
    /** Of a TLS server for monitors to scan. */
    tlsPort: tls.port,
    /** A namespace with a state folder of its own. */
    async newSite() {
      const folder = mkdtempSync(join(sites.folder, 'site-'));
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
