import type { KeyRef, ObjectRef } from '../api/fields.ts';
import { parseResource } from '../api/parse.ts';
import {
  CONFIG_MAP,
  SECRET,
  type Kind,
  type ObjectKey,
  type RawObject,
  type Resource,
  type ResourceType,
} from '../api/resource.ts';
import { decodeText } from '../base/decode.ts';
import { messageOf, PermanentError, TransientError } from '../base/errors.ts';
import type { KeyedData } from '../cluster/cluster.ts';

/** Not a stall: kubectl, Helm and Argo CD apply objects in any order, so it is usually about to exist. */
export class MissingReferenceError extends TransientError {
  constructor(message: string) {
    super('ReferenceNotFound', message);
  }
}

export interface ReferenceSource {
  get(type: ResourceType, key: ObjectKey): RawObject | undefined;
  list(type: ResourceType, namespace?: string): RawObject[];
  readData(type: ResourceType, key: ObjectKey): Promise<KeyedData | undefined>;
}

/** Told of each object that is read; without a key, of a whole type. */
export type ReadListener = (type: ResourceType, key?: ObjectKey) => void;

/**
 * Follows the references of one object, and cannot leave its namespace. In a reconcile, whatever is read through
 * here wakes the object when it changes, appears or goes. `field` names the reference in errors.
 */
export class References {
  readonly #source: ReferenceSource;
  readonly #namespace: string;
  readonly #onRead: ReadListener | undefined;

  constructor(source: ReferenceSource, namespace: string, onRead?: ReadListener) {
    this.#source = source;
    this.#namespace = namespace;
    this.#onRead = onRead;
  }

  resource<Spec, Status>(kind: Kind<Spec, Status>, ref: ObjectRef, field: string): Resource<Spec, Status> {
    const object = this.#source.get(kind, this.#keyFor(kind, ref));
    if (!object) throw this.#missing(kind, ref, field);
    try {
      return parseResource(kind, object);
    } catch (cause) {
      throw new PermanentError(
        'InvalidReference',
        `${field}: ${kind.kind} "${ref.name}" is invalid: ${messageOf(cause)}`,
        { cause },
      );
    }
  }

  /** Every object of a type in this namespace, or all of them for a type that has no namespace. */
  list(type: ResourceType): RawObject[] {
    this.#onRead?.(type);
    return this.#source.list(type, type.clusterScoped ? undefined : this.#namespace);
  }

  /** Trimmed, since `echo token > file` leaves a line break. */
  async secret(ref: KeyRef, field: string): Promise<string> {
    return (await this.#text(SECRET, ref, field)).trim();
  }

  configMap(ref: KeyRef, field: string): Promise<string> {
    return this.#text(CONFIG_MAP, ref, field);
  }

  /** Every key of a Secret or ConfigMap. */
  async data(type: ResourceType, ref: ObjectRef, field: string): Promise<KeyedData> {
    const data = await this.#source.readData(type, this.#keyFor(type, ref));
    if (!data) throw this.#missing(type, ref, field);
    return data;
  }

  async #text(type: ResourceType, ref: KeyRef, field: string): Promise<string> {
    const data = await this.data(type, ref, field);
    const bytes = Object.hasOwn(data, ref.key) ? data[ref.key] : undefined;
    const subject = `${field}: ${type.kind} "${ref.name}"`;
    if (!bytes)
      throw new MissingReferenceError(
        `${subject} has no key "${ref.key}"; add it, or name one of: ${Object.keys(data).join(', ')}`,
      );
    try {
      return decodeText(bytes);
    } catch (cause) {
      throw new PermanentError('InvalidReference', `${subject}, key "${ref.key}": ${messageOf(cause)}`, { cause });
    }
  }

  #keyFor(type: ResourceType, { name }: ObjectRef): ObjectKey {
    const key = { namespace: this.#namespace, name };
    this.#onRead?.(type, key);
    return key;
  }

  #missing(type: ResourceType, { name }: ObjectRef, field: string): Error {
    return new MissingReferenceError(
      `${field}: ${type.kind} "${name}" not found in namespace "${this.#namespace}"; create it or correct the name`,
    );
  }
}
