// Tells the format of a source file from its content, and finds the list in it.
import { parseAllDocuments } from 'yaml';
import { messageOf, PermanentError } from '../../base/errors.ts';
import { isObject } from '../../base/json.ts';
import { parseJsonc } from '../../base/jsonc.ts';
import { hasCsvHeader, parseCsv } from './csv.ts';
import { listingOf, type Listing } from './item.ts';

// YAML takes far longer per byte than JSON, and holds up everything else meanwhile.
const MAX_YAML_LENGTH = 2 ** 20;
// GeoJSON, Koji, Poracle's two fence routes, and a plain list under a key.
const WRAPPERS = ['features', 'data', 'geofence', 'geojson', 'items'];

function unknownFormat(): Error {
  return new PermanentError(
    'BadSource',
    'found no list of items; use GeoJSON, Poracle fences, a Koji reply, a JSON or YAML list, or CSV with a name column',
  );
}

function entriesOf(document: unknown, depth = 0): unknown[] {
  if (Array.isArray(document)) return document;
  if (!isObject(document) || depth > 2) throw unknownFormat();
  if (document.type === 'Feature') return [document];
  const wrapper = Object.keys(document).find((key) => WRAPPERS.includes(key.toLowerCase()));
  if (wrapper === undefined) throw unknownFormat();
  return entriesOf(document[wrapper], depth + 1);
}

function parseYaml(text: string): unknown[] {
  if (text.length > MAX_YAML_LENGTH)
    throw new PermanentError(
      'BadSource',
      'larger than the limit of 1 MiB for YAML; use JSON, or CSV with a name column',
    );
  try {
    return parseAllDocuments(text, { merge: true, prettyErrors: true }).flatMap((document) => {
      const [error] = document.errors;
      if (error) throw error;
      const value: unknown = document.toJS();
      return value === null ? [] : entriesOf(value);
    });
  } catch (cause) {
    if (cause instanceof PermanentError) throw cause;
    const [what = ''] = messageOf(cause).split(':\n', 1);
    throw new PermanentError('BadSource', `neither CSV with a name column nor valid YAML: ${what}`, { cause });
  }
}

export function parseDocument(file: string): Listing {
  // Pasted from a chat or a wiki, a list may still have its code fence.
  const text = file.replace(/^```\w*$/gm, '');
  if (/^\s*([[{]|\/[/*])/.test(text)) return listingOf(entriesOf(parseJsonc(text)));
  const startsAsYamlList = /^(#.*\n|\s)*-/.test(text.slice(0, 2000));
  return listingOf(!startsAsYamlList && hasCsvHeader(text) ? parseCsv(text) : parseYaml(text));
}
