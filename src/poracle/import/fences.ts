import type { Item } from '../../autocreate/items/item.ts';
import { parseDocument } from '../../autocreate/items/document.ts';
import { PermanentError } from '../../base/errors.ts';
import { redact } from '../../base/redact.ts';
import type { Findings } from './findings.ts';
import { configMapOf, MAX_CONFIG_MAP_BYTES, sizeOf, type ImportedObject } from './objects.ts';
import type { Sources } from './sources.ts';

export interface Fences {
  /** An AutocreateRule's `source`. */
  source: object;
  configMap?: ImportedObject;
  /** Unknown for a URL. */
  names?: Set<string>;
}

const REFERENCE = { name: 'geofences', key: 'geofences.geojson' };

/** One fence to a line, so that a change to one is a short diff. */
function packed(items: readonly Item[], withShapes: boolean): ImportedObject {
  const features = items.map(({ variables: properties, polygons: coordinates }) => {
    const geometry = withShapes && coordinates.length > 0 ? { type: 'MultiPolygon', coordinates } : null;
    return JSON.stringify({ type: 'Feature', properties, geometry });
  });
  const text = `{"type":"FeatureCollection","features":[\n${features.join(',\n')}\n]}\n`;
  return configMapOf(REFERENCE.name, { [REFERENCE.key]: text });
}

function remote({ config, fences, fenceUrls }: Sources, url: string): Fences {
  const instead = 'download the fences, and name those files after the config folder';
  if (fences.length + fenceUrls.length > 1)
    throw new PermanentError('SeveralSources', `a rule has one source, but these are a URL and more; ${instead}`);
  if (redact(url) !== url)
    throw new PermanentError('CredentialInUrl', `the URL holds a credential, which a manifest must not; ${instead}`);
  return { source: { url, ...(config.geofence.koji.bearer_token && { tokenRef: { name: 'koji', key: 'token' } }) } };
}

/** Several files, in any of Poracle's formats, become one ConfigMap of GeoJSON. */
export async function importFences(sources: Sources, findings: Findings): Promise<Fences | undefined> {
  const [url] = sources.fenceUrls;
  if (url) return findings.attempt('geofence.paths', () => remote(sources, url));
  if (sources.fences.length === 0) return undefined;

  let items: Item[] = [];
  for (const { path, text } of sources.fences) {
    const listing = await findings.attempt(path, () => parseDocument(text));
    if (!listing) return undefined;
    items = items.concat(listing.items);
    for (const { item, reason } of listing.skipped)
      findings.errors.push(`${path}: ${item ? `${item}: ` : ''}${reason}`);
  }
  if (items.length === 0) {
    findings.errors.push(`${sources.fences.map(({ path }) => path).join(', ')}: found no fences`);
    return undefined;
  }
  const prefix = sources.config.geofence.default_name;
  if (prefix && prefix !== 'city' && items.some(({ name }) => /^city\d+$/.test(name)))
    findings.notes.push(
      `Fences without a name are now city1, city2…, not ${prefix}1. Name them to keep their channels.`,
    );

  let configMap = packed(items, true);
  if (sizeOf(configMap) > MAX_CONFIG_MAP_BYTES) {
    configMap = packed(items, false);
    findings.notes.push(
      'The fences are too large for a ConfigMap, so their shapes were left out. For Belfry to match events by position, serve the file and set source.url.',
    );
  }
  return { source: { configMapRef: REFERENCE }, configMap, names: new Set(items.map(({ name }) => name)) };
}
