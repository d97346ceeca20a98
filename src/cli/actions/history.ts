import { MODULES } from '../../alerts/modules.ts';
import { rfc3339, systemClock } from '../../base/clock.ts';
import { PermanentError } from '../../base/errors.ts';
import { plural, truncate } from '../../base/text.ts';
import { duration, integer, optional } from '../../operator/flags/flag.ts';
import { parseFlags } from '../../operator/settings.ts';
import {
  MAX_HISTORY_PAGE,
  readAlertHistory,
  type HistoryEntry,
  type HistoryFilter,
} from '../../store/alert-history.ts';
import type { OutputOptions, TargetOptions } from '../options.ts';
import { formatTable, paint, plain, print, printJson } from '../output.ts';
import { openExistingStore } from '../target.ts';

type Choices = Pick<HistoryFilter, 'rule' | 'template' | 'module' | 'severity' | 'status'>;

export interface HistoryOptions extends TargetOptions, OutputOptions, Choices {
  since?: string;
  before?: string;
  limit: string;
}

const HEADINGS = ['ID', 'TIME', 'NAMESPACE', 'RULE', 'SEVERITY', 'TEMPLATE', 'DESTINATION', 'STATUS', 'EVENT', 'NOTE'];
const MAX_CELL_LENGTH = 100;
const FLAGS = {
  since: optional('duration', '', duration),
  before: optional('id', '', integer(1, Number.MAX_SAFE_INTEGER)),
  limit: optional('count', '', integer(1, MAX_HISTORY_PAGE)),
};

function titleOf({ event, state }: HistoryEntry): string {
  return `${state === 'resolved' ? 'Resolved: ' : ''}${MODULES[event.module].describe(event).title}`;
}

function painted(status: string): string {
  if (status === 'sent') return paint('green', status);
  return paint(status === 'failed' ? 'red' : 'yellow', status);
}

function rowsOf(entry: HistoryEntry): string[][] {
  const { id, time, namespace, rule, severity, template, duplicates } = entry;
  const cell = (text: string): string => truncate(plain(text), MAX_CELL_LENGTH);
  const fates =
    entry.deliveries.length > 0 ? entry.deliveries : [{ ...entry, destination: '-', status: entry.outcome }];
  return fates.map(({ destination, status, reason }) => [
    ...[String(id), rfc3339(time), namespace, rule, severity, template, cell(destination), painted(status)],
    cell(titleOf(entry)),
    cell(reason ?? (duplicates > 0 ? `${plural(duplicates, 'duplicate')} suppressed` : '')),
  ]);
}

function detailOf(entry: HistoryEntry): string {
  const { event, duplicates } = entry;
  const facts = [
    ['Alert:', `${entry.id}, ${entry.state}, ${entry.severity}, at ${rfc3339(entry.time)}`],
    ['Event:', titleOf(entry)],
    ['Source:', `${event.source.kind} ${event.source.namespace}/${event.source.name}`],
    ['Rule:', `${entry.namespace}/${entry.rule}`],
    ['Template:', entry.template],
    ['Duplicates:', duplicates > 0 ? `${duplicates}, the last at ${rfc3339(entry.lastSeen)}` : 'none'],
    ...(entry.reason ? [['Not sent:', entry.reason]] : []),
  ];
  const deliveries = entry.deliveries.flatMap(({ destination, status, reason, attempts }) => [
    '',
    `${plain(destination)}: ${painted(status)}${reason ? `, ${plain(reason)}` : ''}`,
    ...attempts.map(
      ({ time, error, warnings = [] }) => `  ${rfc3339(time)}  ${plain([error ?? 'accepted', ...warnings].join('; '))}`,
    ),
  ]);
  const data = JSON.stringify(event.data, null, 2).split('\n').map(plain);
  return [formatTable(facts.map((row) => row.map(plain))), ...deliveries, '', ...data].join('\n');
}

function jsonOf(entry: HistoryEntry): object {
  const timeOf = (time: number): string => new Date(time).toISOString();
  const deliveries = entry.deliveries.map((delivery) => ({
    ...delivery,
    attempts: delivery.attempts.map((attempt) => ({ ...attempt, time: timeOf(attempt.time) })),
  }));
  return { ...entry, time: timeOf(entry.time), lastSeen: timeOf(entry.lastSeen), deliveries };
}

export async function history(id: string | undefined, options: HistoryOptions): Promise<void> {
  if (id !== undefined && !/^\d{1,15}$/.test(id))
    throw new PermanentError('BadFlag', `"${id}" is not the id of an alert; to name a rule, use --rule`);
  const { since, before, limit = 1 } = parseFlags(FLAGS, options);
  const store = await openExistingStore(options);
  const { entries, next } = await readAlertHistory(store.db, {
    ...options,
    id: id === undefined ? undefined : Number(id),
    since: since === undefined ? undefined : systemClock.now() - since,
    before,
    limit,
  }).finally(() => store.close());

  const [first] = entries;
  if (id !== undefined) {
    if (!first) throw new PermanentError('NotFound', `there is no alert ${id}; it may be past the history's retention`);
    if (options.output === 'json') printJson(jsonOf(first));
    else print(detailOf(first));
    return;
  }
  if (options.output === 'json') printJson(entries.map(jsonOf));
  else if (first) print(formatTable([HEADINGS, ...entries.flatMap(rowsOf)]));
  else process.stderr.write('No alerts found.\n');
  if (next !== undefined) process.stderr.write(`There are more; see them with --before ${next}\n`);
}
