// Whoever makes a request, and what they may see. Routes reach the catalog's lists only through here.
import { GROUP, type Kind, type ObjectKey, type RawObject, type ResourceType } from '../../api/resource.ts';
import { Semaphore } from '../../base/async.ts';
import type { AccessRequest } from '../../cluster/kubernetes/access.ts';
import type { Catalog } from '../../runtime/catalog.ts';
import { Refusal } from './refusal.ts';

const MAX_REVIEWS_AT_ONCE = 8;

type Verb = 'get' | 'list';
type Authorizer = (request: AccessRequest) => Promise<boolean>;

export class Caller {
  /** Unset with `run -f`, which knows no users. */
  readonly user: string | undefined;
  readonly #catalog: Catalog;
  readonly #isAllowed: Authorizer;
  readonly #reviews = new Semaphore(MAX_REVIEWS_AT_ONCE);

  constructor(catalog: Catalog, user?: string, isAllowed: Authorizer = () => Promise.resolve(true)) {
    this.user = user;
    this.#catalog = catalog;
    this.#isAllowed = isAllowed;
  }

  /** Without a namespace, the question is about all of them. */
  may(verb: Verb, type: ResourceType, { namespace, name }: Partial<ObjectKey>): Promise<boolean> {
    const group = type.apiVersion.startsWith(GROUP) ? GROUP : '';
    return this.#reviews.run(() => this.#isAllowed({ verb, group, resource: type.plural, namespace, name }));
  }

  async require(verb: Verb, type: ResourceType, key: { namespace: string; name?: string }): Promise<void> {
    if (!(await this.may(verb, type, key))) throw this.#refusal(verb, type, key.namespace);
  }

  async mayListAll(kinds: readonly Kind[], namespace?: string): Promise<boolean> {
    return (await Promise.all(kinds.map((kind) => this.may('list', kind, { namespace })))).every(Boolean);
  }

  /** The objects of those kinds that the caller may list. Refuses a namespace in which that is none of the kinds. */
  async list(kinds: readonly Kind[], namespace?: string): Promise<RawObject[]> {
    const lists = await Promise.all(kinds.map((kind) => this.#list(kind, namespace)));
    if (namespace !== undefined && kinds[0] && lists.every((list) => !list))
      throw this.#refusal('list', kinds[0], namespace);
    return lists.flatMap((list) => list ?? []);
  }

  /** The namespace asked for, or else those that hold any of the kinds, if the caller may list all the kinds there. */
  async namespaces(kinds: readonly Kind[], namespace?: string): Promise<string[]> {
    if (namespace !== undefined) {
      for (const kind of kinds) await this.require('list', kind, { namespace });
      return [namespace];
    }
    const candidates = namespacesOf(kinds.flatMap((kind) => this.#catalog.list(kind)));
    if (await this.mayListAll(kinds)) return candidates;
    const verdicts = await Promise.all(candidates.map((candidate) => this.mayListAll(kinds, candidate)));
    return candidates.filter((_, index) => verdicts[index]);
  }

  async #list(kind: Kind, namespace: string | undefined): Promise<RawObject[] | undefined> {
    if (await this.may('list', kind, { namespace })) return this.#catalog.list(kind, namespace);
    if (namespace !== undefined) return undefined;
    const allowed = new Set(await this.namespaces([kind]));
    return this.#catalog.list(kind).filter(({ metadata }) => allowed.has(metadata.namespace));
  }

  #refusal(verb: Verb, { plural }: ResourceType, namespace: string): Refusal {
    const who = this.user ?? 'this token';
    return new Refusal(403, `${who} may not ${verb} ${plural} in namespace "${namespace}"; bind a role that allows it`);
  }
}

export function namespacesOf(objects: readonly RawObject[]): string[] {
  return [...new Set(objects.map(({ metadata }) => metadata.namespace))].sort();
}
