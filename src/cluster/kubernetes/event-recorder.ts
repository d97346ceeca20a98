import type { RawObject } from '../../api/resource.ts';
import { rfc3339, type Clock } from '../../base/clock.ts';
import type { Logger } from '../../base/log.ts';
import type { ClusterEvent } from '../cluster.ts';
import { MERGE_PATCH, type KubernetesApi } from './api.ts';
import { EventCorrelator, type EventSeries } from './event-correlator.ts';
import { collectionPath, objectPath } from './objects.ts';

const EVENT = { apiVersion: 'v1', plural: 'events' };
const MAX_WAITING = 1000;
const MAX_WAITING_PER_NAMESPACE = 250;

/** Writes Events one at a time, in the background. When too many wait, further ones are dropped. */
export class EventRecorder {
  readonly #correlator = new EventCorrelator();
  readonly #api: KubernetesApi;
  readonly #clock: Clock;
  readonly #log: Logger;
  /** The namespace of each waiting Event, oldest first. */
  readonly #waiting: string[] = [];
  #writing = Promise.resolve();

  constructor(api: KubernetesApi, clock: Clock, log: Logger) {
    this.#api = api;
    this.#clock = clock;
    this.#log = log;
  }

  record(object: RawObject, event: ClusterEvent): void {
    const { namespace } = object.metadata;
    if (this.#waiting.length >= MAX_WAITING) return;
    if (this.#waiting.filter((other) => other === namespace).length >= MAX_WAITING_PER_NAMESPACE) return;
    const series = this.#correlator.correlate(object.metadata, event, this.#clock.now());
    if (!series) return;
    this.#waiting.push(namespace);
    this.#writing = this.#writing
      .then(() => this.#write(object, series))
      .catch((error: unknown) => this.#log.debug({ err: error }, 'could not write an Event'))
      .finally(() => this.#waiting.shift());
  }

  /** Resolves when what has been recorded so far is written or given up. */
  flush(): Promise<void> {
    return this.#writing;
  }

  async #write({ apiVersion, kind, metadata }: RawObject, series: EventSeries): Promise<void> {
    const { type, reason, message, count } = series;
    const key = { namespace: metadata.namespace || 'default', name: series.name };
    const latest = { message, count, lastTimestamp: rfc3339(series.lastAt) };
    const patch = { method: 'PATCH', path: objectPath(EVENT, key), contentType: MERGE_PATCH, body: latest } as const;
    // The earlier one may have expired.
    if (count > 1 && (await this.#api.find(patch))) return;
    await this.#api.request({
      method: 'POST',
      path: collectionPath(EVENT, key.namespace),
      body: {
        metadata: key,
        involvedObject: { apiVersion, kind, namespace: metadata.namespace, name: metadata.name, uid: metadata.uid },
        source: { component: 'belfry' },
        reportingComponent: 'belfry',
        firstTimestamp: rfc3339(series.firstAt),
        ...{ type, reason, ...latest },
      },
    });
  }
}
