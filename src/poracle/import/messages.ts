import { realpath } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { PermanentError } from '../../base/errors.ts';
import { readTextFile } from '../../base/files.ts';
import { redact } from '../../base/redact.ts';
import type { Findings, SourceFile } from './findings.ts';
import { configMapOf, type ImportedObject } from './objects.ts';
import { isFile } from './sources.ts';

const MAX_MESSAGE_FILES = 1000;
const MENTIONS = /@include +([^\n"\\]+)|"templateFile"\s*:\s*"([^"]+)"/gi;
const PRIVATE_FILES = /\.toml$|^(overrides|local|default)\.json$|^\./i;

function configFolderOf(path: string): string {
  const folder = dirname(path);
  return ['dts', 'customMaps'].includes(basename(folder)) ? dirname(folder) : folder;
}

/** DTS files are shared around, so one must not be able to pull any file on this machine into the output. */
async function findInclude(name: string, configFolder: string): Promise<string | undefined> {
  for (const path of [join(configFolder, 'dts', name), join(configFolder, name)]) {
    if (!(await isFile(path))) continue;
    const [real, root] = await Promise.all([realpath(path), realpath(configFolder)]);
    if (real.startsWith(root + sep) && !PRIVATE_FILES.test(basename(real))) return path;
    throw new PermanentError('BadInclude', `"${name}" is not a message file of the config folder; copy its text there`);
  }
  return undefined;
}

/** Poracle falls back to the partials that it ships. */
async function findPartials(configFolder: string): Promise<string | undefined> {
  for (const path of [join(configFolder, 'partials.json'), join(configFolder, '..', 'fallbacks', 'partials.json')])
    if (await isFile(path)) return path;
  return undefined;
}

/** The files as they are, with those that they include, as the keys of one ConfigMap. */
export async function importMessages(
  given: readonly SourceFile[],
  findings: Findings,
): Promise<ImportedObject | undefined> {
  const files = new Map<string, SourceFile & { configFolder: string }>();
  function add(file: SourceFile, configFolder: string): void {
    const key = basename(file.path).replace(/[^\w.-]/g, '_');
    const other = files.get(key);
    if (other && other.text !== file.text)
      findings.errors.push(`${file.path}: has the same name as ${other.path}; rename one`);
    else if (!other && files.size === MAX_MESSAGE_FILES)
      findings.errors.push(`${file.path}: is past the limit of ${MAX_MESSAGE_FILES} message files`);
    else if (!other) files.set(key, { ...file, configFolder });
  }
  for (const file of given) add(file, configFolderOf(file.path));

  // The loop also visits what it adds. An include that is not found is reported when the messages are checked.
  for (const { path, text, configFolder } of files.values()) {
    const follow = (find: () => Promise<string | undefined>): Promise<void> =>
      findings.attempt(path, async () => {
        const found = await find();
        if (found) add({ path: found, text: await readTextFile(found) }, configFolder);
      });
    for (const name of new Set([...text.matchAll(MENTIONS)].map(([, include, file]) => (include ?? file ?? '').trim())))
      await follow(() => findInclude(name, configFolder));
    if (/\{\{~?>/.test(text) && !files.has('partials.json')) await follow(() => findPartials(configFolder));
    if (redact(text) !== text) findings.notes.push(`${path} seems to hold a key in a URL. Look before you commit it.`);
  }
  if (files.size === 0) return undefined;
  return configMapOf('messages', Object.fromEntries([...files].map(([key, { text }]) => [key, text])));
}
