import { Gauge, type Registry } from 'prom-client';
import { API_VERSION, type CommonStatus, type RawObject } from '../api/resource.ts';
import type { Catalog } from './catalog.ts';
import { findCondition } from './conditions.ts';

export type ResourceState = 'ready' | 'suspended' | 'reconciling' | 'stalled';

export function stateOf({ metadata, status }: RawObject): ResourceState {
  const common = status as CommonStatus | undefined;
  const ready = findCondition(common, 'Ready');
  if (metadata.deletionTimestamp || common?.observedGeneration !== metadata.generation) return 'reconciling';
  if (findCondition(common, 'Stalled')) return 'stalled';
  if (ready?.status !== 'True') return 'reconciling';
  return ready.reason === 'Suspended' ? 'suspended' : 'ready';
}

/** Counts objects by state. Only one replica reports, so that a sum over replicas is right. */
export function exportConditions(registry: Registry, catalog: Catalog, isReporting: () => boolean): void {
  const gauge = new Gauge({
    name: 'belfry_resources',
    help: 'Objects, by kind, namespace and state (ready, suspended, reconciling or stalled).',
    labelNames: ['kind', 'namespace', 'state'],
    registers: [],
    collect() {
      this.reset();
      if (!isReporting()) return;
      for (const type of catalog.types.filter(({ apiVersion }) => apiVersion === API_VERSION)) {
        for (const object of catalog.list(type))
          this.inc({ kind: type.kind, namespace: object.metadata.namespace, state: stateOf(object) });
      }
    },
  });
  registry.registerMetric(gauge);
}
