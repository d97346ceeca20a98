// Finds and reads the files of a Poracle installation. Nothing is fetched.
import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { PermanentError } from '../../base/errors.ts';
import { readTextFile } from '../../base/files.ts';
import { isObject } from '../../base/json.ts';
import { parseJsonc } from '../../base/jsonc.ts';
import { parseConfig, type Config } from './config.ts';
import type { Findings, SourceFile } from './findings.ts';

export interface Sources {
  config: Config;
  templates: SourceFile[];
  fences: SourceFile[];
  fenceUrls: string[];
  /** DTS entries, partials, emoji and custom maps. */
  messages: SourceFile[];
  /** Poracle's record of what each rule has built. */
  cache?: SourceFile;
}

const KNOWN_NAMES = /^(config\.toml|(channelTemplate|dts|partials|emoji)\.json)$/i;
const MESSAGE_NAMES = /^(dts|emoji|(.*[._-])?partials)\.json$/i;
const OVERRIDES = 'overrides.json';
const DEFAULT_FENCES = 'geofences/geofence.json';

export async function isFile(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isFile() ?? false;
}

async function filesIn(folder: string, pattern: RegExp): Promise<string[]> {
  const names = (await readdir(folder).catch(() => [])).filter((name) => pattern.test(name) && !name.startsWith('.'));
  return names.sort().map((name) => join(folder, name));
}

async function expand(path: string): Promise<string[]> {
  if (!(await stat(path).catch(() => undefined))?.isDirectory()) return [path];
  for (const folder of [join(path, 'config'), path]) {
    const known = await filesIn(folder, KNOWN_NAMES);
    if (known.length === 0) continue;
    const more = await Promise.all(['dts', 'customMaps'].map((name) => filesIn(join(folder, name), /\.json$/i)));
    return [...known, ...more.flat()];
  }
  const loose = await filesIn(path, /\.(json|geojson|toml)$/i);
  if (loose.length > 0) return loose;
  throw new PermanentError('NothingToImport', "holds no Poracle files; name Poracle's config folder");
}

/** By content, since a file that is named on the command line may be called anything. */
function kindOf({ path, text }: SourceFile): 'templates' | 'fences' | 'messages' {
  const content = parseJsonc(text);
  const entries = [content].flat().filter(isObject);
  const has = (...keys: string[]): boolean =>
    entries.some((entry) => Object.keys(entry).some((key) => keys.includes(key.trim().toLowerCase())));
  if (basename(dirname(path)) === 'customMaps') return 'messages';
  if (has('definition') || /channeltemplate/i.test(basename(path))) return 'templates';
  if (has('template', 'templatefile', 'map') || MESSAGE_NAMES.test(basename(path))) return 'messages';
  if (has('features', 'geometry', 'path', 'multipath', 'data')) return 'fences';
  // Message files are copied as they are, so a file that may be a configuration must not pass for one.
  throw new PermanentError(
    'UnknownFile',
    'is not a file of channel templates, fences or messages; a custom map without a name belongs in customMaps/',
  );
}

const read = async (path: string): Promise<SourceFile> => ({ path, text: await readTextFile(path) });
const readIfThere = async (path: string): Promise<SourceFile | undefined> =>
  (await isFile(path)) ? read(path) : undefined;

async function addConfigured(sources: Sources, path: string, findings: Findings): Promise<void> {
  const folder = dirname(path);
  const overrides = await readIfThere(join(folder, OVERRIDES));
  if (overrides && (await findings.attempt(overrides.path, () => parseJsonc(overrides.text))) === undefined) return;
  sources.config = parseConfig(await readTextFile(path), overrides?.text);
  if (sources.config.autocreate.rules.length === 0) {
    findings.notes.push(`${path} has no [[autocreate.rules]], so no AutocreateRule was written.`);
    return;
  }
  sources.cache = await readIfThere(join(folder, '.cache', 'autocreate.json'));
  for (const beside of sources.templates.length === 0 ? await filesIn(folder, /^channelTemplate\.json$/i) : [])
    sources.templates.push(await read(beside));
  if (sources.fences.length > 0) return;
  const { paths } = sources.config.geofence;
  const places = paths.length > 0 ? paths : [DEFAULT_FENCES];
  const isUrl = (place: string): boolean => /^https?:/i.test(place);
  // All or none: with some of the fences missing, their channels would count as orphans.
  sources.fences = await Promise.all(
    places.filter((place) => !isUrl(place)).map((place) => read(resolve(folder, place))),
  );
  sources.fenceUrls = places.filter(isUrl);
}

/** Each path is Poracle's folder, its config folder, or one file. Fence files replace those that config.toml names. */
export async function readSources(paths: readonly string[], findings: Findings): Promise<Sources> {
  const sources: Sources = { config: parseConfig(), templates: [], fences: [], fenceUrls: [], messages: [] };
  const found = new Map<string, string>();
  for (const path of paths)
    for (const file of (await findings.attempt(path, () => expand(path))) ?? []) found.set(resolve(file), file);
  const configs = [...found.values()].filter((path) => /\.toml$/i.test(path));
  if (configs.length > 1)
    throw new PermanentError('TooManyConfigs', `import one configuration at a time, not ${configs.join(' and ')}`);

  for (const path of found.values()) {
    if (configs.includes(path) || basename(path) === OVERRIDES) continue;
    await findings.attempt(path, async () => {
      const file = await read(path);
      sources[kindOf(file)].push(file);
    });
  }
  for (const path of configs) await findings.attempt(path, () => addConfigured(sources, path, findings));
  return sources;
}
