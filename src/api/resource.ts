import type { z } from 'zod';

export const GROUP = 'belfry.dev';
export const API_VERSION = `${GROUP}/v1alpha1`;
export const FINALIZER = `${GROUP}/finalizer`;
export const RECONCILE_ANNOTATION = `${GROUP}/reconcile`;
export const SHARD_LABEL = `${GROUP}/shard`;

export interface ObjectKey {
  /** Empty for an object outside any namespace. */
  namespace: string;
  name: string;
}

export interface OwnerReference {
  apiVersion: string;
  kind: string;
  name: string;
  uid: string;
  controller?: boolean;
}

export interface Metadata extends ObjectKey {
  uid: string;
  resourceVersion: string;
  generation?: number;
  creationTimestamp?: string;
  deletionTimestamp?: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  finalizers?: string[];
  ownerReferences?: OwnerReference[];
}

/** An object as the cluster holds it. Nothing but its metadata has been checked. */
export interface RawObject {
  apiVersion: string;
  kind: string;
  metadata: Metadata;
  spec?: unknown;
  status?: unknown;
}

export interface Condition {
  type: string;
  status: 'True' | 'False' | 'Unknown';
  reason: string;
  message: string;
  observedGeneration?: number;
  lastTransitionTime: string;
}

/** The part of every status that the lifecycle writes. */
export interface CommonStatus {
  observedGeneration?: number;
  lastHandledReconcileAt?: string;
  conditions?: Condition[];
}

/** One of our objects with its spec parsed and defaults filled in. */
export interface Resource<Spec = unknown, Status = object> extends RawObject {
  spec: Spec;
  status: Partial<Status> & CommonStatus;
}

/** What a `Cluster` needs to know to watch a type. */
export interface ResourceType {
  apiVersion: string;
  kind: string;
  plural: string;
  clusterScoped?: boolean;
  /** Only names and versions are watched, never contents. */
  metadataOnly?: boolean;
  /** The cluster may not serve it, or not let us read it; it then counts as empty. */
  optional?: boolean;
  /** Split among Deployments by the shard label. */
  sharded?: boolean;
}

export interface PrinterColumn {
  name: string;
  type: 'string' | 'integer' | 'boolean' | 'date';
  jsonPath: string;
  /** 1 shows the column only with `-o wide`. */
  priority?: 1;
}

export interface Kind<Spec = unknown, Status = object> extends ResourceType {
  description: string;
  shortNames?: string[];
  spec: z.ZodType<Spec>;
  /** The kind's own status fields, without the common ones. */
  status: z.ZodType<Status>;
  /** Shown between Ready and Status. */
  columns: PrinterColumn[];
}

export type ResourceOf<K> = K extends Kind<infer Spec, infer Status> ? Resource<Spec, Status> : never;

export function defineKind<Spec, Status extends object>(
  kind: Omit<Kind<Spec, Status>, 'apiVersion'>,
): Kind<Spec, Status> {
  return { apiVersion: API_VERSION, ...kind };
}

export const SECRET: ResourceType = { apiVersion: 'v1', kind: 'Secret', plural: 'secrets', metadataOnly: true };
export const CONFIG_MAP: ResourceType = {
  apiVersion: 'v1',
  kind: 'ConfigMap',
  plural: 'configmaps',
  metadataOnly: true,
};
export const NAMESPACE: ResourceType = {
  apiVersion: 'v1',
  kind: 'Namespace',
  plural: 'namespaces',
  clusterScoped: true,
  optional: true,
};

export function keyOf({ namespace, name }: ObjectKey): string {
  return `${namespace}/${name}`;
}

export function splitKey(key: string): ObjectKey {
  const slash = key.indexOf('/');
  return { namespace: key.slice(0, slash), name: key.slice(slash + 1) };
}
