import { CONFIG_MAP, SECRET, type ObjectKey, type RawObject, type ResourceType } from '../../api/resource.ts';
import { Semaphore } from '../../base/async.ts';
import { sleep, type Clock } from '../../base/clock.ts';
import { messageOf } from '../../base/errors.ts';
import type { Logger } from '../../base/log.ts';
import type { Store } from '../../store/schema.ts';
import type { Cluster, KeyedData, OwnedObject, WatchHandler } from '../cluster.ts';
import { hasValidSpec } from './admission.ts';
import { Poller } from './poller.ts';
import { deleteRecord, isStored, readRecords, writeRecord, type ObjectRecord } from './records.ts';
import { markDeleted, revise, withMetadata } from './revise.ts';
import { formatFileProblem, idOf, type Snapshot } from './snapshot.ts';

const POLL_MS = 250;

export interface DirectoryOptions {
  paths: readonly string[];
  defaultNamespace: string;
  store: Store;
  clock: Clock;
  log: Logger;
}

/** Gives the next form of a record: itself for no change, or undefined to delete it. */
type Change = (current: ObjectRecord | undefined) => ObjectRecord | undefined;

/** Manifests in files, with their status in the database. A file that turns bad leaves its last good objects running. */
export class DirectoryCluster implements Cluster {
  readonly #options: DirectoryOptions;
  readonly #poller: Poller;
  readonly #records = new Map<string, ObjectRecord>();
  readonly #watchers = new Set<{ kind: string; handler: WatchHandler }>();
  readonly #locks = new Map<string, Semaphore>();
  readonly #closing = new AbortController();
  #following: Promise<void> | undefined;
  #version = 0;
  #loggedProblems = new Set<string>();

  private constructor(options: DirectoryOptions) {
    this.#options = options;
    this.#poller = new Poller(options.paths, options.defaultNamespace);
  }

  /** Fails if a path cannot be read at all. */
  static async open(options: DirectoryOptions): Promise<DirectoryCluster> {
    const cluster = new DirectoryCluster(options);
    for (const record of await readRecords(options.store.db)) {
      cluster.#records.set(idOf(record.object.kind, record.object.metadata), record);
      cluster.#version = Math.max(cluster.#version, Number(record.object.metadata.resourceVersion));
    }
    await cluster.#refresh();
    cluster.#following = cluster.#follow();
    return cluster;
  }

  watch({ kind }: ResourceType, handler: WatchHandler, signal: AbortSignal): Promise<void> {
    for (const { object } of this.#records.values()) if (object.kind === kind) handler.onChange(object);
    const watcher = { kind, handler };
    this.#watchers.add(watcher);
    signal.addEventListener('abort', () => this.#watchers.delete(watcher));
    return Promise.resolve();
  }

  writeStatus({ kind }: ResourceType, { metadata }: RawObject, status: object): Promise<RawObject | undefined> {
    // Through JSON, so that it reads the same before and after a restart.
    const stored: unknown = JSON.parse(JSON.stringify(status));
    return this.#change(
      idOf(kind, metadata),
      (record) => record && { ...record, object: { ...record.object, status: stored } },
    );
  }

  setFinalizers({ kind }: ResourceType, { metadata }: RawObject, finalizers: string[]): Promise<RawObject | undefined> {
    return this.#change(idOf(kind, metadata), (record) =>
      !record || (record.object.metadata.deletionTimestamp && finalizers.length === 0)
        ? undefined
        : withMetadata(record, { finalizers }),
    );
  }

