import { distanceM } from '../../alerts/subscriptions/geometry.ts';
import type { Position } from '../../api/event.ts';
import type { JsonObject } from '../../base/json.ts';

const ARROWS = ['⬆️', '↗️', '➡️', '↘️', '⬇️', '↙️', '⬅️', '↖️'];
const RADIANS = Math.PI / 180;

function course(from: Position, to: Position): JsonObject {
  const [start, end] = [from.latitude * RADIANS, to.latitude * RADIANS];
  const across = (to.longitude - from.longitude) * RADIANS;
  const east = Math.cos(end) * Math.sin(across);
  const north = Math.cos(start) * Math.sin(end) - Math.sin(start) * Math.cos(end) * Math.cos(across);
  const bearing = Math.round(Math.atan2(east, north) / RADIANS + 360) % 360;
  return {
    distance: Math.round(distanceM(from, to)),
    bearing,
    bearingEmoji: ARROWS[Math.round(bearing / 45) % ARROWS.length],
  };
}

export function placeVariables(position: Position | undefined, origin: Position | undefined): JsonObject {
  if (!position) return {};
  const point = `${position.latitude},${position.longitude}`;
  const googleMapUrl = `https://maps.google.com/maps?q=${point}`;
  const appleMapUrl = `https://maps.apple.com/?ll=${point}&q=${point}`;
  return {
    ...position,
    googleMapUrl,
    appleMapUrl,
    wazeMapUrl: `https://www.waze.com/ul?ll=${point}&navigate=yes`,
    mapurl: googleMapUrl,
    applemap: appleMapUrl,
    ...(origin && course(origin, position)),
  };
}
