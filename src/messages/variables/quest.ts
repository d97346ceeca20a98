import { isObject, type JsonObject } from '../../base/json.ts';
import { describePokemon, nameIn } from '../helpers/game.ts';
import { rowOf, type Tables } from '../tables.ts';
import { isTruthy, listOf, numberOf, textOf } from '../values.ts';

const REWARD = { experience: 1, item: 2, stardust: 3, candy: 4, pokemon: 7, xlCandy: 9, energy: 12 };
const MAX_REWARDS = 10;

interface Reward {
  type: number;
  /** The Pokémon or item. */
  subject: string;
  amount: number;
  info: JsonObject;
}

function readReward(tables: Tables, reward: JsonObject): Reward {
  const [type, info] = [numberOf(reward.type), isObject(reward.info) ? reward.info : {}];
  const subject =
    type === REWARD.item
      ? nameIn(tables, 'items', info.item_id).replace(/^#/, 'Item #')
      : textOf(describePokemon(tables, info.pokemon_id, info.form_id).fullName);
  return { type, subject, amount: numberOf(info.amount), info };
}

function nameOf({ type, subject }: Reward): string {
  const unit = {
    [REWARD.experience]: 'XP',
    [REWARD.stardust]: 'Stardust',
    [REWARD.candy]: 'Candy',
    [REWARD.xlCandy]: 'XL Candy',
    [REWARD.energy]: 'Mega Energy',
  }[type];
  return `${subject} ${unit ?? ''}`.trim() || `Reward #${type}`;
}

/** From the `quests` table, whose texts have `{0}` for the target, and otherwise from the scanner's own key. */
function taskOf(tables: Tables, { title, target }: JsonObject): string {
  const known = textOf(rowOf(tables, 'quests', title));
  if (known) return known.replaceAll('{0}', textOf(target).slice(0, 20));
  const words = textOf(title)
    .replace(/^quest_|_(plural|singular)$/g, '')
    .replaceAll('_', ' ');
  return numberOf(target) > 1 ? `${words} ×${textOf(target)}` : words;
}

export function questVariables(tables: Tables, message: JsonObject): JsonObject {
  const rewards = listOf(message.rewards)
    .filter(isObject)
    .slice(0, MAX_REWARDS)
    .map((reward) => readReward(tables, reward));
  const ofType = (type: number): Reward[] => rewards.filter((reward) => reward.type === type);
  const subjects = (type: number): string =>
    ofType(type)
      .map(({ subject }) => subject)
      .join(', ');
  const amount = (type: number): number => ofType(type)[0]?.amount ?? 0;
  return {
    questString: taskOf(tables, message),
    rewardName: rewards.map(nameOf).join(', '),
    rewardString: rewards.map((reward) => `${reward.amount || ''} ${nameOf(reward)}`.trim()).join(', '),
    pokemonId: ofType(REWARD.pokemon)[0]?.info.pokemon_id,
    itemId: ofType(REWARD.item)[0]?.info.item_id,
    monsterNames: subjects(REWARD.pokemon),
    itemNames: subjects(REWARD.item),
    energyMonstersNames: subjects(REWARD.energy),
    itemAmount: amount(REWARD.item),
    dustAmount: amount(REWARD.stardust),
    energyAmount: amount(REWARD.energy),
    isShiny: rewards.some(({ info }) => isTruthy(info.shiny)),
    withAR: isTruthy(message.with_ar),
  };
}