  readSecret(key: ObjectKey): Promise<KeyedData | undefined> {
    return Promise.resolve(this.#records.get(idOf(SECRET.kind, key))?.data);
  }

  readConfigMap(key: ObjectKey): Promise<KeyedData | undefined> {
    return Promise.resolve(this.#records.get(idOf(CONFIG_MAP.kind, key))?.data);
  }

  emit(): void {
    // The runtime has logged it, and there is nowhere else to put it.
  }

  async apply({ apiVersion, kind }: ResourceType, { metadata, spec }: OwnedObject): Promise<void> {
    const object = { apiVersion, kind, metadata: { ...metadata, uid: '', resourceVersion: '' }, spec };
    await this.#change(idOf(kind, metadata), (record) =>
      record?.file ? record : revise(record, { object, file: '' }, this.#options.clock.now()),
    );
  }

  async remove({ kind }: ResourceType, key: ObjectKey): Promise<void> {
    await this.#change(idOf(kind, key), (record) => record && markDeleted(record, this.#options.clock.now()));
  }

  problem(): undefined {
    return undefined;
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#following;
  }

  async #follow(): Promise<void> {
    const { signal } = this.#closing;
    for (;;) {
      await sleep(this.#options.clock, POLL_MS, signal);
      if (signal.aborted) return;
      await this.#refresh().catch((error: unknown) => {
        this.#poller.invalidate();
        this.#logProblems([messageOf(error)]);
      });
    }
  }

  async #refresh(): Promise<void> {
    const snapshot = await this.#poller.poll();
    if (snapshot) await this.#adopt(snapshot);

    const { store } = this.#options;
    for (const request of await store.db.selectFrom('directory_annotations').selectAll().orderBy('id').execute()) {
      const added = JSON.parse(request.annotations) as Record<string, string>;
      await this.#change(
        idOf(request.kind, request),
        (record) =>
          record && withMetadata(record, { annotations: { ...record.object.metadata.annotations, ...added } }),
      );
      await store.transaction((transaction) =>
        transaction.deleteFrom('directory_annotations').where('id', '=', request.id).execute(),
      );
    }
  }

  async #adopt(snapshot: Snapshot): Promise<void> {
    const now = this.#options.clock.now();
    this.#logProblems(snapshot.problems.map(formatFileProblem));
    // An invalid object with no good past is let in, so that its status says what is wrong.
    await Promise.all(
      [...snapshot.manifests].map(([id, manifest]) =>
        this.#change(id, (record) =>
          manifest.problems.length > 0 && record && hasValidSpec(record.object)
            ? record
            : revise(record, manifest, now),
        ),
      ),
    );

    const declaredUids = new Set(
      [...snapshot.manifests.keys()].map((id) => this.#records.get(id)?.object.metadata.uid),
    );
    const isKept = (id: string, { file, object }: ObjectRecord): boolean =>
      file
        ? snapshot.manifests.has(id) || snapshot.damagedFiles.has(file)
        : (object.metadata.ownerReferences ?? []).some(({ uid }) => declaredUids.has(uid));
    await Promise.all(
      [...this.#records]
        .filter(([id, record]) => !isKept(id, record))
        .map(([id]) => this.#change(id, (record) => record && markDeleted(record, now))),
    );
  }

  #logProblems(problems: readonly string[]): void {
    for (const problem of problems) {
      if (!this.#loggedProblems.has(problem))
        this.#options.log.error({ problem }, 'bad manifest; its last good form, if any, stays in force');
    }
    this.#loggedProblems = new Set(problems);
  }

  /** Changes to one object take turns, and each is stored before anyone sees it. */
  #change(id: string, change: Change): Promise<RawObject | undefined> {
    const lock = this.#locks.get(id) ?? new Semaphore(1);
    this.#locks.set(id, lock);
    return lock.run(async () => {
      const current = this.#records.get(id);
      const changed = change(current);
      if (changed === current) return current?.object;
      if (changed) return this.#put(id, withMetadata(changed, { resourceVersion: String(++this.#version) }));
      if (current) await this.#drop(id, current);
      return undefined;
    });
  }

  async #put(id: string, record: ObjectRecord): Promise<RawObject> {
    if (isStored(record)) await this.#options.store.transaction((transaction) => writeRecord(transaction, record));
    this.#records.set(id, record);
    for (const { kind, handler } of this.#watchers) if (kind === record.object.kind) handler.onChange(record.object);
    return record.object;
  }

  async #drop(id: string, record: ObjectRecord): Promise<void> {
    if (isStored(record)) await this.#options.store.transaction((transaction) => deleteRecord(transaction, record));
    this.#records.delete(id);
    for (const { kind, handler } of this.#watchers)
      if (kind === record.object.kind) handler.onDelete(record.object.metadata);
  }
}
