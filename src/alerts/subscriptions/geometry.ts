// Which fences hold a position, and which circles do.
import Flatbush from 'flatbush';
import type { Position } from '../../api/event.ts';
import type { Fence } from '../../store/targets.ts';

const EARTH_RADIUS_M = 6_371_000;
const RADIANS = Math.PI / 180;

type Ring = Fence['polygons'][number][number];
type Box = [west: number, south: number, east: number, north: number];

export type Locator<T> = (position: Position) => T[];

/** Only the items whose box holds the position are put to the exact test. */
function locator<T>(items: T[], boxOf: (item: T) => Box, holds: (item: T, at: Position) => boolean): Locator<T> {
  if (items.length === 0) return () => [];
  const index = new Flatbush(items.length);
  for (const item of items) index.add(...boxOf(item));
  index.finish();
  return (at) =>
    index
      .search(at.longitude, at.latitude, at.longitude, at.latitude)
      .sort((a, b) => a - b)
      .flatMap((found) => items[found] ?? [])
      .filter((item) => holds(item, at));
}

function ringHolds(ring: Ring, { longitude: x, latitude: y }: Position): boolean {
  let isInside = false;
  let [x0, y0] = ring.at(-1) ?? [0, 0];
  for (const [x1, y1] of ring) {
    if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) isInside = !isInside;
    [x0, y0] = [x1, y1];
  }
  return isInside;
}

function boxAround(ring: Ring): Box {
  return ring.reduce<Box>(
    ([west, south, east, north], [x, y]) => [
      Math.min(west, x),
      Math.min(south, y),
      Math.max(east, x),
      Math.max(north, y),
    ],
    [180, 90, -180, -90],
  );
}

/** Gives the names of the fences. */
export function fenceLocator(fences: readonly Fence[]): Locator<string> {
  const locate = locator(
    fences.flatMap(({ name, polygons }) => polygons.map(([outer = [], ...holes]) => ({ name, outer, holes }))),
    ({ outer }) => boxAround(outer),
    ({ outer, holes }, at) => ringHolds(outer, at) && !holes.some((hole) => ringHolds(hole, at)),
  );
  return (at) => locate(at).map(({ name }) => name);
}

export function distanceM(a: Position, b: Position): number {
  const haversine = (degrees: number): number => Math.sin((degrees * RADIANS) / 2) ** 2;
  const across = Math.cos(a.latitude * RADIANS) * Math.cos(b.latitude * RADIANS) * haversine(b.longitude - a.longitude);
  return 2 * EARTH_RADIUS_M * Math.asin(Math.min(1, Math.sqrt(haversine(b.latitude - a.latitude) + across)));
}

export interface Circle {
  centre: Position;
  radiusM: number;
}

function boxOfCircle({ centre: { latitude, longitude }, radiusM }: Circle): Box {
  const height = radiusM / EARTH_RADIUS_M / RADIANS;
  const width = height / Math.cos(Math.min(90, Math.abs(latitude) + height) * RADIANS);
  // One that reaches over a pole or the date line is tried at every longitude.
  const wraps = Math.abs(longitude) + width > 180;
  return [wraps ? -180 : longitude - width, latitude - height, wraps ? 180 : longitude + width, latitude + height];
}

export function circleLocator<T extends Circle>(circles: T[]): Locator<T> {
  return locator(circles, boxOfCircle, ({ centre, radiusM }, at) => distanceM(centre, at) <= radiusM);
}
