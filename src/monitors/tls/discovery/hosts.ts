// The TLS hosts that an Ingress or a Gateway API object declares.
import { z } from 'zod';
import { parseWith } from '../../../api/parse.ts';
import type { ObjectKey, RawObject } from '../../../api/resource.ts';

export interface TlsHost {
  host: string;
  port: number;
  /** The Secret that should be served, if it is in the object's own namespace. */
  secret?: string;
}

const HTTPS_PORT = 443;

const list = <Item extends z.ZodType>(item: Item): z.ZodDefault<z.ZodArray<Item>> => z.array(item).default([]);

const ingressSpec = z.object({
  tls: list(z.object({ hosts: list(z.string()), secretName: z.string().optional() })),
  rules: list(z.object({ host: z.string().optional() })),
});

const reference = z.object({ kind: z.string().optional(), namespace: z.string().optional(), name: z.string() });

const listener = z.object({
  name: z.string(),
  protocol: z.string(),
  port: z.int(),
  hostname: z.string().optional(),
  tls: z.object({ mode: z.string().optional(), certificateRefs: list(reference) }).optional(),
  allowedRoutes: z.object({ namespaces: z.object({ from: z.string().optional() }).optional() }).optional(),
});
type Listener = z.output<typeof listener>;

const gatewaySpec = z.object({ listeners: list(listener) });

const parentRef = reference.extend({ sectionName: z.string().optional(), port: z.int().optional() });
const routeSpec = z.object({ hostnames: list(z.string()), parentRefs: list(parentRef) });

function isWildcard(host: string): boolean {
  return host.startsWith('*.');
}

export function ingressHosts({ spec }: RawObject): TlsHost[] {
  const { tls, rules } = parseWith(ingressSpec, spec ?? {}, ['spec']);
  const ruled = rules.flatMap(({ host }) => host ?? []);
  // A wildcard cannot be dialled, so it stands for the hosts of the rules that it covers.
  const spelledOut = (host: string): string[] =>
    isWildcard(host) ? ruled.filter((rule) => rule.replace(/^[^.]+/, '*') === host) : [host];
  const hostsBy = (choose: (hosts: string[]) => string[]): TlsHost[] =>
    tls.flatMap(({ hosts, secretName }) =>
      choose(hosts).map((host) => ({ host, port: HTTPS_PORT, secret: secretName === '' ? undefined : secretName })),
    );
  // In the order in which an ingress controller picks a certificate: by name, by wildcard, and then the default.
  return [
    ...hostsBy((hosts) => hosts.filter((host) => !isWildcard(host))),
    ...hostsBy((hosts) => hosts.filter(isWildcard).flatMap(spelledOut)),
    ...hostsBy((hosts) => (hosts.length === 0 ? ruled : [])),
  ];
}

/** The most specific first, as a gateway picks among them. */
function tlsListeners({ spec }: RawObject): Listener[] {
  const rank = ({ hostname = '' }: Listener): number => (hostname && !isWildcard(hostname) ? 1000 : hostname.length);
  return parseWith(gatewaySpec, spec ?? {}, ['spec'])
    .listeners.filter(({ protocol }) => protocol === 'HTTPS' || protocol === 'TLS')
    .sort((a, b) => rank(b) - rank(a));
}

function secretOf({ tls }: Listener, gatewayNamespace: string, namespace: string): string | undefined {
  const [ref, another] = tls?.mode === 'Passthrough' ? [] : (tls?.certificateRefs ?? []);
  const isOurs = (ref?.kind ?? 'Secret') === 'Secret' && (ref?.namespace ?? gatewayNamespace) === namespace;
  // Among several, there is no telling which is meant for a host.
  return isOurs && !another ? ref?.name : undefined;
}

export function gatewayHosts(gateway: RawObject): TlsHost[] {
  const { namespace } = gateway.metadata;
  return tlsListeners(gateway).flatMap((one) =>
    one.hostname ? { host: one.hostname, port: one.port, secret: secretOf(one, namespace, namespace) } : [],
  );
}

function intersection(routeHosts: readonly string[], listenerHost: string | undefined): string[] {
  if (listenerHost === undefined) return [...routeHosts];
  if (routeHosts.length === 0) return [listenerHost];
  const covers = (pattern: string, host: string): boolean =>
    pattern === host || (isWildcard(pattern) && host.endsWith(pattern.slice(1)));
  return routeHosts.flatMap((host) =>
    covers(listenerHost, host) ? host : covers(host, listenerHost) ? listenerHost : [],
  );
}

export function routeHosts(route: RawObject, gatewayAt: (key: ObjectKey) => RawObject | undefined): TlsHost[] {
  const { hostnames, parentRefs } = parseWith(routeSpec, route.spec ?? {}, ['spec']);
  const own = route.metadata.namespace;
  return parentRefs
    .filter(({ kind = 'Gateway' }) => kind === 'Gateway')
    .flatMap(({ namespace = own, name, sectionName, port }): TlsHost[] => {
      const gateway = gatewayAt({ namespace, name });
      // It may be in a namespace that the operator does not watch.
      if (!gateway) return hostnames.map((host) => ({ host, port: port ?? HTTPS_PORT }));
      return tlsListeners(gateway)
        .filter((one) => (sectionName ?? one.name) === one.name && (port ?? one.port) === one.port)
        .filter(({ protocol }) => protocol === (route.kind === 'TLSRoute' ? 'TLS' : 'HTTPS'))
        .filter(({ allowedRoutes }) => namespace === own || (allowedRoutes?.namespaces?.from ?? 'Same') !== 'Same')
        .flatMap((one) =>
          // Another namespace's host names are not this one's to learn.
          intersection(hostnames, one.hostname)
            .filter((host) => namespace === own || hostnames.includes(host))
            .map((host) => ({ host, port: one.port, secret: secretOf(one, namespace, own) })),
        );
    });
}
