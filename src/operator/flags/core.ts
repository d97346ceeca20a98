import { duration, list, oneOf, optional, toggle, withDefault } from './flag.ts';

function hostAndPort(text: string): { host: string; port: number } {
  const [, host, port] = /^\[?(.*?)\]?:(\d{1,5})$/.exec(text) ?? [];
  if (host === undefined || Number(port) > 65_535)
    throw new RangeError('must be HOST:PORT, such as 127.0.0.1:8080, or :8080 for every address');
  return { host, port: Number(port) };
}

function postgresUrl(text: string): string {
  if (!/^postgres(ql)?:\/\//.test(text)) throw new RangeError('must look like postgres://USER:PASSWORD@HOST/DATABASE');
  return text;
}

export const DEFAULT_STATE = '.belfry';

export const coreFlags = {
  filename: { ...list('path', 'run on the manifests in this file or folder instead of a cluster'), short: 'f' },
  state: withDefault('dir', 'folder of the SQLite database', DEFAULT_STATE),
  databaseUrl: optional('url', 'use PostgreSQL instead of SQLite; needed for more than one replica', postgresUrl),
  listen: withDefault(
    'host:port',
    'address for metrics, health, the API, receivers and the dashboard',
    '127.0.0.1:8080',
    hostAndPort,
  ),
  allowNetworks: list('cidrs', 'loopback, link-local or denied networks that resources may reach all the same'),
  denyNetworks: list('cidrs', 'further networks that resources may not reach, such as those of pods and services'),
  trustedProxies: list(
    'cidrs',
    'proxies, such as an Ingress, whose X-Forwarded-For tells clients apart for rate limits',
  ),
  logLevel: withDefault('level', 'debug, info, warn or error', 'info', oneOf('debug', 'info', 'warn', 'error')),
  kubeconfig: optional(
    'file',
    "kubeconfig to use; without one, KUBECONFIG, the pod's service account or ~/.kube/config",
  ),
  context: optional('name', 'kubeconfig context to use'),
  operatorNamespace: optional('name', "the one namespace whose objects may look at others; the pod's own, or default"),
  watchNamespaces: list('names', 'watch only these namespaces'),
  shard: optional('name', 'run only the monitors whose belfry.dev/shard label has this value'),
  leaderElect: toggle('hold a Lease, so that one replica at a time runs the controllers'),
  leaseDuration: withDefault('duration', 'how long after a leader falls silent another takes over', '35s', duration),
};
