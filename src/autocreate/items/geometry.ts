import type { Position } from '../../api/event.ts';
import { isObject, type JsonObject } from '../../base/json.ts';
import type { Fence } from '../../store/targets.ts';

export type Polygons = Fence['polygons'];
type Ring = Polygons[number][number];
type Point = Ring[number];

function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  throw new RangeError('its coordinates are not nested lists of numbers');
}

function isWithin(value: unknown, limit: number): value is number {
  return typeof value === 'number' && Math.abs(value) <= limit;
}

function degrees(value: unknown, limit: number): number {
  const number = typeof value === 'string' && value.trim() ? Number(value.normalize('NFKC').replace(',', '.')) : value;
  if (isWithin(number, limit)) return number;
  throw new RangeError(`each ${limit === 90 ? 'latitude' : 'longitude'} must be a number from -${limit} to ${limit}`);
}

function isPoint(value: unknown): value is Point {
  if (!Array.isArray(value) || value.length !== 2) return false;
  return isWithin(value[0], 180) && isWithin(value[1], 90);
}

function ringOf(value: unknown, order: 'latitude first' | 'longitude first'): Ring {
  const points = listOf(value);
  const pointOf = (point: unknown): Point => {
    const [a, b] = listOf(point);
    return order === 'longitude first' ? [degrees(a, 180), degrees(b, 90)] : [degrees(b, 180), degrees(a, 90)];
  };
  // Points are most of a source, so those that are right already are not copied.
  const ring = order === 'longitude first' && points.every(isPoint) ? points : points.map(pointOf);
  const [first, last] = [ring[0], ring.at(-1)];
  if (!first || !last || ring.length < 3) throw new RangeError('a fence needs at least 3 points');
  return first[0] === last[0] && first[1] === last[1] ? ring : [...ring, first];
}

function polygonOf(rings: unknown): Polygons[number] {
  return listOf(rings).map((ring) => ringOf(ring, 'longitude first'));
}

/** The areas of a GeoJSON geometry. Points and lines have none. */
export function polygonsOfGeometry(geometry: unknown): Polygons {
  if (!isObject(geometry)) return [];
  switch (String(geometry.type).toLowerCase()) {
    case 'polygon':
      return [polygonOf(geometry.coordinates)];
    case 'multipolygon':
      return listOf(geometry.coordinates).map(polygonOf);
    case 'geometrycollection':
      return listOf(geometry.geometries).flatMap(polygonsOfGeometry);
    default:
      return [];
  }
}

/** Poracle's own form, in which latitude comes first and rings may be open. */
export function polygonsOfPaths(path: unknown, multipath: unknown): Polygons {
  return [path, ...(Array.isArray(multipath) ? (multipath as unknown[]) : [])]
    .filter((ring) => Array.isArray(ring) && ring.length > 0)
    .map((ring) => [ringOf(ring, 'latitude first')]);
}

function middleOf(polygons: Polygons): Position | undefined {
  let [west, east, south, north] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const [outer = []] of polygons) {
    for (const point of outer) {
      west = Math.min(west, point[0]);
      east = Math.max(east, point[0]);
      south = Math.min(south, point[1]);
      north = Math.max(north, point[1]);
    }
  }
  return west > east ? undefined : { latitude: (south + north) / 2, longitude: (west + east) / 2 };
}

/** The position that an item states, or else its point, or else the middle of its fence. */
export function positionOf(variables: JsonObject, geometry: unknown, polygons: Polygons): Position | undefined {
  const point = isObject(geometry) && geometry.type === 'Point' ? listOf(geometry.coordinates) : [];
  const latitude = variables.latitude ?? variables.lat ?? point[1];
  const longitude = variables.longitude ?? variables.lon ?? variables.lng ?? point[0];
  if ([latitude, longitude].some((value) => value === undefined || value === '')) return middleOf(polygons);
  return { latitude: degrees(latitude, 90), longitude: degrees(longitude, 180) };
}
