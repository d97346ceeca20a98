import type { Registry } from 'prom-client';
import type { Clock } from '../../base/clock.ts';
import type { Logger } from '../../base/log.ts';
import type { Cluster, ClusterClient, Election } from '../cluster.ts';

export interface KubeAccess {
  kubeconfig?: string;
  context?: string;
}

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
  operatorNamespace: string;
}

export function connectKubernetes(options: KubernetesOptions): Promise<KubernetesConnection> {
  return Promise.reject(new Error(`not built yet: ${options.context ?? ''}`));
}

export function kubernetesClient(access: KubeAccess): ClusterClient {
  throw new Error(`not built yet: ${access.context ?? ''}`);
}
