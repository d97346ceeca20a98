import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, messageOf, PermanentError } from '../../base/errors.ts';
import { describeFileError, readTextFile } from '../../base/files.ts';
import { parseManifests, type ParsedFile } from './manifest.ts';

export const MAX_FILES = 20_000;
const MANIFEST_NAME = /\.(ya?ml|jsonc?)$/i;

/** Each file's path, with a stamp that changes when the file does. */
export type Listing = Map<string, string>;

async function walk(path: string, listing: Listing, visited: Set<string>, isNamed: boolean): Promise<void> {
  const entry = await stat(path);
  if (!entry.isDirectory()) {
    if (isNamed || (entry.isFile() && MANIFEST_NAME.test(path)))
      listing.set(path, `${entry.ino}:${entry.size}:${entry.mtimeMs}:${entry.ctimeMs}`);
    if (listing.size > MAX_FILES)
      throw new Error(`holds more than the limit of ${MAX_FILES} manifests; name a smaller folder`);
    return;
  }
  const real = await realpath(path);
  if (visited.has(real)) return;
  visited.add(real);
  // Hidden entries are editors' scratch files, version control, and the inner folders of a mounted ConfigMap.
  for (const name of (await readdir(path))
    .sort()
    .filter((child) => !child.startsWith('.') && child !== 'node_modules')) {
    await walk(join(path, name), listing, visited, false).catch((error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
    });
  }
}

/** The manifests at the paths, in a stable order. `-` is standard input. */
export async function listManifests(paths: readonly string[]): Promise<Listing> {
  const listing: Listing = new Map();
  const visited = new Set<string>();
  for (const path of paths) {
    try {
      if (path === '-') listing.set(path, '');
      else await walk(path, listing, visited, true);
    } catch (cause) {
      throw new PermanentError('UnreadableFile', `${path}: ${describeFileError(cause)}`, { cause });
    }
  }
  return listing;
}

export async function readManifests(file: string, defaultNamespace: string): Promise<ParsedFile> {
  try {
    return parseManifests(file, await readTextFile(file), defaultNamespace);
  } catch (error) {
    return {
      manifests: [],
      problems: [{ file, line: 1, path: [], message: messageOf(error).replace(`${file}: `, '') }],
    };
  }
}
