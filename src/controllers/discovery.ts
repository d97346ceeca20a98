// Keeps a CertMonitor for each TLS host of an annotated Ingress, Gateway or route, owned by that object.
import { CertMonitor } from '../api/kinds/cert-monitor.ts';
import { GROUP, SHARD_LABEL, type ObjectKey, type RawObject, type ResourceType } from '../api/resource.ts';
import { PermanentError } from '../base/errors.ts';
import { digest, sameJson, type JsonObject } from '../base/json.ts';
import type { Cluster, OwnedObject } from '../cluster/cluster.ts';
import { gatewayHosts, ingressHosts, routeHosts, type TlsHost } from '../monitors/tls/discovery/hosts.ts';
import { MONITOR_ANNOTATION, monitorsFor, wantsMonitors } from '../monitors/tls/discovery/monitors.ts';
import type { Catalog } from '../runtime/catalog.ts';
import { intentChanged } from '../runtime/changes.ts';
import type { Follower, RunContext } from '../runtime/controller.ts';

/** Marks a monitor as made here. Its value is a digest of what was applied. */
const DISCOVERED_LABEL = `${GROUP}/discovered`;

const INGRESS = { apiVersion: 'networking.k8s.io/v1', kind: 'Ingress', plural: 'ingresses', optional: true };
const gatewayType = (kind: string): ResourceType => ({
  apiVersion: 'gateway.networking.k8s.io/v1',
  kind,
  plural: `${kind.toLowerCase()}s`,
  optional: true,
});
const GATEWAY = gatewayType('Gateway');
const ROUTES = ['HTTPRoute', 'GRPCRoute', 'TLSRoute'].map(gatewayType);

interface Host {
  cluster: Cluster;
  catalog: Catalog;
  addController(follower: Follower): { wake(key: ObjectKey): void };
}

type Owner = ObjectKey & { kind: string };

function idOf({ kind, namespace, name }: Owner): string {
  return `${kind}/${namespace}/${name}`;
}

function ownerOf(monitor: RawObject | undefined): Owner | undefined {
  const owner = monitor?.metadata.labels?.[DISCOVERED_LABEL] && monitor.metadata.ownerReferences?.[0];
  return owner ? { kind: owner.kind, namespace: monitor.metadata.namespace, name: owner.name } : undefined;
}

function ownedObject({ apiVersion, kind, metadata }: RawObject, name: string, spec: JsonObject): OwnedObject {
  const shard = metadata.labels?.[SHARD_LABEL];
  return {
    metadata: {
      namespace: metadata.namespace,
      name,
      labels: { [DISCOVERED_LABEL]: digest([spec, shard, metadata.uid]), ...(shard && { [SHARD_LABEL]: shard }) },
      ownerReferences: [{ apiVersion, kind, name: metadata.name, uid: metadata.uid, controller: true }],
    },
    spec,
  };
}

/** Fields that others have added, such as `suspend`, are theirs to keep. */
function isCurrent(existing: RawObject | undefined, wanted: OwnedObject): boolean {
  if (existing?.metadata.labels?.[DISCOVERED_LABEL] !== wanted.metadata.labels?.[DISCOVERED_LABEL]) return false;
  const [has, wants] = [existing?.spec, wanted.spec].map(
    (spec): JsonObject => CertMonitor.spec.safeParse(spec).data ?? {},
  );
  return Object.keys(wanted.spec as JsonObject).every((field) => sameJson(has?.[field], wants?.[field]));
}

export function startDiscovery(host: Host): void {
  const { cluster, catalog } = host;
  const namesByOwner = new Map<string, Set<string>>();

  function hostsOf(object: RawObject): TlsHost[] {
    if (object.kind === INGRESS.kind) return ingressHosts(object);
    return object.kind === GATEWAY.kind ? gatewayHosts(object) : routeHosts(object, (key) => catalog.get(GATEWAY, key));
  }

  function wantedBy(object: RawObject, context: RunContext): Map<string, JsonObject> {
    if (!wantsMonitors(object)) return new Map();
    const wanted = monitorsFor(object, hostsOf(object));
    const message = 'There is no TLS host to monitor. A wildcard needs a rule or route that names a host under it.';
    if (wanted.size === 0) context.emit({ type: 'Warning', reason: 'NoTlsHosts', message });
    return wanted;
  }

  async function synchronise(object: RawObject, context: RunContext): Promise<void> {
    const { namespace } = object.metadata;
    const owned = new Set(namesByOwner.get(idOf({ ...object.metadata, kind: object.kind })));
    const wanted = wantedBy(object, context);
    for (const [name, spec] of wanted) {
      const [existing, monitor] = [catalog.get(CertMonitor, { namespace, name }), ownedObject(object, name, spec)];
      if (existing && !ownerOf(existing)) {
        const message = `CertMonitor "${name}" was not made for this object and is left alone; rename or delete it`;
        context.emit({ type: 'Warning', reason: 'MonitorExists', message });
      } else if (!isCurrent(existing, monitor)) await cluster.apply(CertMonitor, monitor);
    }
    for (const name of owned) if (!wanted.has(name)) await cluster.remove(CertMonitor, { namespace, name });
  }

  async function follow(object: RawObject, context: RunContext): Promise<void> {
    try {
      if (!object.metadata.deletionTimestamp) await synchronise(object, context);
    } catch (error) {
      // The object has no status of ours to say this in. Its monitors stay as they were.
      if (error instanceof PermanentError)
        context.emit({ type: 'Warning', reason: error.reason, message: error.message });
      throw error;
    }
  }

  const wakers = new Map(
    [INGRESS, GATEWAY, ...ROUTES].map((type) => [type.kind, host.addController({ type, follow })]),
  );

  catalog.subscribe(CertMonitor, ({ name }, before, after) => {
    if (!intentChanged(before, after)) return;
    const [was, is] = [ownerOf(before), ownerOf(after)];
    if (was && namesByOwner.get(idOf(was))?.delete(name) && namesByOwner.get(idOf(was))?.size === 0)
      namesByOwner.delete(idOf(was));
    if (is) namesByOwner.set(idOf(is), (namesByOwner.get(idOf(is)) ?? new Set<string>()).add(name));
    const owner = is ?? was;
    if (owner) wakers.get(owner.kind)?.wake(owner);
  });

  catalog.subscribe(GATEWAY, (_key, before, after) => {
    if (!intentChanged(before, after)) return;
    for (const { kind, metadata } of ROUTES.flatMap((type) => catalog.list(type)))
      if (metadata.annotations?.[MONITOR_ANNOTATION]) wakers.get(kind)?.wake(metadata);
  });
}
