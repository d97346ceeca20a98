// The display variables of DTS, derived from a scanner's message and the user's tables.
import type { BelfryEvent } from '../../api/event.ts';
import { isObject, type JsonObject } from '../../base/json.ts';
import type { MessageSet } from '../dts/message-set.ts';
import { typeEmoji } from '../helpers/game.ts';
import { columnOf, rowOf, type Tables } from '../tables.ts';
import { asNumber, isTruthy, listOf, numberOf, property, textOf } from '../values.ts';
import { spawnVariables, speciesVariables } from './pokemon.ts';
import { questVariables } from './quest.ts';
import { termOf } from './vocabulary.ts';

type Derive = (message: JsonObject, messages: MessageSet, data: JsonObject) => JsonObject;

const NEST_DAYS = 14;
const MAX_RSVPS = 20;

function millisecondsOf(seconds: unknown): number | undefined {
  return asNumber(seconds) === undefined ? undefined : numberOf(seconds) * 1000;
}

function stop(message: JsonObject): JsonObject {
  const name = message.pokestop_name ?? message.name;
  return { name, pokestopName: name, pokestopUrl: message.pokestop_url ?? message.url };
}

function gym(message: JsonObject, tables: Tables): JsonObject {
  const teamId = message.team_id ?? message.team;
  const team = termOf(tables, 'teams', teamId);
  return {
    gymName: message.gym_name ?? message.name,
    gymUrl: message.gym_url ?? message.url,
    gymColor: team.color,
    teamId,
    teamName: team.name,
    teamEmoji: team.emoji,
    ex: isTruthy(message.ex_raid_eligible ?? message.is_ex_raid_eligible),
  };
}

function levelName(tables: Tables, table: string, level: unknown): string {
  return termOf(tables, table, level).name || `Level ${textOf(level)}`;
}

const egg: Derive = (message, { tables, wallClock }) => ({
  ...gym(message, tables),
  levelName: levelName(tables, 'raidLevels', message.level),
  hatchTime: wallClock.timeOfDay(millisecondsOf(message.start)),
  rsvps: listOf(message.rsvps)
    .filter(isObject)
    .slice(0, MAX_RSVPS)
    .map(({ timeslot, going_count: goingCount, maybe_count: maybeCount }) => ({
      timeSlot: Math.floor(numberOf(timeslot) / 1000),
      time: wallClock.timeOfDay(numberOf(timeslot)),
      goingCount,
      maybeCount,
    })),
});

const invasion: Derive = (message, { tables }) => {
  const id = message.incident_grunt_type ?? message.grunt_type ?? message.character;
  const displayTypeId = message.incident_display_type ?? message.display_type ?? 0;
  const grunt = rowOf(tables, 'grunts', id);
  const type = textOf(columnOf(grunt, 'type')) || termOf(tables, 'displayTypes', displayTypeId).name;
  return {
    ...stop(message),
    displayTypeId,
    gruntTypeId: id,
    gruntName: columnOf(grunt, 'name'),
    gruntType: type || `#${textOf(id)}`,
    gruntTypeEmoji: typeEmoji(tables, type),
    gruntTypeColor: columnOf(grunt, 'color'),
    gruntRewards: columnOf(grunt, 'rewards'),
    gruntRewardsList: columnOf(grunt, 'rewardsList'),
    gender: columnOf(grunt, 'gender'),
    genderData: termOf(tables, 'genders', columnOf(grunt, 'gender')),
    incidentExpiration: message.incident_expiration ?? message.incident_expire_timestamp ?? message.expiration,
  };
};

const lure: Derive = (message, { tables }) => {
  const { name, nameEng, emoji, color } = termOf(tables, 'lures', message.lure_id);
  return {
    ...stop(message),
    lureTypeId: message.lure_id,
    lureTypeName: name,
    lureTypeNameEng: nameEng,
    lureTypeEmoji: emoji,
    lureTypeColor: color,
  };
};

const gymChange: Derive = (message, { tables }) => {
  const held = gym(message, tables);
  return {
    ...held,
    color: held.gymColor,
    oldTeamId: message.old_team_id,
    previousControlName: termOf(tables, 'teams', message.old_team_id).name,
    slotsAvailable: message.slots_available,
    trainerCount: 6 - numberOf(message.slots_available),
    inBattle: isTruthy(message.in_battle ?? message.is_in_battle),
  };
};

