// One entry of any source, brought to one shape.
import type { Position } from '../../api/event.ts';
import { MAX_ITEM_NAME_LENGTH } from '../../api/kinds/autocreate-rule.ts';
import { messageOf, PermanentError } from '../../base/errors.ts';
import { isObject, type JsonObject } from '../../base/json.ts';
import { polygonsOfGeometry, polygonsOfPaths, positionOf, type Polygons } from './geometry.ts';

const MAX_ITEMS = 100_000;

export interface Item {
  name: string;
  /** What filter and params see. */
  variables: JsonObject;
  polygons: Polygons;
  position?: Position;
}

/** An item that is passed over. What it already has in Discord is neither changed nor removed. */
export interface Skip {
  /** Unset if the entry has no usable name. */
  item?: string;
  reason: string;
}

export interface Listing {
  items: Item[];
  skipped: Skip[];
}

const SHAPE_FIELDS = ['geometry', 'path', 'multipath', 'properties'];
const NAMED_FIELDS = ['name', 'group', 'description', 'color', 'userSelectable', 'displayInMatches'];
const SPELLINGS = new Map(NAMED_FIELDS.map((field) => [field.toLowerCase(), field]));

/** A key in another letter case, as spreadsheets and GIS exports write them, also answers to its usual spelling. */
function respelled(fields: JsonObject): JsonObject {
  const usual = (key: string): string => {
    const lower = key.trim().toLowerCase();
    return SPELLINGS.get(lower) ?? lower;
  };
  const unusual = Object.keys(fields).filter((key) => usual(key) !== key);
  if (unusual.length === 0) return fields;
  return { ...Object.fromEntries(unusual.map((key) => [usual(key), fields[key]])), ...fields };
}

/** A feature has its fields in its properties. Anywhere else, the entry's own fields win over them. */
function variablesOf(entry: JsonObject): JsonObject {
  const properties = isObject(entry.properties) ? respelled(entry.properties) : {};
  if (entry.type === 'Feature')
    return { userSelectable: true, displayInMatches: true, id: entry.id, name: entry.name, ...properties };
  const own = Object.entries(entry).filter(([key, value]) => typeof value !== 'object' || !SHAPE_FIELDS.includes(key));
  return { userSelectable: true, displayInMatches: true, ...properties, ...Object.fromEntries(own) };
}

function nameOf(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value).normalize().trim() : '';
}

function read(value: unknown, number: number): Item | Skip {
  const entry = isObject(value) ? respelled(value) : { name: value };
  const variables = variablesOf(entry);
  const isFence = [entry.geometry, entry.path, entry.multipath].some((shape) => typeof shape === 'object');
  // Koji marks its own properties with underscores, and Poracle numbers a fence that has no name.
  const name = nameOf(variables.name ?? variables.__name) || (isFence ? `city${number}` : '');
  if (!name) return { reason: `entry ${number} has no name` };
  if (name.length > MAX_ITEM_NAME_LENGTH || /\p{Cc}/u.test(name))
    return { reason: `the name of entry ${number} must be one line of at most ${MAX_ITEM_NAME_LENGTH} characters` };
  try {
    const polygons = [...polygonsOfGeometry(entry.geometry), ...polygonsOfPaths(entry.path, entry.multipath)];
    const position = positionOf(variables, entry.geometry, polygons);
    variables.name = name;
    return { name, variables, polygons, position };
  } catch (error) {
    return { item: name, reason: messageOf(error) };
  }
}

/** Takes names, plain maps, Poracle fences and GeoJSON features. */
export function listingOf(entries: readonly unknown[]): Listing {
  if (entries.length > MAX_ITEMS)
    throw new PermanentError('TooManyItems', `${entries.length} items are more than the limit of ${MAX_ITEMS}`);
  const listing: Listing = { items: [], skipped: [] };
  for (const [index, entry] of entries.entries()) {
    const result = read(entry, index + 1);
    if ('reason' in result) listing.skipped.push(result);
    else listing.items.push(result);
  }
  return listing;
}
