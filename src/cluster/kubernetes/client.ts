import type { RawObject } from '../../api/resource.ts';
import { systemClock } from '../../base/clock.ts';
import type { ClusterClient } from '../cluster.ts';
import { hasStatus, KubernetesApi, MERGE_PATCH } from './api.ts';
import { dataOf, explainRefusal, type WireData } from './cluster.ts';
import { loadContext, type KubeAccess } from './kubeconfig.ts';
import { listEach, objectPath, trim, type WireObject } from './objects.ts';

export async function kubernetesClient(access: KubeAccess): Promise<ClusterClient> {
  const context = await loadContext(access, process.env);
  const api = new KubernetesApi(context, { clock: systemClock, environment: process.env });
  return {
    defaultNamespace: context.namespace,
    async list(type, namespace) {
      const objects: RawObject[] = [];
      await listEach(api, { type, namespace }, (object) => objects.push(object)).catch((error: unknown) => {
        throw hasStatus(error, 404) ? explainRefusal(type, error) : error;
      });
      return objects;
    },
    async get(type, key) {
      const object = await api.find<WireObject>({ path: objectPath(type, key) });
      return object && trim(type, object);
    },
    async annotate(type, key, annotations) {
      const body = { metadata: { annotations } };
      await api.request({ method: 'PATCH', path: objectPath(type, key), contentType: MERGE_PATCH, body });
    },
    readData: async (type, key) => dataOf(type, await api.find<WireData>({ path: objectPath(type, key) })),
    close: () => api.close(),
  };
}
