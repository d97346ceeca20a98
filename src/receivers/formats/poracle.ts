// The webhook that game scanners such as Golbat send to Poracle: a list of {type, message}.
import type { Finding } from '../../api/event.ts';
import { isObject, type JsonObject } from '../../base/json.ts';
import { badBody, parseExactly } from '../body.ts';
import type { EventData } from '../module.ts';
import {
  fingerprintOf,
  firstText,
  keyText,
  positionOf,
  textOf,
  titleOf,
  withPayloadFields,
  type Format,
} from './format.ts';
import { numberOf, SIGHTINGS, type Sighting } from './sightings.ts';

const UNRANKED = 9999;

/** The best rank of the Pokémon or anything that it evolves into. */
function bestRank(message: JsonObject, league: string): number {
  const entries = isObject(message.pvp) ? message.pvp[league] : message[`pvp_rankings_${league}_league`];
  if (!Array.isArray(entries)) return UNRANKED;
  return entries.reduce<number>(
    (best, entry) => Math.min(best, (isObject(entry) && numberOf(entry.rank)) || best),
    UNRANKED,
  );
}

function findingOf(sighting: Sighting, message: JsonObject, receiver: string): Finding<EventData> {
  const { type, title, news, endsAt } = sighting;
  const position = sighting.position ?? positionOf(message.latitude, message.longitude);
  const id = textOf(sighting.id) || (position && `${position.latitude},${position.longitude}`);
  if (!id) throw badBody(`a ${type} needs an id, or a latitude and longitude`);
  const place = firstText(sighting.place, message.gym_name, message.pokestop_name, message.name);
  return {
    type,
    subject: keyText(`${type}/${id}`),
    fingerprint: fingerprintOf(JSON.stringify([type, id, news])),
    nature: 'occurrence',
    position,
    expiresAt: endsAt ? Math.round(endsAt * 1000) : undefined,
    data: withPayloadFields({
      format: 'poracle',
      receiver,
      type,
      title: titleOf(place ? `${title} at ${place}` : title),
      description: '',
      severity: '',
      status: '',
      url: position ? `https://www.google.com/maps?q=${position.latitude},${position.longitude}` : '',
      labels: {},
      annotations: {},
      payload: message,
      iv: -1,
      level: 0,
      little: bestRank(message, 'little'),
      great: bestRank(message, 'great'),
      ultra: bestRank(message, 'ultra'),
      ...sighting.derived,
    }),
  };
}

export const poracle: Format = {
  unpack(text) {
    const body = parseExactly(text);
    if (!Array.isArray(body)) throw badBody('not a scanner webhook; send a list of {"type", "message"}');
    return body as unknown[];
  },
  read({ type, message }, delivery) {
    const sight = SIGHTINGS.get(textOf(type));
    if (!sight) throw badBody(`type must be one of ${[...SIGHTINGS.keys()].join(', ')}`);
    if (!isObject(message)) throw badBody('message must be an object');
    return sight(message, delivery).map((sighting) => findingOf(sighting, message, delivery.receiver));
  },
};
