// Where objects live on the API server, and how they are trimmed on the way in.
import type { Metadata, ObjectKey, RawObject, ResourceType } from '../../api/resource.ts';
import type { KubernetesApi } from './api.ts';

const PAGE_SIZE = 500;
const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';

/** As it is sent. Items of a list may lack their kind. */
export interface WireObject {
  metadata: Omit<Metadata, 'namespace'> & { namespace?: string; managedFields?: unknown };
  spec?: unknown;
  status?: unknown;
}

export interface Collection {
  type: ResourceType;
  /** All of them if undefined. */
  namespace?: string;
  labelSelector?: string;
}

type Addressable = Pick<ResourceType, 'apiVersion' | 'plural' | 'clusterScoped'>;

export function collectionPath({ apiVersion, plural, clusterScoped }: Addressable, namespace?: string): string {
  const scope = namespace && !clusterScoped ? `/namespaces/${encodeURIComponent(namespace)}` : '';
  return `/${apiVersion.includes('/') ? 'apis' : 'api'}/${apiVersion}${scope}/${plural}`;
}

export function objectPath(type: Addressable, { namespace, name }: ObjectKey): string {
  return `${collectionPath(type, namespace)}/${encodeURIComponent(name)}`;
}

/** No fallback to whole objects is offered, so the contents of Secrets are never sent. */
export function acceptFor({ metadataOnly }: ResourceType, shape: 'List' | ''): string | undefined {
  return metadataOnly ? `application/json;as=PartialObjectMetadata${shape};g=meta.k8s.io;v=v1` : undefined;
}

/** Drops what is large and of no use. On a Secret, any tool's annotation may hold a copy of the contents. */
export function trim({ apiVersion, kind, metadataOnly }: ResourceType, object: WireObject): RawObject {
  const { managedFields, annotations, namespace = '', ...rest } = object.metadata;
  const metadata: Metadata = { namespace, ...rest };
  if (metadataOnly) return { apiVersion, kind, metadata };
  const kept = Object.entries(annotations ?? {}).filter(([name]) => name !== LAST_APPLIED);
  if (kept.length > 0) metadata.annotations = Object.fromEntries(kept);
  return { apiVersion, kind, metadata, spec: object.spec, status: object.status };
}

/** Hands over one consistent snapshot, a page at a time, and returns its version. */
export async function listEach(
  api: KubernetesApi,
  { type, namespace, labelSelector }: Collection,
  onObject: (object: RawObject) => void,
  signal?: AbortSignal,
): Promise<string> {
  for (let next: string | undefined; ;) {
    const page = await api.request<{
      metadata: { resourceVersion: string; continue?: string };
      items: WireObject[] | null;
    }>({
      path: collectionPath(type, namespace),
      query: { labelSelector, limit: String(PAGE_SIZE), continue: next },
      accept: acceptFor(type, 'List'),
      signal,
    });
    for (const item of page.items ?? []) onObject(trim(type, item));
    next = page.metadata.continue;
    if (!next) return page.metadata.resourceVersion;
  }
}
