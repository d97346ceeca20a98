import { CONFIG_MAP, keyOf, SECRET, type ObjectKey, type ResourceType } from '../api/resource.ts';
import type { Cluster, KeyedData } from '../cluster/cluster.ts';
import type { Catalog } from './catalog.ts';
import type { ReferenceSource } from './references.ts';

/**
 * Serves references from the running cluster. A Secret or ConfigMap is fetched only once something names it, and is
 * kept until the metadata watch shows that it changed.
 */
export function liveSource(catalog: Catalog, cluster: Cluster): ReferenceSource {
  const fetched = new Map<string, Promise<KeyedData | undefined>>();
  const idOf = (type: ResourceType, key: ObjectKey): string => `${type.kind}/${keyOf(key)}`;
  for (const type of [SECRET, CONFIG_MAP]) {
    catalog.track(type);
    catalog.subscribe(type, (key) => fetched.delete(idOf(type, key)));
  }

  return {
    get: (type, key) => catalog.get(type, key),
    list: (type, namespace) => catalog.list(type, namespace),
    readData(type, key) {
      const id = idOf(type, key);
      let data = fetched.get(id);
      if (!data) {
        data = type === SECRET ? cluster.readSecret(key) : cluster.readConfigMap(key);
        // One that the watch has not shown yet would never be dropped.
        if (catalog.get(type, key)) fetched.set(id, data);
        data.catch(() => fetched.delete(id));
      }
      return data;
    },
  };
}
