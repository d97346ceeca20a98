// The directory adapter's objects, as the database holds them.
import { API_VERSION, type RawObject } from '../../api/resource.ts';
import type { Database } from '../../store/schema.ts';
import type { KeyedData } from '../cluster.ts';

export interface ObjectRecord {
  object: RawObject;
  /** Empty for an object that the operator made. */
  file: string;
  /** The annotations that the file gave, as opposed to a command. */
  declared?: Record<string, string>;
  data?: KeyedData;
}

/** Only our own kinds are stored, which keeps credentials out of the database. */
export function isStored({ object }: ObjectRecord): boolean {
  return object.apiVersion === API_VERSION;
}

export async function readRecords(
  db: Database,
  where: { kind?: string; namespace?: string; name?: string } = {},
): Promise<ObjectRecord[]> {
  const rows = await db
    .selectFrom('directory_objects')
    .select(['file', 'object'])
    .where((filter) => filter.and(where))
    .orderBy('namespace')
    .orderBy('name')
    .execute();
  return rows.map(({ file, object }) => ({
    file,
    ...(JSON.parse(object) as Pick<ObjectRecord, 'object' | 'declared'>),
  }));
}

export async function writeRecord(db: Database, { object, file, declared }: ObjectRecord): Promise<void> {
  const row = { file, object: JSON.stringify({ object, declared }) };
  await db
    .insertInto('directory_objects')
    .values({ kind: object.kind, namespace: object.metadata.namespace, name: object.metadata.name, ...row })
    .onConflict((conflict) => conflict.columns(['kind', 'namespace', 'name']).doUpdateSet(row))
    .execute();
}

export async function deleteRecord(db: Database, { object: { kind, metadata } }: ObjectRecord): Promise<void> {
  await db
    .deleteFrom('directory_objects')
    .where((filter) => filter.and({ kind, namespace: metadata.namespace, name: metadata.name }))
    .execute();
}
