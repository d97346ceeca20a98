// The issuances of each CtMonitor: both the queue of those to report and the memory that reports each one once.
import type { Expression, ExpressionBuilder, SqlBool } from 'kysely';
import { keyOf, type ObjectKey } from '../api/resource.ts';
import type { Database, Tables } from './schema.ts';

export const MAX_WAITING_ISSUANCES = 10_000;
export const MAX_KNOWN_ISSUANCES = 10_000;

const BASELINE = 0;

export type IssuanceOwner = ObjectKey & { scope: string };

export interface NewIssuance<Detail = unknown> {
  owner: IssuanceOwner;
  key: string;
  foundAt: number;
  notBefore: number;
  notAfter: number;
  /** Those that the monitor watches. */
  names: string[];
  detail: Detail;
  isBaseline?: boolean;
}

export interface KnownIssuance extends Omit<NewIssuance, 'owner' | 'detail'> {
  id: number;
  look: number | null;
  caa: string | null;
}

function ownedBy(owner: ObjectKey): (where: ExpressionBuilder<Tables, 'ct_issuances'>) => Expression<SqlBool> {
  return (where) => where.and({ namespace: owner.namespace, name: owner.name });
}

async function countWaiting(db: Database, monitor: ObjectKey): Promise<number> {
  const { count } = await db
    .selectFrom('ct_issuances')
    .select((select) => select.fn.countAll<number>().as('count'))
    .where('look', 'is', null)
    .where(ownedBy(monitor))
    .executeTakeFirstOrThrow();
  return count;
}

/** Skips those that are known. Returns how many were dropped because their monitor has too many waiting. */
export async function addIssuances(db: Database, issuances: readonly NewIssuance[]): Promise<number> {
  const waiting = new Map<string, number>();
  let dropped = 0;
  for (const { owner, key, foundAt, notBefore, notAfter, names, detail, isBaseline } of issuances) {
    const count = waiting.get(keyOf(owner)) ?? (await countWaiting(db, owner));
    waiting.set(keyOf(owner), isBaseline ? count : count + 1);
    if (count >= MAX_WAITING_ISSUANCES) {
      dropped++;
      continue;
    }
    await db
      .insertInto('ct_issuances')
      .values({
        ...{ namespace: owner.namespace, name: owner.name, scope: owner.scope, key },
        ...{ found_at: foundAt, not_before: notBefore, not_after: notAfter, look: isBaseline ? BASELINE : null },
        ...{ names: JSON.stringify(names), detail: JSON.stringify(detail) },
      })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }
  return dropped;
}

/** In the order in which they were stored. */
export async function listIssuances(db: Database, owner: IssuanceOwner): Promise<KnownIssuance[]> {
  const rows = await db
    .selectFrom('ct_issuances')
    .select(['id', 'key', 'look', 'caa', 'names'])
    .select(['found_at as foundAt', 'not_before as notBefore', 'not_after as notAfter'])
    .where(ownedBy(owner))
    .where('scope', '=', owner.scope)
    .orderBy('id')
    .execute();
  return rows.map((row) => ({ ...row, names: JSON.parse(row.names) as string[], isBaseline: row.look === BASELINE }));
}

export async function readIssuanceDetail(db: Database, id: number): Promise<unknown> {
  const row = await db.selectFrom('ct_issuances').select('detail').where('id', '=', id).executeTakeFirstOrThrow();
  return JSON.parse(row.detail);
}

export async function markReported(db: Database, reported: readonly KnownIssuance[]): Promise<void> {
  for (const { id, look, caa } of reported)
    await db.updateTable('ct_issuances').set({ look, caa }).where('id', '=', id).execute();
}

/** Of those that are not waiting, drops the ones that expired and were found long ago, and the oldest past the limit. */
export async function pruneIssuances(
  db: Database,
  owner: IssuanceOwner,
  { now, foundBefore, lastLook }: { now: number; foundBefore: number; lastLook: number },
): Promise<void> {
  const remove = db.deleteFrom('ct_issuances').where(ownedBy(owner));
  await remove.where('scope', '!=', owner.scope).execute();
  const reported = remove.where('look', '<=', lastLook);
  await reported.where('not_after', '<', now).where('found_at', '<', foundBefore).execute();
  const newestFirst = db.selectFrom('ct_issuances').select('id').where(ownedBy(owner)).orderBy('id', 'desc');
  await reported.where('id', '<=', newestFirst.limit(1).offset(MAX_KNOWN_ISSUANCES)).execute();
}

/** Differs whenever an issuance has been added, even if commits came out of the order of their ids. */
export function issuancesVersion(db: Database, monitor: ObjectKey): Promise<object> {
  return db
    .selectFrom('ct_issuances')
    .select((select) => [select.fn.countAll().as('count'), select.fn.max('id').as('newest')])
    .where(ownedBy(monitor))
    .executeTakeFirstOrThrow();
}

export function monitorsWithIssuances(db: Database): Promise<ObjectKey[]> {
  return db.selectFrom('ct_issuances').select(['namespace', 'name']).distinct().execute();
}

export function waitingIssuances(db: Database): Promise<(ObjectKey & { count: number; newest: number })[]> {
  return db
    .selectFrom('ct_issuances')
    .select(['namespace', 'name'])
    .select((select) => [select.fn.countAll<number>().as('count'), select.fn.max('id').as('newest')])
    .where('look', 'is', null)
    .groupBy(['namespace', 'name'])
    .execute();
}

export async function deleteIssuances(db: Database, monitor: ObjectKey): Promise<void> {
  await db.deleteFrom('ct_issuances').where(ownedBy(monitor)).execute();
}
