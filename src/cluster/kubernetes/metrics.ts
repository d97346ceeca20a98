import { Counter, Gauge, type Registry } from 'prom-client';

export interface WatchMetrics {
  listed(): void;
  failed(): void;
}

export interface ClusterMetrics {
  countRequest(labels: { code: string; method: string; host: string }): void;
  forWatch(kind: string, isUp: () => boolean): WatchMetrics;
  setLeading(lease: string, isLeading: boolean): void;
}

/** The names without our prefix are client-go's and controller-runtime's. */
export function clusterMetrics(registry: Registry): ClusterMetrics {
  const registers = [registry];
  const watches = new Map<string, () => boolean>();
  const requests = new Counter({
    name: 'rest_client_requests_total',
    help: 'Requests to the API server, by status code, method and host.',
    labelNames: ['code', 'method', 'host'],
    registers,
  });
  const lists = new Counter({
    name: 'belfry_watch_lists_total',
    help: 'Full lists: one at the start, and one whenever a watch could not resume.',
    labelNames: ['kind'],
    registers,
  });
  const failures = new Counter({
    name: 'belfry_watch_errors_total',
    help: 'Lists and watches that failed.',
    labelNames: ['kind'],
    registers,
  });
  new Gauge({
    name: 'belfry_watch_up',
    help: 'Whether changes to the kind are arriving. An optional kind that the cluster does not offer counts as up.',
    labelNames: ['kind'],
    registers,
    collect() {
      for (const [kind, isUp] of watches) this.set({ kind }, Number(isUp()));
    },
  });
  const leading = new Gauge({
    name: 'leader_election_master_status',
    help: 'Whether this replica holds the Lease.',
    labelNames: ['name'],
    registers,
  });

  return {
    countRequest: (labels) => requests.inc(labels),
    forWatch(kind, isUp) {
      watches.set(kind, isUp);
      failures.inc({ kind }, 0);
      return { listed: () => lists.inc({ kind }), failed: () => failures.inc({ kind }) };
    },
    setLeading: (name, isLeading) => leading.set({ name }, Number(isLeading)),
  };
}
