// How an AutocreateRule tells the alert router what it built.
import type { Position } from '../api/event.ts';
import type { ObjectKey } from '../api/resource.ts';
import { digest } from '../base/json.ts';
import type { Database } from './schema.ts';

/** A channel or thread that can receive alerts. */
export interface Target {
  /** The id of the channel or thread. */
  channelId: string;
  /** Set for a thread. */
  parentId?: string;
  /** Set when it is reached by webhook. The token is a credential, so it is asked of Discord and never stored. */
  webhookId?: string;
  name: string;
  item: string;
  /** With placeholders filled in. */
  commands: string[];
  /** Where `d<metres>` is measured from. */
  position?: Position;
}

export interface Fence {
  name: string;
  /** GeoJSON MultiPolygon coordinates: polygons of rings of [longitude, latitude], the outer ring first. */
  polygons: [number, number][][][];
}

export interface TargetSet {
  guild: string;
  targets: Target[];
  fences: Fence[];
}

export async function writeTargetSet(db: Database, { namespace, name }: ObjectKey, set: TargetSet): Promise<void> {
  const content = JSON.stringify(set);
  const row = { revision: digest(content), content };
  await db
    .insertInto('target_sets')
    .values({ namespace, name, ...row })
    .onConflict((conflict) =>
      conflict.columns(['namespace', 'name']).doUpdateSet(row).where('target_sets.revision', '!=', row.revision),
    )
    .execute();
}

/** Undefined until the rule has synced once with this database, which is not the same as having no targets. */
export async function readTargetSet(db: Database, { namespace, name }: ObjectKey): Promise<TargetSet | undefined> {
  const row = await db
    .selectFrom('target_sets')
    .select('content')
    .where('namespace', '=', namespace)
    .where('name', '=', name)
    .executeTakeFirst();
  return row && (JSON.parse(row.content) as TargetSet);
}

/** Cheap enough to poll. */
export function readTargetRevisions(db: Database): Promise<(ObjectKey & { revision: string })[]> {
  return db.selectFrom('target_sets').select(['namespace', 'name', 'revision']).execute();
}

export async function deleteTargetSet(db: Database, { namespace, name }: ObjectKey): Promise<void> {
  await db.deleteFrom('target_sets').where('namespace', '=', namespace).where('name', '=', name).execute();
}
