// An administrator's hands on a cluster. Free of the test runner, so that the demo and benchmarks share it.
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { KINDS } from '../../src/api/kinds.ts';
import { systemClock } from '../../src/base/clock.ts';
import { KubernetesApi } from '../../src/cluster/kubernetes/api.ts';
import { loadContext } from '../../src/cluster/kubernetes/kubeconfig.ts';
import { collectionPath, objectPath } from '../../src/cluster/kubernetes/objects.ts';
import { execute, ROOT, until, type ProcessOptions } from '../support/process.ts';
import { toolPath } from './tools.ts';

/** Plain data, so that it can pass from the global set-up to the tests. */
export interface ClusterAccess {
  /** An administrator's. Its folder is scratch space. */
  kubeconfig: string;
  tools: string | undefined;
}

const API_VERSIONS: Record<string, string> = {
  ...Object.fromEntries(KINDS.map(({ kind, apiVersion }) => [kind, apiVersion])),
  Ingress: 'networking.k8s.io/v1',
  Lease: 'coordination.k8s.io/v1',
  CustomResourceDefinition: 'apiextensions.k8s.io/v1',
};

export function typeOf(kind: string, apiVersion = API_VERSIONS[kind] ?? 'v1') {
  const plural = `${kind
    .toLowerCase()
    .replace(/s$/, 'se')
    .replace(/(?<![ae])y$/, 'ie')}s`;
  return { apiVersion, kind, plural, clusterScoped: /^(Namespace|Cluster.*|CustomResourceDefinition)$/.test(kind) };
}

export type Admin = Awaited<ReturnType<typeof connectAdmin>>;

export async function connectAdmin({ kubeconfig, tools }: ClusterAccess) {
  const context = await loadContext({ kubeconfig }, {});
  const api = new KubernetesApi(context, { clock: systemClock, environment: {} });
  /** Whatever its exit code. */
  const run = (tool: 'kubectl' | 'helm', args: string[], options: ProcessOptions = {}) =>
    execute(toolPath(tools, tool), args, {
      ...options,
      env: { KUBECONFIG: kubeconfig, KUBECACHEDIR: join(dirname(kubeconfig), 'cache'), ...options.env },
    });
  const succeed = async (tool: 'kubectl' | 'helm', args: string[], input?: string) => {
    const { code, stdout, stderr } = await run(tool, args, { input });
    if (code !== 0) throw new Error(`${tool} ${args.join(' ')} failed:\n${stderr}`);
    return stdout;
  };
  const kubectl = (args: string[], input?: string) => succeed('kubectl', args, input);

  return {
    api,
    context,
    run,
    /** These two resolve to the output, and reject on failure. */
    kubectl,
    helm: (args: string[], input?: string) => succeed('helm', args, input),
    get: (kind: string, name: string, namespace = '') =>
      api.find<any>({ path: objectPath(typeOf(kind), { namespace, name }) }),
    list: async (kind: string, namespace?: string): Promise<any[]> =>
      (await api.request<any>({ path: collectionPath(typeOf(kind), namespace) })).items,
    /** Server-side apply without the cost of starting kubectl. */
    put: (object: any) =>
      api.request<any>({
        method: 'PATCH',
        path: objectPath(typeOf(object.kind, object.apiVersion), object.metadata),
        query: { fieldManager: 'test', force: 'true', fieldValidation: 'Strict' },
        contentType: 'application/apply-patch+yaml',
        body: { apiVersion: typeOf(object.kind).apiVersion, ...object },
      }),
    async token(namespace: string, name: string, spec: object = {}): Promise<string> {
      const path = `${objectPath(typeOf('ServiceAccount'), { namespace, name })}/token`;
      return (await api.request<any>({ method: 'POST', path, body: { spec } })).status.token;
    },
    /** Writes a kubeconfig for this cluster, and returns its path. */
    writeKubeconfig(path: string, user: object, { namespace = 'default', server = context.server } = {}) {
      return writeKubeconfig(path, { cluster: { ...context.cluster, server }, user, namespace });
    },
    /** kubectl's error names each CRD that the server refuses, and why. */
    async installCrds() {
      await kubectl(['apply', '--server-side', '--force-conflicts', '--validate=false', '-f', `${ROOT}crds`]);
      for (const kind of KINDS)
        await until(`crds/${kind.plural}.yaml to be served`, () => api.find({ path: collectionPath(kind) }));
    },
    close: () => api.close(),
  };
}

export function writeKubeconfig(
  path: string,
  { cluster, user, namespace }: { cluster: object; user: object; namespace?: string },
) {
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    'current-context': 'test',
    contexts: [{ name: 'test', context: { cluster: 'test', user: 'test', namespace } }],
    clusters: [{ name: 'test', cluster }],
    users: [{ name: 'test', user }],
  };
  writeFileSync(path, JSON.stringify(config), { mode: 0o600 });
  return path;
}
