import { join } from 'node:path';
import { expect, inject, onTestFailed, onTestFinished } from 'vitest';
import type { ClusterAccess } from '../cluster/admin.ts';
import { belfry, spawnOperator, type OperatorProcess, type ProcessOptions } from './process.ts';
import { scratchFolder } from './scratch.ts';
import { directorySite, manifestsOf, type Site } from './site.ts';

export const onCluster = process.env.BELFRY_TEST_ADAPTER === 'kubernetes';

export function conditionOf(object: any, type = 'Ready') {
  return object?.status?.conditions?.find((condition: any) => condition.type === type);
}

export type Testbed = Awaited<ReturnType<typeof testbed>>;

/** A place for objects and operators on the adapter under test. Everything is cleaned up when the test ends. */
export async function testbed() {
  if (onCluster) return clusterTestbed();
  const folder = scratchFolder();
  return testbedAt(folder, directorySite(join(folder, 'manifests'), join(folder, 'state')));
}

/** For tests that run only on Kubernetes: `site.admin` has kubectl, Helm and tokens. */
export async function clusterTestbed(cluster: ClusterAccess = inject('cluster')) {
  const folder = scratchFolder();
  const { kubernetesSite } = await import('../cluster/site.ts');
  const site = await kubernetesSite(folder, cluster);
  return { ...testbedAt(folder, site), site };
}

function testbedAt(folder: string, site: Site) {
  const state = join(folder, 'state');
  const operators: OperatorProcess[] = [];
  onTestFailed(() => operators.forEach((operator) => console.error(operator.log())));
  onTestFinished(async () => {
    await Promise.all(operators.map((operator) => operator.stop('SIGKILL')));
    await site.close();
  });

  return {
    folder,
    state,
    namespace: site.namespace,
    get: site.get,
    remove: site.remove,
    apply: (input: string | object | object[]) => site.apply(manifestsOf(input)),
    /** Runs a command against this test's operator. */
    belfry: (args: string[], options?: ProcessOptions) => belfry([...args, ...site.commandArguments], options),
    async start(args: string[] = [], options?: ProcessOptions) {
      const operator = await spawnOperator([...site.runArguments, '--state', state, ...args], options);
      operators.push(operator);
      return operator;
    },
    /** Waits until the current generation is Ready, and returns the object. */
    async ready(kind: string, name: string, namespace?: string) {
      let object: any;
      await expect
        .poll(async () => {
          object = await site.get(kind, name, namespace);
          const ready = conditionOf(object);
          return ready?.status === 'True' && object.status.observedGeneration === object.metadata.generation
            ? 'Ready'
            : ready?.message;
        })
        .toBe('Ready');
      return object;
    },
  };
}
