// Compares what a rule wants with what the guild has. Pure: it reads nothing, and says what it would need to read.
import type { Guild, LiveWebhook } from '../guild.ts';
import type { Owned } from '../inventory.ts';
import { CategoryFinder, CategoryPlanner } from './categories.ts';
import { planOwnFields, shouldMove, type ChannelContext, type Placement } from './channel.ts';
import { matchItems, type Match, type MatchedItem, type Matching } from './match.ts';
import { planPicker } from './picker.ts';
import { lockOut, MAX_CHANNELS, MAX_ROLES, missingPermissions, missingRoom, shortage } from './preflight.ts';
import { planRemovals } from './removals.ts';
import { RolePlanner } from './roles.ts';
import { planThreads } from './threads.ts';
import {
  isPending,
  pendingId,
  type CategoryPlan,
  type ChannelPlan,
  type Inquiry,
  type Plan,
  type Situation,
} from './types.ts';

export const WEBHOOK_NAME = { own: 'Belfry', poracle: 'Poracle' } as const;

const HIDDEN = 'the bot can no longer view it; allow View Channel for the bot there, or delete it';

function findWebhook({ live, record }: Match, { webhooks, bot }: Guild): LiveWebhook | undefined {
  const usable = webhooks?.get(live?.id ?? '')?.filter(({ token }) => token !== undefined) ?? [];
  const names: unknown[] = Object.values(WEBHOOK_NAME);
  return (
    usable.find(({ id }) => id === record?.webhookId) ??
    usable.find(({ name, user }) => names.includes(name) && (user?.id ?? bot.userId) === bot.userId)
  );
}

function planChannel(match: Match, context: ChannelContext, inquiries: Inquiry[]): ChannelPlan {
  const { situation, item, placement } = context;
  const { guild } = situation;
  const id = match.live?.id ?? match.record?.id ?? pendingId(`${item.name}/${match.wanted.slot}`);
  const own = planOwnFields(match, context);
  let problem = lockOut({ ...match, ...own }, placement.category?.overwrites ?? [], guild);
  if (guild.hidden.has(own.fields.parent_id ?? '')) problem = `its category: ${HIDDEN}`;
  if (guild.hidden.has(id)) problem = HIDDEN;
  const channel = { ...match, ...own, id, item, webhook: findWebhook(match, guild) };
  if (problem !== undefined) {
    // The create stays in the plan, so that the permissions that it would need are all named at once.
    const fields = isPending(id) ? own.fields : {};
    return { ...channel, problem, fields, threads: [], retiredThreads: [], picker: { changes: [], drift: [] } };
  }
  const { inquiry: aboutThreads, ...threads } = planThreads(match, situation);
  const { inquiry: aboutPicker, ...picker } = planPicker(match, threads.threads, situation);
  // The picker depends on the threads, so it is asked about only once they are known.
  const inquiry = aboutThreads ?? aboutPicker;
  if (inquiry) inquiries.push(inquiry);
  return { ...channel, ...threads, picker };
}

function placeChannels(
  { item, matches }: MatchedItem,
  categories: CategoryPlanner,
  situation: Situation,
): [Match, Placement][] {
  const { category } = item;
  const homes = matches.map(({ live }) => category && categories.holding(category, live?.parent_id ?? null));
  let near: CategoryPlan | undefined = homes.find(Boolean);
  return matches.map((match, index): [Match, Placement] => {
    const { live, record } = match;
    const home = homes[index];
    const isInPlace = category ? home !== undefined : !live?.parent_id;
    if (isInPlace || (record && !live)) return [match, { category: home, verdict: 'stay' }];
    if (live && !shouldMove(match, item, situation)) return [match, { category: undefined, verdict: 'drifted' }];
    near =
      category && categories.place(category, { near, together: homes.slice(index).filter((found) => !found).length });
    return [match, { category: near, verdict: 'move' }];
  });
}

function releasedBy(
  { roles, categories }: Pick<Plan, 'roles' | 'categories'>,
  { guild, owned, foreign }: Situation,
): Owned[] {
  const used = new Set([...roles, ...categories].map(({ id }) => id));
  return owned.filter(({ kind, id }) => {
    if (kind === 'role') return !guild.roles.some((role) => role.id === id);
    const isLeftToAnother = kind === 'category' && !used.has(id) && foreign.has(id);
    return isLeftToAnother || !(guild.channels.has(id) || guild.hidden.has(id));
  });
}

function planMatched({ items, skipped, unwanted }: Matching, finder: CategoryFinder, situation: Situation): Plan {
  const roles = new RolePlanner(situation);
  const categories = new CategoryPlanner(situation, finder, roles);
  const inquiries: Inquiry[] = [];
  const channels = items.flatMap((matched) =>
    placeChannels(matched, categories, situation).map(([match, placement]) =>
      planChannel(match, { situation, roles, item: matched.item, placement }, inquiries),
    ),
  );
  const parts = { roles: roles.plans, categories: categories.plans, channels };
  return {
    ...parts,
    guild: situation.guild,
    removal: planRemovals({ ...parts, unwanted }, situation),
    released: releasedBy(parts, situation),
    skipped,
    problems: [],
    inquiries,
  };
}

/** If the new items do not all fit, none of them is built, and those that exist are still looked after. */
function planWithinLimits(situation: Situation): Plan {
  const finder = new CategoryFinder(situation);
  const matching = matchItems(situation, finder);
  const isMissing = ({ live, record }: Match): boolean => !live && !record;
  const needed = matching.items.flatMap(({ matches }) => matches).filter(isMissing).length;
  const whole = needed > MAX_CHANNELS ? undefined : planMatched(matching, finder, situation);
  const lack = whole
    ? missingRoom(whole)
    : shortage('channel', { used: situation.guild.channels.size, needed, limit: MAX_CHANNELS });
  if (whole && (lack === undefined || whole.inquiries.length > 0)) return whole;

  const items = matching.items.filter(({ matches }) => !matches.every(isMissing));
  const plan = planMatched({ ...matching, items }, finder, situation);
  const fix = 'narrow spec.filter, or make room';
  return { ...plan, problems: [`no new item was built: ${lack ?? ''}; ${fix}`] };
}

export function makePlan(situation: Situation): Plan {
  const plan = planWithinLimits(situation);
  const needed = plan.roles.filter(({ id }) => isPending(id)).length;
  const lack = shortage('role', { used: plan.guild.roles.length, needed, limit: MAX_ROLES });
  const problems = lack === undefined ? [] : [`${lack}; a channel whose role is missing stays private`];
  return { ...plan, problems: [...plan.problems, ...problems], blocker: missingPermissions(plan) };
}
