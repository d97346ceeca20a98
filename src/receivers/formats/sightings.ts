// What each type of scanner message says, and which of its fields make it news.
import { nextMidnight } from '../../alerts/summaries/times.ts';
import type { Position } from '../../api/event.ts';
import { isObject, type JsonObject } from '../../base/json.ts';
import { questVariables } from '../../messages/variables/quest.ts';
import { firstText, numeric, positionOf, textOf, type Delivery } from './format.ts';

export interface Sighting {
  type: string;
  id: unknown;
  title: string;
  /** Scanners report a thing again at each visit. It is news only when one of these differs. */
  news: unknown[];
  /** In Unix seconds. */
  endsAt?: number;
  place?: unknown;
  position?: Position;
  derived?: Record<string, number>;
}

const TEAMS = ['nobody', 'Mystic', 'Valor', 'Instinct'];

// Further than any date, in seconds, that JavaScript can write.
const MAX_NUMBER = 8e12;

/** The first that is a number other than zero, which scanners use for "none". */
export function numberOf(...values: unknown[]): number {
  return values.map(numeric).find((value) => value !== 0 && Math.abs(value) < MAX_NUMBER) ?? 0;
}

function pokemon(message: JsonObject): Sighting[] {
  const atk = numeric(message.individual_attack);
  const def = numeric(message.individual_defense);
  const sta = numeric(message.individual_stamina);
  const sighting = {
    type: 'pokemon',
    id: message.encounter_id,
    title: `Pokémon #${textOf(message.pokemon_id)}`,
    news: [message.pokemon_id, message.form, message.cp, atk, def, sta],
    endsAt: numberOf(message.disappear_time),
  };
  const level = numberOf(message.pokemon_level);
  if (!Number.isFinite(atk + def + sta)) return [{ ...sighting, derived: { level, atk: -1, def: -1, sta: -1 } }];
  const iv = Math.round(((atk + def + sta) / 45) * 10_000) / 100;
  return [
    { ...sighting, title: `${sighting.title} (${iv}% IV, level ${level})`, derived: { iv, level, atk, def, sta } },
  ];
}

function raid(message: JsonObject): Sighting[] {
  const boss = numberOf(message.pokemon_id);
  const level = numberOf(message.level);
  return [
    {
      type: boss ? 'raid' : 'egg',
      id: message.gym_id,
      title: boss ? `Level ${level} raid against Pokémon #${boss}` : `Level ${level} egg`,
      news: [message.end, level, boss, message.form],
      endsAt: numberOf(boss ? message.end : message.start),
      derived: { level },
    },
  ];
}

function quest(message: JsonObject, { zone, now }: Delivery): Sighting[] {
  const seenAt = numberOf(message.updated, now / 1000);
  const endsAt = zone && nextMidnight(zone, seenAt * 1000) / 1000;
  // Quests turn over at local midnight, and the same one may be drawn again. A degree is 240 seconds of solar time.
  const day = endsAt ?? Math.floor((seenAt + numberOf(message.longitude) * 240) / 86_400);
  const { rewardString, questString } = questVariables({}, message);
  const title = `Quest${rewardString ? ` for ${textOf(rewardString)}` : ''}${questString ? ` (${textOf(questString)})` : ''}`;
  const news = [day, message.type, message.target, message.template, message.rewards, message.with_ar];
  return [{ type: 'quest', id: message.pokestop_id, title, news, endsAt }];
}

function invasionEnd(message: JsonObject): number {
  return numberOf(message.incident_expire_timestamp, message.incident_expiration, message.expiration);
}

function invasion(message: JsonObject): Sighting[] {
  const endsAt = invasionEnd(message);
  const grunt = numberOf(message.incident_grunt_type, message.grunt_type, message.character);
  const news = [endsAt, grunt, message.display_type, message.confirmed === true];
  return [{ type: 'invasion', id: message.pokestop_id, title: 'Invasion', news, endsAt }];
}

function pokestop(message: JsonObject): Sighting[] {
  const endsAt = numberOf(message.lure_expiration);
  const lure = { type: 'lure', id: message.pokestop_id, title: 'Lure', news: [endsAt, message.lure_id], endsAt };
  return [...(endsAt ? [lure] : []), ...(invasionEnd(message) ? invasion(message) : [])];
}

function gym(message: JsonObject): Sighting[] {
  const team = numberOf(message.team_id, message.team);
  // The defenders tell a gym that was won back from one that never fell.
  const defenders = (Array.isArray(message.defenders) ? message.defenders : [])
    .filter(isObject)
    .map((defender) => [defender.pokemon_id, defender.cp_when_deployed]);
  const news = [team, message.slots_available, Boolean(message.in_battle ?? message.is_in_battle), defenders];
  return [{ type: 'gym', id: message.id ?? message.gym_id, title: `Gym held by ${TEAMS[team] ?? team}`, news }];
}

function weather(message: JsonObject): Sighting[] {
  const condition = numberOf(message.gameplay_condition, message.condition);
  const hour = Math.floor(numberOf(message.time_changed, message.updated) / 3600);
  return [
    { type: 'weather', id: message.s2_cell_id, title: `Weather condition ${condition}`, news: [hour, condition] },
  ];
}

function nest(message: JsonObject): Sighting[] {
  return [
    {
      type: 'nest',
      id: message.nest_id,
      title: `Nest of Pokémon #${textOf(message.pokemon_id)}`,
      news: [message.pokemon_id, message.form, message.reset_time],
      position: positionOf(message.lat, message.lon),
    },
  ];
}

function fortUpdate(message: JsonObject): Sighting[] {
  const fort = [message.new, message.old].find(isObject) ?? {};
  const { lat, lon } = isObject(fort.location) ? fort.location : {};
  return [
    {
      type: 'fort_update',
      id: fort.id,
      title: `Map change: ${firstText(fort.type, 'fort')} (${textOf(message.change_type)})`,
      news: [message.change_type, message.new, message.old],
      place: fort.name,
      position: positionOf(lat, lon),
    },
  ];
}

function maxBattle(message: JsonObject): Sighting[] {
  const level = numberOf(message.battle_level);
  const endsAt = numberOf(message.battle_end, message.end_time);
  return [
    {
      type: 'max_battle',
      id: message.id,
      title: `Level ${level} Max Battle against Pokémon #${textOf(message.battle_pokemon_id)}`,
      news: [endsAt, level, message.battle_pokemon_id, message.battle_pokemon_form],
      endsAt,
      derived: { level },
    },
  ];
}

export const SIGHTINGS: ReadonlyMap<string, (message: JsonObject, delivery: Delivery) => Sighting[]> = new Map(
  Object.entries({
    pokemon,
    raid,
    quest,
    invasion,
    pokestop,
    gym,
    gym_details: gym,
    weather,
    nest,
    fort_update: fortUpdate,
    max_battle: maxBattle,
  }),
);
