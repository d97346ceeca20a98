import { CONFIG_MAP, type ResourceType } from '../../api/resource.ts';

export interface ImportedObject {
  apiVersion: string;
  kind: string;
  metadata: { name: string; namespace?: string };
  spec?: unknown;
  data?: Record<string, string>;
}

/** Kubernetes allows 1 MiB, keys included. */
export const MAX_CONFIG_MAP_BYTES = 1_000_000;
const MAX_NAME_LENGTH = 60;

export function objectOf({ apiVersion, kind }: ResourceType, name: string, spec: unknown): ImportedObject {
  return { apiVersion, kind, metadata: { name }, spec };
}

export function configMapOf(name: string, data: Record<string, string>): ImportedObject {
  return { apiVersion: CONFIG_MAP.apiVersion, kind: CONFIG_MAP.kind, metadata: { name }, data };
}

export function sizeOf({ data = {} }: ImportedObject): number {
  return Buffer.byteLength(Object.entries(data).flat().join(''));
}

/** Poracle's name as one that Kubernetes takes and that is not yet in use: `newSection` becomes `newsection`. */
export function freeName(name: string, taken: readonly ImportedObject[]): string {
  const letters = name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const stem = (letters.slice(0, MAX_NAME_LENGTH).match(/[a-z0-9]+/g) ?? ['imported']).join('-');
  const used = new Set(taken.map(({ metadata }) => metadata.name));
  let free = stem;
  for (let number = 2; used.has(free); number++) free = `${stem}-${number}`;
  return free;
}
