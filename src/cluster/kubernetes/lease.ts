import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import type { ObjectKey } from '../../api/resource.ts';
import type { Clock } from '../../base/clock.ts';
import { hasStatus, type KubernetesApi } from './api.ts';
import { collectionPath, objectPath } from './objects.ts';

const LEASE = { apiVersion: 'coordination.k8s.io/v1', plural: 'leases' };

export interface LeaseRecord {
  metadata: ObjectKey & { resourceVersion?: string };
  spec?: {
    holderIdentity?: string;
    leaseDurationSeconds?: number;
    acquireTime?: string;
    renewTime?: string;
    leaseTransitions?: number;
  };
}

export interface LeaseOptions {
  api: KubernetesApi;
  clock: Clock;
  key: ObjectKey;
  durationMs: number;
}

/** One Lease object. Each write builds on a record that was read, and fails if another replica wrote since. */
export class Lease {
  readonly identity = `${hostname()}_${randomBytes(8).toString('hex')}`;
  readonly #options: LeaseOptions;

  constructor(options: LeaseOptions) {
    this.#options = options;
  }

  isOurs(record: LeaseRecord | undefined): record is LeaseRecord {
    return record?.spec?.holderIdentity === this.identity;
  }

  read(signal?: AbortSignal): Promise<LeaseRecord | undefined> {
    return this.#options.api.find({ path: objectPath(LEASE, this.#options.key), timeoutMs: this.#timeoutMs, signal });
  }

  /** Takes, renews or creates it. Returns undefined if the record is out of date. */
  hold(record: LeaseRecord | undefined): Promise<LeaseRecord | undefined> {
    const { clock, durationMs, key } = this.#options;
    // A MicroTime has six decimals.
    const now = new Date(clock.now()).toISOString().replace('Z', '000Z');
    const transitions = record ? (record.spec?.leaseTransitions ?? 0) + 1 : 0;
    return this.#write({
      metadata: record?.metadata ?? key,
      spec: {
        ...(this.isOurs(record) ? record.spec : { acquireTime: now, leaseTransitions: transitions }),
        holderIdentity: this.identity,
        leaseDurationSeconds: Math.ceil(durationMs / 1000),
        renewTime: now,
      },
    });
  }

  async release(): Promise<void> {
    const record = await this.read();
    if (this.isOurs(record)) await this.#write({ ...record, spec: { ...record.spec, holderIdentity: '' } });
  }

  /** Short enough that one hung request leaves time for another before the lead is lost. */
  get #timeoutMs(): number {
    return Math.round(this.#options.durationMs / 3);
  }

  async #write(body: LeaseRecord): Promise<LeaseRecord | undefined> {
    const { api, key } = this.#options;
    const target = body.metadata.resourceVersion
      ? ({ method: 'PUT', path: objectPath(LEASE, key) } as const)
      : ({ method: 'POST', path: collectionPath(LEASE, key.namespace) } as const);
    try {
      return await api.request<LeaseRecord>({ ...target, body, timeoutMs: this.#timeoutMs });
    } catch (error) {
      if (hasStatus(error, 409) || (target.method === 'PUT' && hasStatus(error, 404))) return undefined;
      throw error;
    }
  }
}
