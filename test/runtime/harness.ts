// One controller on the real directory adapter and database, with time under the test's control.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Registry } from 'prom-client';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { KINDS } from '../../src/api/kinds.ts';
import { sleep, systemClock, type Clock } from '../../src/base/clock.ts';
import { createLogger } from '../../src/base/log.ts';
import { DirectoryCluster } from '../../src/cluster/directory/cluster.ts';
import { Catalog } from '../../src/runtime/catalog.ts';
import type { Controller } from '../../src/runtime/controller.ts';
import { liveSource } from '../../src/runtime/live-source.ts';
import { runtimeMetrics } from '../../src/runtime/metrics.ts';
import { Runner } from '../../src/runtime/runner.ts';
import type { Store } from '../../src/store/schema.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { scratchFolder, scratchStore } from '../support/scratch.ts';
import { manifestsOf } from '../support/site.ts';

export async function harness(
  build: (parts: { store: Store; clock: Clock; registry: Registry }) => Controller<any, any>,
) {
  const folder = scratchFolder();
  const store = await scratchStore();
  const clock = new FakeClock();
  const logs: any[] = [];
  const log = createLogger('info', { write: (line) => logs.push(JSON.parse(line)) });
  // Files are polled every few real milliseconds, whatever the fake clock says.
  const fileClock = { ...clock, after: (_ms: number, callback: () => void) => systemClock.after(3, callback) };

  async function start() {
    const registry = new Registry();
    const cluster = await DirectoryCluster.open({
      paths: [folder],
      defaultNamespace: 'default',
      store,
      clock: fileClock,
      log,
    });
    const catalog = new Catalog();
    for (const kind of KINDS) catalog.track(kind);
    const source = liveSource(catalog, cluster);
    const runner = new Runner(build({ store, clock, registry }), {
      cluster,
      catalog,
      source,
      clock,
      log,
      shard: undefined,
      metricsFor: runtimeMetrics(registry),
    });
    const stopping = new AbortController();
    await catalog.start(cluster, stopping.signal);
    const done = runner.run(stopping.signal);
    return { registry, catalog, runner, stop: () => (stopping.abort(), Promise.all([done, cluster.close()])) };
  }

  let running = await start();
  onTestFinished(async () => void (await running.stop()));
  return {
    clock,
    store,
    logs,
    folder,
    write: (file: string, objects: object | object[]) =>
      writeFileSync(
        join(folder, `${file}.yaml`),
        manifestsOf(objects)
          .map((object) => stringify(object))
          .join('---\n'),
      ),
    remove: (file: string) => rmSync(join(folder, `${file}.yaml`)),
    get: (name: string): any => running.catalog.get(running.runner.type, { namespace: 'default', name }),
    events: () => logs.filter(({ msg }) => msg === 'event').map(({ reason }) => reason),
    metrics: () => running.registry.metrics(),
    /** Waits until no reconcile is running or waiting. */
    async settled() {
      do await sleep(systemClock, 5);
      while (/^(workqueue_depth|controller_runtime_active_workers)\S* [1-9]/m.test(await running.registry.metrics()));
    },
    async restart(whileDown = () => {}) {
      await running.stop();
      whileDown();
      running = await start();
    },
  };
}
