import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** For `describe.skipIf`. Says loudly what is skipped and how to get it; in CI nothing may skip, so there it throws. */
export function lacks(found: unknown, what: string, howToGet: string) {
  if (found) return false;
  const message = `${what} is missing. ${howToGet}`;
  if (process.env.CI) throw new Error(message);
  process.stderr.write(`\n!!! SKIPPING TESTS: ${message}\n\n`);
  return true;
}

export function findProgram(name: string, ...moreFolders: string[]) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', ...moreFolders];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

export function lacksProgram(name: string, debianPackage = name) {
  return lacks(findProgram(name), name, `Install it with: apt-get install ${debianPackage}`);
}

/** Real files from other projects, which are not ours to ship. */
export function sample(...path: string[]) {
  return join(process.env.BELFRY_SAMPLES ?? '', ...path);
}

/** `BELFRY_SAMPLES=none` skips their suites even in CI, for a fork that has no copy. */
export function lacksSamples() {
  if (process.env.BELFRY_SAMPLES === 'none') return true;
  return lacks(
    process.env.BELFRY_SAMPLES,
    'The folder of outside samples',
    'Name it in BELFRY_SAMPLES; see CONTRIBUTING.md.',
  );
}
