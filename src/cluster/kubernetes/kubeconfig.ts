// client-node's own loader imports its whole generated API, which costs more memory than the rest of the operator.
import { existsSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { z } from 'zod';
import { parseWith } from '../../api/parse.ts';
import { messageOf, PermanentError } from '../../base/errors.ts';
import { readTextFile } from '../../base/files.ts';

const SERVICE_ACCOUNT = '/var/run/secrets/kubernetes.io/serviceaccount';

const text = z.string().nullish();

const cluster = z.object({
  server: text,
  'certificate-authority': text,
  'certificate-authority-data': text,
  'insecure-skip-tls-verify': z.boolean().nullish(),
  'tls-server-name': text,
  'proxy-url': text,
});

const user = z.object({
  token: text,
  tokenFile: text,
  'client-certificate': text,
  'client-certificate-data': text,
  'client-key': text,
  'client-key-data': text,
  as: text,
  'as-groups': z.array(z.string()).nullish(),
  'auth-provider': z.object({ name: z.string() }).nullish(),
  exec: z
    .object({
      apiVersion: text,
      command: z.string(),
      args: z.array(z.string()).nullish(),
      env: z.array(z.object({ name: z.string(), value: z.string() })).nullish(),
    })
    .nullish(),
});

const kubeconfig = z.object({
  'current-context': text,
  contexts: z
    .array(z.object({ name: z.string(), context: z.object({ cluster: text, user: text, namespace: text }) }))
    .nullish(),
  clusters: z.array(z.object({ name: z.string(), cluster })).nullish(),
  users: z.array(z.object({ name: z.string(), user: user.nullish() })).nullish(),
});

export interface KubeAccess {
  kubeconfig?: string;
  context?: string;
}

/** One context of a kubeconfig, with every path made absolute. */
export interface KubeContext {
  server: string;
  cluster: z.output<typeof cluster>;
  user: z.output<typeof user>;
  namespace: string;
  isInPod: boolean;
}

function unusable(message: string, cause?: unknown): Error {
  return new PermanentError('BadKubeconfig', message, { cause });
}

async function readKubeconfig(path: string): Promise<z.output<typeof kubeconfig>> {
  const [source, { parse }] = await Promise.all([readTextFile(path), import('yaml')]);
  let config;
  try {
    // A pretty error would quote the line, which may hold a token.
    config = parseWith(kubeconfig, parse(source, { prettyErrors: false, logLevel: 'error' }) ?? {});
  } catch (cause) {
    throw unusable(`${path} is not a kubeconfig: ${messageOf(cause)}`, cause);
  }
  const absolute = (file: string | null | undefined): string | undefined =>
    file ? resolve(dirname(path), file) : undefined;
  for (const { cluster } of config.clusters ?? [])
    cluster['certificate-authority'] = absolute(cluster['certificate-authority']);
  for (const user of (config.users ?? []).flatMap((entry) => entry.user ?? [])) {
    for (const field of ['tokenFile', 'client-certificate', 'client-key'] as const) user[field] = absolute(user[field]);
    if (user.exec?.command.includes('/')) user.exec.command = resolve(dirname(path), user.exec.command);
  }
  return config;
}

function isHttpUrl(text: string): boolean {
  return /^https?:\/\//.test(text) && URL.canParse(text);
}

/** As in kubectl, the first file to set a thing wins. */
function selectContext(configs: z.output<typeof kubeconfig>[], wanted: string | undefined): KubeContext {
  const name = wanted ?? configs.find((config) => config['current-context'])?.['current-context'];
  if (!name)
    throw unusable('no cluster is configured; give --kubeconfig and --context, or use manifests on disk with run -f');
  const contexts = configs.flatMap((config) => config.contexts ?? []);
  const context = contexts.find((entry) => entry.name === name)?.context;
  if (!context)
    throw unusable(`the kubeconfig has no context "${name}"; it has: ${contexts.map((each) => each.name).join(', ')}`);
  const cluster = configs
    .flatMap((config) => config.clusters ?? [])
    .find((entry) => entry.name === context.cluster)?.cluster;
  if (!cluster?.server || !isHttpUrl(cluster.server))
    throw unusable(`the cluster of context "${name}" needs a server, such as https://HOST:6443`);
  const user = configs.flatMap((config) => config.users ?? []).find((entry) => entry.name === context.user)?.user ?? {};
  if (user['auth-provider'])
    throw unusable(`the user of context "${name}" has an auth-provider; use an exec plugin, such as kubelogin`);
  const namespace = context.namespace?.length ? context.namespace : 'default';
  return { server: cluster.server, cluster, user, namespace, isInPod: false };
}

async function podContext(host: string, port: string, folder: string): Promise<KubeContext> {
  return {
    server: `https://${isIPv6(host) ? `[${host}]` : host}:${port}`,
    cluster: { 'certificate-authority': join(folder, 'ca.crt') },
    user: { tokenFile: join(folder, 'token') },
    namespace: (await readTextFile(join(folder, 'namespace'))).trim(),
    isInPod: true,
  };
}

/** Takes the first of: the named file, `KUBECONFIG`, the pod's service account and `~/.kube/config`. */
export async function loadContext(
  access: KubeAccess,
  environment: NodeJS.ProcessEnv,
  serviceAccountFolder = SERVICE_ACCOUNT,
): Promise<KubeContext> {
  if (access.kubeconfig) return selectContext([await readKubeconfig(access.kubeconfig)], access.context);
  const { KUBECONFIG: listed, KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port = '443' } = environment;
  if (!listed && !access.context && host) return podContext(host, port, serviceAccountFolder);
  const paths = listed ? listed.split(delimiter) : [join(homedir(), '.kube', 'config')];
  return selectContext(await Promise.all(paths.filter((path) => existsSync(path)).map(readKubeconfig)), access.context);
}
