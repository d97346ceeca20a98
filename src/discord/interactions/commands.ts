import type { Rule } from '../../api/kinds/autocreate-rule.ts';
import { keyOf, type ObjectKey } from '../../api/resource.ts';
import { describeReport, LISTS } from '../../autocreate/report.ts';
import type { AutocreateService, SyncAnswer } from '../../autocreate/service.ts';
import { messageOf } from '../../base/errors.ts';
import { plural, truncate } from '../../base/text.ts';
import { hasAll, Permission } from '../permissions.ts';
import { done, literal, MAX_ANSWER_LENGTH, refused, type Answer, type Command } from './interaction.ts';

export interface ChannelSummary {
  schedule: ObjectKey;
  buffered: number;
  timeZone: string;
  times: readonly string[];
  nextAt?: number;
}

export interface CommandServices {
  autocreate: Pick<AutocreateService, 'sync' | 'create'>;
  summaries: {
    status(channelId: string): Promise<readonly ChannelSummary[]>;
    flush(channelId: string): Promise<number>;
  };
  /** Names of the ChannelTemplates. */
  templatesIn(namespace: string): string[];
}

interface Context extends CommandServices {
  /** Those with this server and this bot: all that a command can reach. */
  rules: readonly Rule[];
  signal: AbortSignal;
}

type Values = Partial<Record<string, string | boolean>>;

const ICONS = { ok: '✅', safety_blocked: '🛑', error: '❌', busy: '⏳', unavailable: '❌' };

function listOf(names: readonly string[]): string {
  return truncate([...new Set(names)].sort().map(literal).join(', '), 1000) || 'none';
}

function describeSync(name: string, answer: SyncAnswer): string {
  const head = `${ICONS[answer.result]} **${literal(name)}**`;
  if (answer.result === 'busy') return `${head}: already syncing`;
  return [
    answer.result === 'unavailable' ? `${head}: cannot sync now` : `${head}: ${describeReport(answer)}`,
    ...(answer.note ? [literal(answer.note)] : []),
    ...LISTS.filter((list) => list !== 'reused' && answer[list].length > 0)
      .reverse()
      .map((list) => `- ${list}: ${truncate(answer[list].map(literal).join('; '), 400)}`),
  ].join('\n');
}

function rulesNamed(rules: readonly Rule[], name: Values[string]): readonly Rule[] {
  if (typeof name !== 'string') return rules;
  return rules.filter(({ metadata }) => [metadata.name, keyOf(metadata)].includes(name.trim().toLowerCase()));
}

function noSuchRule(rules: readonly Rule[]): Answer {
  return refused(`This server has no such rule. It has: ${listOf(rules.map(({ metadata }) => metadata.name))}.`);
}

async function sync(values: Values, { autocreate, rules, signal }: Context): Promise<Answer> {
  const chosen = rulesNamed(rules, values.rule);
  if (chosen.length === 0) return noSuchRule(rules);
  const options = {
    dryRun: values.dryrun === true,
    reset: values.reset === true,
    removals: values.removals === true,
    force: values.force === true,
  };
  const reports = await Promise.all(
    chosen.map(({ metadata }) =>
      autocreate.sync(metadata, options, signal).then(
        (answer) => describeSync(metadata.name, answer),
        (error: unknown) =>
          signal.aborted
            ? `${ICONS.busy} **${literal(metadata.name)}**: still syncing; the result will be in its status`
            : `${ICONS.error} **${literal(metadata.name)}**: ${literal(messageOf(error))}`,
      ),
    ),
  );
  const share = Math.floor(MAX_ANSWER_LENGTH / reports.length) - 1;
  return done(reports.map((report) => truncate(report, share)).join('\n'));
}

async function create(values: Values, context: Context): Promise<Answer> {
  const { autocreate, rules, signal } = context;
  const chosen = rulesNamed(rules, values.rule);
  if (chosen.length === 0) return noSuchRule(rules);
  const templatesOf = ({ metadata }: Rule): string[] => context.templatesIn(metadata.namespace);
  const template = String(values.template).trim().toLowerCase();
  const able = chosen.filter((rule) => templatesOf(rule).includes(template));
  if (new Set(able.map(({ metadata }) => metadata.namespace)).size > 1)
    return refused(
      `Several namespaces have that template. Name a rule: ${listOf(able.map(({ metadata }) => keyOf(metadata)))}.`,
    );
  const active = able.filter(({ spec }) => !spec.suspend && !spec.dryRun);
  const rule = active.find(({ spec }) => spec.templateRef.name === template) ?? active[0] ?? able[0];
  if (!rule) return refused(`There is no such template. There are: ${listOf(chosen.flatMap(templatesOf))}.`);
  const answer = await autocreate.create(rule.metadata, { template, args: String(values.args ?? '') }, signal);
  return done(describeSync(rule.metadata.name, answer));
}

function describeSummary({ schedule, buffered, times, timeZone, nextAt }: ChannelSummary): string {
  const next =
    nextAt === undefined
      ? 'it has no times, so they wait for `/summary now`'
      : `next <t:${Math.floor(nextAt / 1000)}:F> (${literal([...times, timeZone].join(', '))})`;
  return `**${literal(schedule.name)}**: ${plural(buffered, 'alert')} waiting; ${next}`;
}

async function summary(action: string, channelId: string, { summaries, rules }: Context): Promise<Answer> {
  const namespaces = new Set(rules.map(({ metadata }) => metadata.namespace));
  const found = await summaries.status(channelId);
  if (found.length === 0 || found.some(({ schedule }) => !namespaces.has(schedule.namespace)))
    return refused('This channel has no summaries. Run the command in a channel or thread that tracks with `summary`.');
  if (action === 'status') return done(found.map(describeSummary).join('\n'));
  const released = await summaries.flush(channelId);
  return done(released > 0 ? `✅ Sending a summary of ${plural(released, 'alert')}.` : '👌 No alerts are waiting.');
}

export async function runCommand({ member, channel_id, data }: Command, context: Context): Promise<Answer> {
  // Discord hides the commands from others, but a server's settings can show them to anyone.
  if (!hasAll(member.permissions, Permission.ADMINISTRATOR))
    return refused('Only administrators may use this command.');
  const [{ name: action, options }] = data.options;
  const values: Values = Object.fromEntries(options.map(({ name, value }) => [name, value]));
  switch (`${data.name} ${action}`) {
    case 'autocreate sync':
      return sync(values, context);
    case 'autocreate create':
      return create(values, context);
    case 'summary status':
    case 'summary now':
      return summary(action, channel_id, context);
    default:
      return refused('This version of Belfry does not know that command.');
  }
}
