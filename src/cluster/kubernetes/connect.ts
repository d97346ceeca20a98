import type { Registry } from 'prom-client';
import type { Clock } from '../../base/clock.ts';
import { PermanentError } from '../../base/errors.ts';
import type { Logger } from '../../base/log.ts';
import type { Cluster, Election } from '../cluster.ts';
import { accessReviewer, type ReviewAccess } from './access.ts';
import { KubernetesApi } from './api.ts';
import { KubernetesCluster } from './cluster.ts';
import { LeaseElection } from './election.ts';
import { loadContext, type KubeAccess } from './kubeconfig.ts';
import { Lease } from './lease.ts';
import { clusterMetrics } from './metrics.ts';

const MIN_LEASE_DURATION_MS = 2000;
const DNS_LABEL = /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/;

export interface KubernetesOptions extends KubeAccess {
  /** Empty for all of them. */
  watchNamespaces: readonly string[];
  operatorNamespace?: string;
  shard?: string;
  leaderElect: boolean;
  leaseDurationMs: number;
  clock: Clock;
  log: Logger;
  registry: Registry;
}

export interface KubernetesConnection {
  cluster: Cluster;
  election?: Election;
  reviewAccess?: ReviewAccess;
  operatorNamespace: string;
}

function checkFlags({ shard, watchNamespaces, operatorNamespace, leaseDurationMs }: KubernetesOptions): void {
  const names = {
    '--shard': [shard],
    '--watch-namespaces': watchNamespaces,
    '--operator-namespace': [operatorNamespace],
  };
  for (const [flag, values] of Object.entries(names)) {
    if (values.some((value) => value !== undefined && !DNS_LABEL.test(value)))
      throw new PermanentError('BadFlag', `${flag}: a name has up to 63 lower-case letters, digits and hyphens`);
  }
  if (leaseDurationMs < MIN_LEASE_DURATION_MS)
    throw new PermanentError('BadFlag', `--lease-duration: must be at least ${MIN_LEASE_DURATION_MS / 1000}s`);
}

/** Fails at once if the API server cannot be reached or does not know us. Later outages are waited out. */
export async function connectKubernetes(options: KubernetesOptions): Promise<KubernetesConnection> {
  checkFlags(options);
  const { clock, log, shard, leaseDurationMs: durationMs } = options;
  const context = await loadContext(options, process.env);
  const operatorNamespace = options.operatorNamespace ?? (context.isInPod ? context.namespace : 'default');
  const metrics = clusterMetrics(options.registry);
  const api = new KubernetesApi(context, {
    clock,
    environment: process.env,
    onResponse: (labels) => metrics.countRequest(labels),
  });
  const { gitVersion } = await api.request<{ gitVersion: string }>({ path: '/version' });
  log.info({ server: new URL(context.server).origin, version: gitVersion }, 'connected to the cluster');

  const key = { namespace: operatorNamespace, name: shard === undefined ? 'belfry' : `belfry-shard-${shard}` };
  const election = options.leaderElect
    ? new LeaseElection({
        ...{ durationMs, clock, log: log.child({ lease: key.name }) },
        lease: new Lease({ api, clock, key, durationMs }),
        onChange: (isLeading) => metrics.setLeading(key.name, isLeading),
      })
    : undefined;
  const cluster = new KubernetesCluster({ ...options, api, metrics, fence: () => election?.fence() });
  return { cluster, election, operatorNamespace, reviewAccess: accessReviewer(api, clock) };
}
