import { setMaxListeners } from 'node:events';
import {
  API_VERSION,
  CONFIG_MAP,
  SECRET,
  SHARD_LABEL,
  type ObjectKey,
  type RawObject,
  type ResourceType,
} from '../../api/resource.ts';
import { Semaphore } from '../../base/async.ts';
import { sleep, type Clock } from '../../base/clock.ts';
import { PermanentError } from '../../base/errors.ts';
import type { Logger } from '../../base/log.ts';
import type { Cluster, ClusterEvent, KeyedData, OwnedObject, WatchHandler } from '../cluster.ts';
import { hasStatus, ignoreNotFound, MERGE_PATCH, type ApiError, type ApiRequest, type KubernetesApi } from './api.ts';
import { EventRecorder } from './event-recorder.ts';
import type { ClusterMetrics } from './metrics.ts';
import { objectPath, trim, type WireObject } from './objects.ts';
import { Reflector } from './reflector.ts';

/** Each takes a connection of its own. Watches and the Lease do not count, and so never wait. */
const MAX_REQUESTS_IN_FLIGHT = 32;
const FLUSH_EVENTS_MS = 2000;

export interface ClusterOptions {
  api: KubernetesApi;
  /** Empty for all of them. */
  watchNamespaces: readonly string[];
  shard?: string;
  clock: Clock;
  log: Logger;
  metrics: ClusterMetrics;
  /** Called before each write, and throws to stop it. */
  fence?(): void;
}

export function explainRefusal(type: ResourceType, refusal: ApiError): Error {
  const missing = `the cluster does not serve ${type.kind} (${type.apiVersion})`;
  const message =
    refusal.status === 404
      ? `${missing}${type.apiVersion === API_VERSION ? '; install the CRDs with the chart, or with kubectl apply --server-side -f crds/' : ''}`
      : `${refusal.message}; ${refusal.status === 401 ? 'renew the credentials' : 'grant that, or name the namespaces that may be read'}`;
  return new PermanentError(refusal.status === 404 ? 'MissingCRD' : refusal.reason, message);
}

function decodeValues(values: Record<string, string> | undefined, encoding: BufferEncoding): KeyedData {
  return Object.fromEntries(Object.entries(values ?? {}).map(([key, value]) => [key, Buffer.from(value, encoding)]));
}

export type WireData = Partial<Record<'data' | 'binaryData', Record<string, string>>>;

/** The contents of a Secret or ConfigMap. */
export function dataOf(type: ResourceType, object: WireData | undefined): KeyedData | undefined {
  const encoding = type.kind === SECRET.kind ? 'base64' : 'utf8';
  return object && { ...decodeValues(object.data, encoding), ...decodeValues(object.binaryData, 'base64') };
}

export class KubernetesCluster implements Cluster {
  readonly #options: ClusterOptions;
  readonly #events: EventRecorder;
  readonly #inFlight = new Semaphore(MAX_REQUESTS_IN_FLIGHT);
  /** For each watched type, the reflectors whose failure matters. */
  readonly #watches: (() => Reflector[])[] = [];

  constructor(options: ClusterOptions) {
    this.#options = options;
    this.#events = new EventRecorder(options.api, options.clock, options.log);
  }

  async watch(type: ResourceType, handler: WatchHandler, signal: AbortSignal): Promise<void> {
    const { api, clock, log, shard, watchNamespaces } = this.#options;
    setMaxListeners(0, signal);
    const namespaces = type.clusterScoped || watchNamespaces.length === 0 ? [undefined] : [...new Set(watchNamespaces)];
    const labelSelector = type.sharded && shard !== undefined ? `${SHARD_LABEL}=${shard}` : undefined;
    const metrics = this.#options.metrics.forWatch(type.kind, () => !vital().some(({ isFailing }) => isFailing));
    const reflectors = namespaces.map(
      (namespace) =>
        new Reflector({
          ...{ api, type, namespace, labelSelector, handler, clock, metrics },
          log: log.child({ kind: type.kind, namespace }),
        }),
    );
    // A listed namespace takes our Role with it when it is deleted, and must not stop the work in the others.
    const vital = (): Reflector[] => {
      const readable = reflectors.filter(({ isRefused }) => !isRefused);
      return type.optional || readable.length > 0 ? readable : reflectors;
    };
    this.#watches.push(vital);

    const refusals = await Promise.all(reflectors.map((reflector) => reflector.start(signal)));
    const [refusal] = refusals;
    if (refusal && !refusals.includes(undefined) && !type.optional) throw explainRefusal(type, refusal);
  }

  async writeStatus(type: ResourceType, { metadata }: RawObject, status: object): Promise<RawObject | undefined> {
    const path = objectPath(type, metadata);
    try {
      // Unlike an update, this does not conflict with a change of the spec; unlike a merge, it leaves no old field.
      const stored = await this.#find<WireObject>({
        method: 'PATCH',
        path: `${path}/status`,
        contentType: 'application/json-patch+json',
        body: [
          { op: 'test', path: '/metadata/uid', value: metadata.uid },
          { op: 'add', path: '/status', value: status },
        ],
      });
      return stored && trim(type, stored);
    } catch (error) {
      // A failed test and a status that breaks the schema get the same code.
      if (hasStatus(error, 422) && (await this.#find<WireObject>({ path }))?.metadata.uid !== metadata.uid) return;
      throw error;
    }
  }

  async setFinalizers(
    type: ResourceType,
    { metadata }: RawObject,
    finalizers: string[],
  ): Promise<RawObject | undefined> {
    const stored = await this.#find<WireObject>({
      method: 'PATCH',
      path: objectPath(type, metadata),
      contentType: MERGE_PATCH,
      body: { metadata: { resourceVersion: metadata.resourceVersion, finalizers } },
    });
    return !stored || (stored.metadata.deletionTimestamp && finalizers.length === 0) ? undefined : trim(type, stored);
  }

  async readSecret(key: ObjectKey): Promise<KeyedData | undefined> {
    return dataOf(SECRET, await this.#find<WireData>({ path: objectPath(SECRET, key) }));
  }

  async readConfigMap(key: ObjectKey): Promise<KeyedData | undefined> {
    return dataOf(CONFIG_MAP, await this.#find<WireData>({ path: objectPath(CONFIG_MAP, key) }));
  }

  emit(object: RawObject, event: ClusterEvent): void {
    this.#events.record(object, event);
  }

  async apply(type: ResourceType, object: OwnedObject): Promise<void> {
    await this.#request({
      method: 'PATCH',
      path: objectPath(type, object.metadata),
      query: { fieldManager: 'belfry', force: 'true' },
      contentType: 'application/apply-patch+yaml',
      body: { apiVersion: type.apiVersion, kind: type.kind, ...object },
    });
  }

  async remove(type: ResourceType, key: ObjectKey): Promise<void> {
    await this.#find({ method: 'DELETE', path: objectPath(type, key) });
  }

  problem(): string | undefined {
    return this.#watches.flatMap((vital) => vital().flatMap((reflector) => reflector.problem() ?? []))[0];
  }

  async close(): Promise<void> {
    const flushed = new AbortController();
    void this.#events.flush().then(() => flushed.abort());
    await sleep(this.#options.clock, FLUSH_EVENTS_MS, flushed.signal);
    await this.#options.api.close();
  }

  #request<T>(request: ApiRequest): Promise<T> {
    return this.#inFlight.run(() => {
      if (request.method) this.#options.fence?.();
      return this.#options.api.request<T>(request);
    });
  }

  #find<T>(request: ApiRequest): Promise<T | undefined> {
    return this.#request<T>(request).catch(ignoreNotFound);
  }
}