const weather: Derive = (message, { tables }) => {
  const id = message.gameplay_condition ?? message.condition;
  const [{ name, emoji }, old] = [
    termOf(tables, 'weather', id),
    termOf(tables, 'weather', message.old_gameplay_condition),
  ];
  return {
    weather: name,
    weatherName: name,
    weatherEmoji: emoji,
    weatheremoji: emoji,
    weatherCurrent: id,
    weatherCurrentName: name,
    weatherCurrentEmoji: emoji,
    oldWeatherName: old.name,
    oldWeatherEmoji: old.emoji,
  };
};

const nest: Derive = (message, { tables, wallClock }) => {
  const reset = millisecondsOf(message.reset_time);
  return {
    ...speciesVariables(tables, message),
    nestName: message.name,
    pokemonCount: message.pokemon_count,
    pokemonSpawnAvg: message.pokemon_avg,
    resetDate: wallClock.date(reset),
    disappearDate: wallClock.date(reset === undefined ? undefined : reset + NEST_DAYS * 86_400_000),
  };
};

function fortSide(prefix: string, fort: unknown): JsonObject {
  const location = property(fort, 'location');
  return {
    [`${prefix}Name`]: property(fort, 'name'),
    [`${prefix}Description`]: property(fort, 'description'),
    [`${prefix}ImageUrl`]: property(fort, 'image_url'),
    [`${prefix}Latitude`]: property(location, 'lat'),
    [`${prefix}Longitude`]: property(location, 'lon'),
  };
}

const fortUpdate: Derive = ({ change_type: change, edit_types: edits, new: after, old: before }) => {
  const latest = (field: string): unknown => property(after, field) ?? property(before, field);
  const edited = (field: string): boolean => listOf(edits).includes(field);
  return {
    ...fortSide('old', before),
    ...fortSide('new', after),
    id: latest('id'),
    name: latest('name'),
    description: latest('description'),
    imgUrl: latest('image_url'),
    fortType: latest('type'),
    fortTypeText: latest('type') === 'gym' ? 'Gym' : 'Pokéstop',
    changeType: change,
    changeTypeText: property({ new: 'New', removal: 'Removed', edit: 'Edited' }, textOf(change)),
    isNew: change === 'new',
    isRemoval: change === 'removal',
    isEdit: change === 'edit',
    isEditName: edited('name'),
    isEditDescription: edited('description'),
    isEditLocation: edited('location'),
    isEditImgUrl: edited('image_url'),
  };
};

const maxBattle: Derive = (message, { tables }) => ({
  ...speciesVariables(tables, {
    pokemon_id: message.battle_pokemon_id,
    form: message.battle_pokemon_form,
    gender: message.battle_pokemon_gender,
    move_1: message.battle_pokemon_move_1,
    move_2: message.battle_pokemon_move_2,
  }),
  stationName: message.name,
  levelName: levelName(tables, 'maxBattleLevels', message.battle_level),
});

const DERIVATIONS: ReadonlyMap<string, Derive> = new Map(
  Object.entries<Derive>({
    pokemon: (message, { tables }, { iv }) => spawnVariables(tables, message, asNumber(iv) ?? -1),
    raid: (message, messages, data) => ({
      ...speciesVariables(messages.tables, message),
      ...egg(message, messages, data),
    }),
    quest: (message, { tables }) => ({ ...stop(message), ...questVariables(tables, message) }),
    egg,
    invasion,
    lure,
    gym: gymChange,
    weather,
    nest,
    fort_update: fortUpdate,
    max_battle: maxBattle,
  }),
);

export function scannerVariables({ type, data, areas, source }: BelfryEvent, messages: MessageSet): JsonObject {
  const message = isObject(data.payload) ? data.payload : {};
  // Scanners write snake_case, so a name in camelCase comes from a producer that has done the look-up itself.
  const supplied = Object.entries(message).filter(([name]) => /[A-Z]/.test(name));
  const derived = Object.entries(DERIVATIONS.get(type)?.(message, messages, data) ?? {});
  const known = derived.filter(([, value]) => value !== undefined);
  // Players know the names of fences, and not that of a namespace.
  const matched = areas.filter((area) => area !== source.namespace);
  return {
    description: message.description,
    areas: matched.join(', '),
    matched,
    ...Object.fromEntries([...known, ...supplied]),
  };
}
