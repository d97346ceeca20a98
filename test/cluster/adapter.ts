import { join } from 'node:path';
import { Registry } from 'prom-client';
import { onTestFinished } from 'vitest';
import type { RawObject, ResourceType } from '../../src/api/resource.ts';
import { systemClock, type Clock } from '../../src/base/clock.ts';
import { connectKubernetes, type KubernetesOptions } from '../../src/cluster/kubernetes/connect.ts';
import { scratchFolder, silentLog } from '../support/scratch.ts';
import { startApiProxy } from './api-proxy.ts';
import type { KubernetesSite } from './site.ts';

/** Real time, since the server is real, with a way to jump ahead. */
export class SkippingClock implements Clock {
  #skippedMs = 0;
  #timers = new Set<{ at: number; callback: () => void; cancel: () => void }>();

  now = () => systemClock.now() + this.#skippedMs;
  monotonic = () => systemClock.monotonic() + this.#skippedMs;

  after(delayMs: number, callback: () => void) {
    const cancel = systemClock.after(delayMs, () => this.#fire(timer));
    const timer = { at: this.monotonic() + delayMs, callback, cancel };
    this.#timers.add(timer);
    return () => void (this.#timers.delete(timer), cancel());
  }

  /** Time passes and no timer fires, as for a process that is frozen. */
  freezeFor(ms: number) {
    this.#skippedMs += ms;
  }

  skip(ms: number) {
    this.freezeFor(ms);
    for (const timer of [...this.#timers]) if (timer.at <= this.monotonic()) this.#fire(timer);
  }

  #fire(timer: { at: number; callback: () => void; cancel: () => void }) {
    timer.cancel();
    if (this.#timers.delete(timer)) timer.callback();
  }
}

/** The adapter in this process, as the site's service account, behind a proxy of its own. */
export async function connectAdapter(site: KubernetesSite, options: Partial<KubernetesOptions> = {}) {
  const proxy = await startApiProxy(site.admin);
  const clock = new SkippingClock();
  const registry = new Registry();
  const path = join(scratchFolder(), 'kubeconfig');
  const connection = await connectKubernetes({
    kubeconfig: site.admin.writeKubeconfig(path, { tokenFile: site.tokenFile }, { server: proxy.url }),
    watchNamespaces: [site.namespace],
    operatorNamespace: site.namespace,
    leaderElect: false,
    leaseDurationMs: 35_000,
    log: silentLog,
    ...{ clock, registry, ...options },
  });
  const stop = new AbortController();
  onTestFinished(async () => {
    stop.abort();
    await connection.cluster.close();
  });

  return {
    ...connection,
    proxy,
    clock,
    stop,
    metrics: () => registry.metrics(),
    /** The objects of a type by name, kept up to date. */
    async mirror(type: ResourceType) {
      const objects = new Map<string, RawObject>();
      await connection.cluster.watch(
        type,
        {
          onChange: (object) => objects.set(object.metadata.name, object),
          onDelete: ({ name }) => objects.delete(name),
        },
        stop.signal,
      );
      return Object.assign(objects, { names: () => [...objects.keys()].sort() });
    },
  };
}
