import { keyOf, type ObjectKey, type RawObject, type ResourceType } from '../../api/resource.ts';
import { formatProblem } from '../../base/errors.ts';
import type { KeyedData } from '../cluster.ts';
import { listManifests, readManifests } from './files.ts';
import { locate, type FileProblem, type LocatedManifest, type ParsedFile } from './manifest.ts';

export function idOf(kind: string, key: ObjectKey): string {
  return `${kind}/${keyOf(key)}`;
}

export function formatFileProblem(problem: FileProblem): string {
  return `${problem.file}:${problem.line}: ${problem.object ? `${problem.object}: ` : ''}${formatProblem(problem)}`;
}

/** What a set of files declares at one moment. Offline commands follow references through it. */
export class Snapshot {
  readonly manifests = new Map<string, LocatedManifest>();
  readonly problems: FileProblem[] = [];
  /** Files that could not be read whole, so that what is missing from them may not have been removed. */
  readonly damagedFiles = new Set<string>();

  constructor(files: Iterable<ParsedFile>) {
    for (const { manifests, problems } of files) {
      for (const problem of problems) {
        this.problems.push(problem);
        this.damagedFiles.add(problem.file);
      }
      for (const manifest of manifests) this.#add(manifest);
    }
  }

  static async read(paths: readonly string[], defaultNamespace = 'default'): Promise<Snapshot> {
    const files: ParsedFile[] = [];
    for (const file of (await listManifests(paths)).keys()) files.push(await readManifests(file, defaultNamespace));
    return new Snapshot(files);
  }

  get(type: ResourceType, key: ObjectKey): RawObject | undefined {
    return this.manifests.get(idOf(type.kind, key))?.object;
  }

  list(type: ResourceType, namespace?: string): RawObject[] {
    return [...this.manifests.values()]
      .map(({ object }) => object)
      .filter(({ kind, metadata }) => kind === type.kind && (namespace ?? metadata.namespace) === metadata.namespace);
  }

  readData(type: ResourceType, key: ObjectKey): Promise<KeyedData | undefined> {
    return Promise.resolve(this.manifests.get(idOf(type.kind, key))?.data);
  }

  #add(manifest: LocatedManifest): void {
    const id = idOf(manifest.object.kind, manifest.object.metadata);
    const first = this.manifests.get(id);
    const path = ['metadata', 'name'];
    const problems = first
      ? [{ path, message: `already declared at ${first.file}:${first.lineOf(path)}; rename or remove one` }]
      : manifest.problems;
    for (const problem of problems) this.problems.push(locate(manifest, problem));
    if (!first) this.manifests.set(id, manifest);
  }
}
