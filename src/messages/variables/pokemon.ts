import { isObject, type JsonObject } from '../../base/json.ts';
import { describePokemon, nameIn, typeEmoji } from '../helpers/game.ts';
import { columnOf, rowOf, type Tables } from '../tables.ts';
import { asNumber, isTruthy, listOf, numberOf, property, textOf } from '../values.ts';
import { termOf } from './vocabulary.ts';

/** Ranks below this are left out of `pvpGreat` and its like, as nobody acts on them. */
const MAX_SHOWN_RANK = 100;
const MAX_RANKS = 20;
const LAST_OF_GENERATION = [151, 251, 386, 493, 649, 721, 809, 905, 1025];
const ROMAN = ['I', 'II', 'III', 'IV', 'V', 'VI', 'VII', 'VIII', 'IX'];
const REGIONS = ['Kanto', 'Johto', 'Hoenn', 'Sinnoh', 'Unova', 'Kalos', 'Alola', 'Galar', 'Paldea'];
const IV_COLORS = Object.entries({
  0: '#9D9D9D',
  25: '#FFFFFF',
  50: '#1EFF00',
  82: '#0070DD',
  90: '#A335EE',
  100: '#FF8000',
});

function moveVariables(tables: Tables, prefix: string, id: unknown): JsonObject {
  const name = nameIn(tables, 'moves', id);
  return {
    [prefix]: name,
    [`${prefix}Id`]: id,
    [`${prefix}Name`]: name,
    [`${prefix}NameEng`]: nameIn(tables, 'moves', id, 'nameEng'),
    [`${prefix}Emoji`]: typeEmoji(tables, columnOf(rowOf(tables, 'moves', id), 'type')),
  };
}

/** What a spawn, a raid boss, a nest and a max battle have in common. Any further column of its row comes along. */
export function speciesVariables(tables: Tables, message: JsonObject): JsonObject {
  const { pokemon_id: id, pokemon_name: given, form, gender, move_1: quick, move_2: charge } = message;
  const species = rowOf(tables, 'pokemon', id);
  const generation = LAST_OF_GENERATION.findIndex((last) => numberOf(id) <= last);
  const described = describePokemon(tables, id, form);
  return {
    generation: generation < 0 ? undefined : generation + 1,
    generationRoman: ROMAN[generation],
    generationName: REGIONS[generation],
    shinyPossibleEmoji: isTruthy(property(species, 'shinyPossible')) ? '✨' : '',
    ...(isObject(species) && species),
    ...described,
    ...(species === undefined && typeof given === 'string' && { name: given, fullName: given }),
    formname: described.formName,
    id,
    pokemonId: id,
    formId: form,
    genderData: termOf(tables, 'genders', gender),
    ...moveVariables(tables, 'quickMove', quick),
    ...moveVariables(tables, 'chargeMove', charge),
  };
}

function rankVariables(tables: Tables, entry: JsonObject): JsonObject {
  const { rank, level, cap, percentage } = entry;
  const described = describePokemon(tables, entry.pokemon, entry.form);
  const share = numberOf(percentage);
  return {
    ...entry,
    ...described,
    monsterName: described.name,
    rank: numberOf(rank),
    levelWithCap: cap === undefined || isTruthy(entry.capped) ? textOf(level) : `${textOf(level)}/${textOf(cap)}`,
    percentage: (share <= 1 ? share * 100 : share).toFixed(2),
    evolution: isTruthy(entry.evolution),
  };
}

function leagueVariables(tables: Tables, message: JsonObject, league: string): JsonObject {
  const key = league.toLowerCase();
  const ranks = listOf(property(message.pvp, key) ?? message[`pvp_rankings_${key}_league`])
    .filter(isObject)
    .filter(({ rank }) => numberOf(rank) > 0)
    .sort((a, b) => numberOf(a.rank) - numberOf(b.rank))
    .slice(0, MAX_RANKS)
    .map((entry) => rankVariables(tables, entry));
  const shown = ranks.filter(({ rank }) => numberOf(rank) <= MAX_SHOWN_RANK);
  return { [`pvp${league}`]: shown, [`pvp${league}Best`]: shown[0], [`best${league}LeagueRank`]: ranks[0]?.rank };
}

function rounded(value: unknown, factor = 1): string | undefined {
  const number = asNumber(value);
  return number ? (number * factor).toFixed(2) : undefined;
}

export function spawnVariables(tables: Tables, message: JsonObject, iv: number): JsonObject {
  const boost = termOf(tables, 'weather', message.boosted_weather ?? message.weather);
  const leagues = Object.assign(
    {},
    ...['Little', 'Great', 'Ultra'].map((name) => leagueVariables(tables, message, name)),
  ) as JsonObject;
  const pvpAvailable = [leagues.pvpLittle, leagues.pvpGreat, leagues.pvpUltra].some(isTruthy);
  const ivColor = IV_COLORS.findLast(([from]) => Number(from) <= Math.max(0, iv))?.[1];
  return {
    ...speciesVariables(tables, message),
    ...leagues,
    pvpAvailable,
    userHasPvpTracks: pvpAvailable,
    pvpUserRanking: MAX_SHOWN_RANK,
    encountered: iv >= 0,
    encounterId: message.encounter_id,
    confirmedTime: isTruthy(message.disappear_time_verified),
    seenType: message.seen_type,
    disguisePokemonName:
      message.display_pokemon_id === message.pokemon_id ? '' : nameIn(tables, 'pokemon', message.display_pokemon_id),
    ivColor,
    ivcolor: ivColor,
    weight: rounded(message.weight),
    height: rounded(message.height),
    sizeName: termOf(tables, 'sizes', message.size).name,
    catchBase: rounded(message.capture_1, 100),
    catchGreat: rounded(message.capture_2, 100),
    catchUltra: rounded(message.capture_3, 100),
    boosted: boost.name !== '',
    boostWeatherName: boost.name,
    boostWeatherEmoji: boost.emoji,
    boostemoji: boost.emoji,
  };
}
