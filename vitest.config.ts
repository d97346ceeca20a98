import { defineConfig } from 'vitest/config';
import { findTools, HOW_TO_GET_TOOLS } from './test/cluster/tools.ts';
import { lacks } from './test/support/prerequisites.ts';

// The file name picks the suite: *.test.ts needs only Node and is quick, *.full.test.ts starts processes or
// Debian's servers, *.cluster.test.ts needs a control plane, and *.e2e.test.ts runs once on each Cluster adapter.
const slow = { testTimeout: 90_000, hookTimeout: 90_000, expect: { poll: { timeout: 30_000, interval: 100 } } };

/** Looking for the tools may build them, so a run of the other suites alone does not look. */
function hasCluster() {
  const named = [...process.argv.join(' ').matchAll(/--project[= ](\S+)/g)].map(([, name]) => name);
  if (process.env.BELFRY_TEST_KUBECONFIG || (named.length > 0 && !named.includes('cluster'))) return true;
  return !lacks(findTools(), 'The control plane of the cluster suite', HOW_TO_GET_TOOLS);
}

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      {
        test: {
          name: 'quick',
          include: ['test/**/*.test.ts'],
          exclude: ['test/**/*.{full,cluster,e2e}.test.ts'],
          // Nothing is mocked and no module keeps state, so files can share a worker and its imports.
          isolate: false,
          testTimeout: 30_000,
          expect: { poll: { timeout: 10_000, interval: 20 } },
        },
      },
      {
        test: {
          ...slow,
          name: 'full',
          include: ['test/**/*.{full,e2e}.test.ts'],
          env: { BELFRY_TEST_ADAPTER: 'directory' },
        },
      },
      {
        test: {
          ...slow,
          name: 'cluster',
          include: hasCluster() ? ['test/**/*.{cluster,e2e}.test.ts'] : [],
          globalSetup: 'test/cluster/global-setup.ts',
          env: { BELFRY_TEST_ADAPTER: 'kubernetes' },
        },
      },
    ],
  },
});
