// What a route is made of. One definition parses the request, types the reply and documents both.
import { z } from 'zod';
import type { BelfryEvent, ModuleName } from '../../api/event.ts';
import { objectName } from '../../api/fields.ts';
import { keyOf, type Kind, type ObjectKey, type RawObject } from '../../api/resource.ts';
import type { AutocreateService } from '../../autocreate/service.ts';
import type { SummaryBuffer } from '../../alerts/summaries/buffers.ts';
import { rfc3339, type Clock } from '../../base/clock.ts';
import type { Log } from '../../monitors/ct/logs/list.ts';
import type { Catalog } from '../../runtime/catalog.ts';
import type { References } from '../../runtime/references.ts';
import type { Store } from '../../store/schema.ts';
import type { Caller } from './caller.ts';
import { Refusal } from './refusal.ts';

export const MAX_PAGE_SIZE = 200;

export interface ApiServices {
  catalog: Catalog;
  store: Store;
  clock: Clock;
  operatorNamespace: string;
  organization: string;
  autocreate: AutocreateService;
  referencesIn(namespace: string): References;
  recentEvents(namespace: string, module: ModuleName): Promise<BelfryEvent[]>;
  buffers(namespace: string): Promise<SummaryBuffer[]>;
  ctLogs(): Promise<Log[]>;
}

export interface Route<Input extends z.ZodObject = z.ZodObject, Reply extends z.ZodType = z.ZodType> {
  /** The OpenAPI operation id. */
  id: string;
  method: 'GET' | 'POST';
  /** With `{name}` for each parameter. */
  path: string;
  summary: string;
  /** The RBAC rights that it takes, in words. */
  needs: string;
  /** The parameters of the path, and those of the query or the fields of the body. */
  input: Input;
  reply: Reply;
  handle(input: z.output<Input>, caller: Caller): Promise<z.output<Reply>> | z.output<Reply>;
}

export function route<Input extends z.ZodObject, Reply extends z.ZodType>(definition: Route<Input, Reply>): Route {
  return definition;
}

export const ANY_LOGIN = 'any valid token';

export const objectKey = { namespace: objectName, name: objectName };
export const scope = {
  namespace: objectName.optional().describe('Unless set, every namespace in which the caller has the rights.'),
};

export function wholeNumber(most: number): z.ZodCoercedNumber {
  const error = `must be a whole number from 1 to ${most}`;
  return z.coerce.number({ error }).int({ error }).min(1, { error }).max(most, { error });
}

export const paging = {
  page: wholeNumber(1_000_000).default(1),
  page_size: wholeNumber(MAX_PAGE_SIZE).default(20),
};

interface Paging {
  page: number;
  page_size: number;
}

export function windowOf({ page, page_size }: Paging): { offset: number; limit: number } {
  return { offset: (page - 1) * page_size, limit: page_size };
}

export function pageOf<T>(all: readonly T[], { page, page_size }: Paging): [T[], Paging & { total: number }] {
  return [all.slice((page - 1) * page_size, page * page_size), { total: all.length, page, page_size }];
}

export function timeOf(timeMs: number | undefined): string | undefined {
  // A producer's deadline can lie beyond what a date can hold.
  return timeMs === undefined || Number.isNaN(new Date(timeMs).getTime()) ? undefined : rfc3339(timeMs);
}

/** The right is checked first, so that a 404 tells a stranger nothing. */
export async function findObject(catalog: Catalog, caller: Caller, kind: Kind, key: ObjectKey): Promise<RawObject> {
  await caller.require('get', kind, key);
  const object = catalog.get(kind, key);
  if (!object) throw new Refusal(404, `there is no ${kind.kind} ${keyOf(key)}`);
  return object;
}
