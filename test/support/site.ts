import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAllDocuments, stringify } from 'yaml';
import { API_VERSION } from '../../src/api/resource.ts';
import { readRecords } from '../../src/cluster/directory/records.ts';
import { openStore } from '../../src/store/open.ts';

/** Where an end-to-end test's objects live: a folder, or a namespace of its own on a real API server. */
export interface Site {
  /** Where objects go that name no namespace. It is also the operator's own. */
  namespace: string;
  /** Points `belfry run` here. */
  runArguments: string[];
  /** Points the other commands here. */
  commandArguments: string[];
  apply(objects: any[]): Promise<void>;
  /** Does not wait for finalizers. */
  remove(kind: string, name: string, namespace?: string): Promise<void>;
  /** Undefined if there is no such object. */
  get(kind: string, name: string, namespace?: string): Promise<any>;
  close(): Promise<void>;
}

/** Takes YAML or objects, and fills in the apiVersion. */
export function manifestsOf(input: string | object | object[]): any[] {
  const objects =
    typeof input === 'string' ? parseAllDocuments(input).flatMap((document) => document.toJS() ?? []) : [input].flat();
  return objects.map((object) => ({
    apiVersion: ['Secret', 'ConfigMap', 'Namespace'].includes(object.kind) ? 'v1' : API_VERSION,
    ...object,
  }));
}

export function directorySite(folder: string, state: string): Site {
  mkdirSync(folder, { recursive: true });
  const fileOf = (kind: string, name: string, namespace = 'default') =>
    join(folder, `${namespace}.${kind}.${name}.yaml`);
  return {
    namespace: 'default',
    runArguments: ['-f', folder],
    commandArguments: ['--state', state],
    async apply(objects) {
      for (const object of objects) {
        writeFileSync(join(folder, '.next'), stringify(object));
        renameSync(join(folder, '.next'), fileOf(object.kind, object.metadata.name, object.metadata.namespace));
      }
    },
    remove: async (kind, name, namespace) => rmSync(fileOf(kind, name, namespace)),
    async get(kind, name, namespace = 'default') {
      // Opened each time, since tests delete the database.
      const store = await openStore({ state });
      try {
        return (await readRecords(store.db, { kind, namespace, name }))[0]?.object;
      } finally {
        await store.close();
      }
    },
    close: async () => {},
  };
}
