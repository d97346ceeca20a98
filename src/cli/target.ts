// Finds the running operator that a command is about: on a cluster, or through the database of `run -f`.
import { existsSync } from 'node:fs';
import { PermanentError } from '../base/errors.ts';
import type { ClusterClient } from '../cluster/cluster.ts';
import { directoryClient } from '../cluster/directory/client.ts';
import { DEFAULT_STATE } from '../operator/flags/core.ts';
import { databaseFile, openStore } from '../store/open.ts';
import type { Store } from '../store/schema.ts';
import type { TargetOptions } from './options.ts';

/** Never makes a database: a mistyped folder is an error, not an empty answer. */
export function openExistingStore({ state = DEFAULT_STATE, databaseUrl }: TargetOptions): Promise<Store> {
  if (!databaseUrl && !existsSync(databaseFile(state))) {
    throw new PermanentError(
      'NoDatabase',
      `there is no database in ${state}; give --state or --database-url as the operator has it, or run this in the operator's pod with kubectl exec`,
    );
  }
  return openStore({ state, databaseUrl });
}

function meansCluster(options: TargetOptions): boolean {
  if (options.kubeconfig ?? options.context) return true;
  // In a pod the state folder is set too, but the objects are in the cluster.
  if (process.env.KUBERNETES_SERVICE_HOST && process.env.BELFRY_OPERATOR_NAMESPACE) return true;
  return !(options.state ?? options.databaseUrl) && !existsSync(databaseFile(DEFAULT_STATE));
}

export async function withClient<T>(options: TargetOptions, work: (client: ClusterClient) => Promise<T>): Promise<T> {
  const client = meansCluster(options)
    ? await (await import('../cluster/kubernetes/client.ts')).kubernetesClient(options)
    : directoryClient(await openExistingStore(options));
  try {
    return await work(client);
  } finally {
    await client.close();
  }
}
