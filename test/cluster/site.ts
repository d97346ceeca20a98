import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { KINDS } from '../../src/api/kinds.ts';
import { MERGE_PATCH } from '../../src/cluster/kubernetes/api.ts';
import { objectPath } from '../../src/cluster/kubernetes/objects.ts';
import type { Site } from '../support/site.ts';
import { grant, installAccount } from './account.ts';
import { connectAdmin, typeOf, type Admin, type ClusterAccess } from './admin.ts';

export interface KubernetesSite extends Site {
  admin: Admin;
  /** The operator's credentials. */
  kubeconfig: string;
  tokenFile: string;
}

/** Leaves nothing behind on a cluster that outlives the run. The operators are dead, so their finalizers go too. */
async function sweep(admin: Admin, namespaces: string[], grants: any[]) {
  for (const kind of KINDS) {
    for (const { metadata } of (await Promise.all(namespaces.map((each) => admin.list(kind.kind, each)))).flat()) {
      const body = { metadata: { finalizers: null } };
      if (metadata.finalizers)
        await admin.api.find({ method: 'PATCH', path: objectPath(kind, metadata), contentType: MERGE_PATCH, body });
    }
  }
  for (const { kind, apiVersion, metadata } of [
    ...grants,
    ...namespaces.map((name) => ({ kind: 'Namespace', metadata: { name } })),
  ])
    await admin.api.find({ method: 'DELETE', path: objectPath(typeOf(kind, apiVersion), metadata) });
}

/**
 * A fresh namespace on a cluster that other tests share. An operator watches it, and every other namespace that
 * objects were applied to before it started.
 */
export async function kubernetesSite(folder: string, cluster: ClusterAccess): Promise<KubernetesSite> {
  const admin = await connectAdmin(cluster);
  const namespace = `test-${randomBytes(4).toString('hex')}`;
  const namespaces: string[] = [];
  const grants: any[] = [];
  async function adopt(names: string[]) {
    const added = [...new Set(names)].filter((name) => !namespaces.includes(name));
    if (added.length === 0) return;
    namespaces.push(...added);
    await Promise.all(added.map((name) => admin.put({ kind: 'Namespace', metadata: { name } })));
    grants.push(...(await installAccount(admin, namespace, namespaces)));
  }

  await adopt([namespace]);
  const account = { namespace, name: grants[0].metadata.name };
  // The chart grants this only to an operator that watches the whole cluster, which would disturb other tests.
  const rules = [{ apiGroups: [''], resources: ['namespaces'], verbs: ['list', 'watch'] }];
  grants.push(...(await grant(admin, account, { name: `${namespace}-namespaces`, rules })));
  const tokenFile = join(folder, 'token');
  writeFileSync(tokenFile, await admin.token(namespace, account.name));
  const kubeconfig = admin.writeKubeconfig(join(folder, 'kubeconfig'), { tokenFile }, { namespace });

  return {
    admin,
    namespace,
    kubeconfig,
    tokenFile,
    get runArguments() {
      return [`--kubeconfig=${kubeconfig}`, `--operator-namespace=${namespace}`, `--watch-namespaces=${namespaces}`];
    },
    commandArguments: [
      `--kubeconfig=${admin.writeKubeconfig(join(folder, 'admin'), admin.context.user, { namespace })}`,
      `--state=${join(folder, 'state')}`,
    ],
    async apply(objects) {
      await adopt(objects.map(({ metadata }) => metadata.namespace ?? namespace));
      const items = objects.map((object) =>
        typeOf(object.kind).clusterScoped
          ? object
          : { ...object, metadata: { ...object.metadata, namespace: object.metadata.namespace ?? namespace } },
      );
      await admin.kubectl(['apply', '-f', '-'], items.map((item) => JSON.stringify(item)).join('\n'));
    },
    async remove(kind, name, from = namespace) {
      await admin.kubectl(['delete', kind, name, `--namespace=${from}`, '--wait=false']);
    },
    get: (kind, name, from = namespace) => admin.get(kind, name, from),
    async close() {
      if (process.env.BELFRY_TEST_KUBECONFIG) await sweep(admin, namespaces, grants);
      await admin.close();
    },
  };
}
