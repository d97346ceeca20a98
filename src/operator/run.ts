import { setMaxListeners } from 'node:events';
import type { FastifyInstance } from 'fastify';
import { collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import { KINDS } from '../api/kinds.ts';
import { NAMESPACE } from '../api/resource.ts';
import { aborted } from '../base/async.ts';
import type { Clock } from '../base/clock.ts';
import { messageOf, PermanentError } from '../base/errors.ts';
import type { Logger } from '../base/log.ts';
import { VERSION } from '../base/version.ts';
import type { KubernetesConnection } from '../cluster/kubernetes/connect.ts';
import { createServer } from '../http/server.ts';
import { HttpClient } from '../net/http.ts';
import { Catalog } from '../runtime/catalog.ts';
import { liveSource } from '../runtime/live-source.ts';
import { runtimeMetrics } from '../runtime/metrics.ts';
import { References } from '../runtime/references.ts';
import { Runner } from '../runtime/runner.ts';
import { exportConditions } from '../runtime/resource-metrics.ts';
import { lockState } from '../store/lock.ts';
import { openStore } from '../store/open.ts';
import type { Store } from '../store/schema.ts';
import type { Operator, Task } from './feature.ts';
import { installFeatures } from './features.ts';
import { guardFor } from './guard.ts';
import type { Settings } from './settings.ts';
import { supervise } from './tasks.ts';

export interface RunOptions {
  settings: Settings;
  clock: Clock;
  log: Logger;
  /** Asks for a clean stop. */
  signal: AbortSignal;
  onReady?(url: string): void;
}

type Closer = () => Promise<void> | void;

async function connect(
  { settings, clock, log }: RunOptions,
  store: Store,
  registry: Registry,
): Promise<KubernetesConnection> {
  if (settings.filename.length === 0) {
    const { connectKubernetes } = await import('../cluster/kubernetes/connect.ts');
    return connectKubernetes({ ...settings, leaseDurationMs: settings.leaseDuration, clock, log, registry });
  }
  const { DirectoryCluster } = await import('../cluster/directory/cluster.ts');
  const cluster = await DirectoryCluster.open({
    paths: settings.filename,
    defaultNamespace: 'default',
    store,
    clock,
    log,
  });
  return { cluster, operatorNamespace: settings.operatorNamespace ?? 'default' };
}

async function listen(server: FastifyInstance, { host, port }: Settings['listen']): Promise<string> {
  try {
    // Every address, on a host with IPv6 or without.
    return await (host
      ? server.listen({ host, port })
      : server.listen({ host: '::', port }).catch(() => server.listen({ host: '0.0.0.0', port })));
  } catch (cause) {
    throw new PermanentError('CannotListen', `${messageOf(cause)}; choose another address with --listen`, { cause });
  }
}

function createRegistry(): Registry {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 });
  new Gauge({
    name: 'belfry_build_info',
    help: 'The running version.',
    labelNames: ['version'],
    registers: [registry],
  }).set({ version: VERSION }, 1);
  return registry;
}

async function serve(options: RunOptions, signal: AbortSignal, onClose: (close: Closer) => void): Promise<void> {
  const { settings, clock, log } = options;
  const guard = guardFor(settings);
  const http = new HttpClient(guard, clock);
  onClose(() => http.close());
  const registry = createRegistry();
  const store = await openStore(settings);
  onClose(() => store.close());
  if (store.dialect === 'sqlite') onClose(await lockState(settings.state));
  const { cluster, election, operatorNamespace, reviewAccess } = await connect(options, store, registry);
  onClose(() => cluster.close());

  const catalog = new Catalog();
  for (const type of [...KINDS, NAMESPACE]) catalog.track(type);
  const source = liveSource(catalog, cluster);
  const environment = {
    cluster,
    catalog,
    source,
    clock,
    log,
    shard: settings.shard,
    metricsFor: runtimeMetrics(registry),
  };
  const state = { notReady: 'starting' as string | undefined, isLeading: false };
  const server = createServer({
    registry,
    log,
    trustedProxies: settings.trustedProxies,
    health: { liveness: () => cluster.problem() ?? store.problem?.(), readiness: () => state.notReady },
  });
  const tasks = { everywhere: new Map<string, Task>(), leader: new Map<string, Task>() };
  const operator: Operator = {
    ...{ settings, operatorNamespace, clock, log, registry, store, cluster, catalog, guard, http, server, onClose },
    reviewAccess,
    referencesIn: (namespace) => new References(source, namespace),
    isLeading: () => state.isLeading,
    addController(controller) {
      const runner = new Runner(controller, environment);
      if (settings.shard === undefined || runner.type.sharded)
        tasks.leader.set(runner.type.kind, (stop) => runner.run(stop));
      return runner;
    },
    addTask(name, where, task) {
      if (where === 'everywhere' || settings.shard === undefined) tasks[where].set(name, task);
    },
  };
  exportConditions(registry, catalog, () => state.isLeading && settings.shard === undefined);
  await installFeatures(operator);

  onClose(() => server.close());
  const url = await listen(server, settings.listen);
  await Promise.race([catalog.start(cluster, signal), aborted(signal)]);
  if (signal.aborted) return;

  const runAll = (named: Map<string, Task>, stop: AbortSignal): Promise<unknown> => {
    setMaxListeners(0, stop);
    return Promise.all([
      aborted(stop),
      ...[...named].map(([name, task]) => supervise(task, { clock, log: log.child({ task: name }), signal: stop })),
    ]);
  };
  const lead = async (stop: AbortSignal): Promise<void> => {
    state.isLeading = true;
    await runAll(tasks.leader, stop);
    state.isLeading = false;
  };
  const everywhere = runAll(tasks.everywhere, signal);
  onClose(async () => {
    state.notReady = 'stopping';
    await everywhere;
  });
  state.notReady = undefined;
  log.info({ url, version: VERSION, database: store.dialect }, 'ready');
  options.onReady?.(url);
  await (election ? election.run(lead, signal) : lead(signal));
}

/** The operator. Resolves after a clean stop; rejects if it cannot start, or loses the lead. */
export async function runOperator(options: RunOptions): Promise<void> {
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  void aborted(options.signal).then(() => stop.abort());
  const closers: Closer[] = [];
  try {
    await serve(options, stop.signal, (close) => closers.push(close));
  } finally {
    stop.abort();
    for (const close of closers.reverse()) await close();
  }
}
