import type { Store } from '../../store/schema.ts';
import type { ClusterClient } from '../cluster.ts';
import { readRecords } from './records.ts';

/** Reaches an operator that runs with `-f` through its database. Closing the client closes the store. */
export function directoryClient(store: Store): ClusterClient {
  return {
    defaultNamespace: undefined,
    list: async ({ kind }, namespace) =>
      (await readRecords(store.db, namespace ? { kind, namespace } : { kind })).map(({ object }) => object),
    get: async ({ kind }, { namespace, name }) => (await readRecords(store.db, { kind, namespace, name }))[0]?.object,
    async annotate({ kind }, { namespace, name }, annotations) {
      await store.transaction((transaction) =>
        transaction
          .insertInto('directory_annotations')
          .values({ kind, namespace, name, annotations: JSON.stringify(annotations) })
          .execute(),
      );
    },
    close: () => store.close(),
  };
}
