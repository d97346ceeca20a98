import { parseAllDocuments } from 'yaml';
import { ROOT } from '../support/process.ts';
import type { Admin } from './admin.ts';

/**
 * Gives the operator a service account with exactly the rights that the chart grants, so that a missing verb fails a
 * test. Without `watchNamespaces` they hold in the whole cluster. Returns what was made, the account first.
 */
export async function installAccount(admin: Admin, namespace: string, watchNamespaces: string[] = []) {
  const rendered = await admin.helm([
    ...['template', 'belfry', `${ROOT}charts/belfry`, `--namespace=${namespace}`, '--set=crds.enabled=false'],
    // A database brings the rights to the Lease.
    ...['--set=database.existingSecret=database', `--set-json=watchNamespaces=${JSON.stringify(watchNamespaces)}`],
    ...['--show-only=templates/serviceaccount.yaml', '--show-only=templates/rbac.yaml'],
  ]);
  const objects = parseAllDocuments(rendered).flatMap((document) => document.toJS() ?? []);
  await Promise.all(objects.map(admin.put));
  return objects;
}

/** A role and its binding to a service account: in one namespace, or without one in all. Returns the two. */
export async function grant(
  admin: Admin,
  account: { namespace: string; name: string },
  { name, namespace, rules }: { name: string; namespace?: string; rules: object[] },
) {
  const kind = namespace ? 'Role' : 'ClusterRole';
  const common = { apiVersion: 'rbac.authorization.k8s.io/v1', metadata: { name, namespace } };
  const objects = [
    { ...common, kind, rules },
    {
      ...common,
      kind: `${kind}Binding`,
      roleRef: { apiGroup: 'rbac.authorization.k8s.io', kind, name },
      subjects: [{ kind: 'ServiceAccount', ...account }],
    },
  ];
  await Promise.all(objects.map(admin.put));
  return objects;
}
