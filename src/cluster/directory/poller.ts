import { listManifests, readManifests, type Listing } from './files.ts';
import type { ParsedFile } from './manifest.ts';
import { Snapshot } from './snapshot.ts';

/** Follows files by their stamps. Unlike fs.watch, that works on network mounts and with swapped symbolic links. */
export class Poller {
  readonly #paths: readonly string[];
  readonly #defaultNamespace: string;
  #files = new Map<string, { stamp: string; parsed: ParsedFile }>();
  #seen: string | undefined;
  #loaded: string | undefined;

  constructor(paths: readonly string[], defaultNamespace: string) {
    this.#paths = paths;
    this.#defaultNamespace = defaultNamespace;
  }

  /** A new snapshot once the files have changed and then held still for a poll, so that a half-saved file is not read. */
  async poll(): Promise<Snapshot | undefined> {
    const listing = await listManifests(this.#paths);
    const stamps = JSON.stringify([...listing]);
    const isSettled = this.#seen === undefined || this.#seen === stamps;
    this.#seen = stamps;
    if (!isSettled || stamps === this.#loaded) return undefined;
    this.#loaded = stamps;
    return this.#load(listing);
  }

  /** Makes the next poll give a snapshot, changed or not. */
  invalidate(): void {
    this.#loaded = undefined;
  }

  async #load(listing: Listing): Promise<Snapshot> {
    const files = new Map<string, { stamp: string; parsed: ParsedFile }>();
    for (const [file, stamp] of listing) {
      const known = this.#files.get(file);
      files.set(
        file,
        known?.stamp === stamp ? known : { stamp, parsed: await readManifests(file, this.#defaultNamespace) },
      );
    }
    this.#files = files;
    return new Snapshot([...files.values()].map(({ parsed }) => parsed));
  }
}
