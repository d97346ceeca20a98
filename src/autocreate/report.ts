// The lists that status, the CLI, the HTTP route and the slash command show.
import { MAX_ENTRY_LENGTH, MAX_LISTED, type SyncReport } from '../api/kinds/autocreate-rule.ts';
import { messageOf } from '../base/errors.ts';
import { plural, truncate } from '../base/text.ts';
import type { Progress } from './apply/worksite.ts';
import { groupBy } from './guild.ts';
import { isPending, type Plan } from './plan/types.ts';
import type { SyncAnswer } from './service.ts';

export const LISTS = ['created', 'reused', 'orphans', 'removed', 'skipped', 'errors', 'drifted'] as const;
type Lists = Record<(typeof LISTS)[number], string[]>;

// Status holds two reports and the inventory, and must stay under 256 KiB.
const MAX_LIST_BYTES = 9000;
const MAX_NOTE_LENGTH = 600;

function mapLists<T>(make: (name: keyof Lists) => T): Record<keyof Lists, T> {
  return Object.fromEntries(LISTS.map((name) => [name, make(name)])) as Record<keyof Lists, T>;
}

export function reportOf(outcome: Pick<SyncReport, 'dryRun' | 'note'> & Partial<Lists>, isBlocked = false): SyncReport {
  const lists = mapLists((name) => outcome[name] ?? []);
  const result = isBlocked ? 'safety_blocked' : 'ok';
  return {
    result: lists.errors.length > 0 && !isBlocked ? 'error' : result,
    dryRun: outcome.dryRun,
    note: outcome.note,
    ...lists,
    counts: mapLists((name) => lists[name].length),
  };
}

export function withNote(report: SyncReport, note: string | undefined): SyncReport {
  return note === undefined ? report : { ...report, note: [note, report.note].filter(Boolean).join('. ') };
}

/** What a sync of the whole rule did about one item. */
export function narrowedTo(item: string, answer: SyncAnswer): SyncAnswer {
  if (answer.result === 'busy' || answer.result === 'unavailable') return answer;
  const lists = mapLists((name) => answer[name].filter((entry) => entry === item || entry.startsWith(`${item}: `)));
  const exists = lists.created.length + lists.reused.length > 0;
  // If it was neither built nor skipped, the cause concerns the whole rule.
  const errors = exists || lists.skipped.length > 0 ? lists.errors : answer.errors;
  return { ...reportOf({ ...lists, errors, dryRun: answer.dryRun }), ...(!exists && { result: 'error' }) };
}

/** Fit for status. The counts stay whole. */
export function bounded(report: SyncReport): SyncReport {
  const cut = (name: keyof Lists): string[] => {
    let bytes = 0;
    return report[name]
      .slice(0, MAX_LISTED)
      .map((entry) => truncate(entry, MAX_ENTRY_LENGTH))
      .filter((entry) => (bytes += Buffer.byteLength(JSON.stringify(entry)) + 1) <= MAX_LIST_BYTES);
  };
  return { ...report, ...mapLists(cut), note: report.note && truncate(report.note, MAX_NOTE_LENGTH) };
}

/** One cause that hit many things is one error. */
function errorsOf(plan: Plan, { failures }: Progress): string[] {
  const all = [
    ...(plan.blocker === undefined ? plan.channels : []).flatMap(({ item, wanted, problem }) =>
      problem === undefined ? [] : { subject: `${item.name}: channel ${wanted.name}`, message: problem },
    ),
    ...[...failures.values()].map(({ subject, error }) => ({ subject, message: messageOf(error) })),
  ];
  const grouped = [...groupBy(all, ({ message }) => message)].map(([message, [first, ...others]]) => {
    const more = others.length > 0 ? ` (and ${others.length} more)` : '';
    return `${first?.subject ?? ''}${more}: ${message}`;
  });
  return [...(plan.blocker === undefined ? [] : [plan.blocker]), ...plan.problems, ...grouped];
}

function driftOf({ categories, channels }: Plan): string[] {
  return [
    ...categories.flatMap(({ name, drift }) => drift.map((what) => `category ${name}: ${what}`)),
    ...channels.flatMap(({ item, wanted, live, drift, threads, picker }) => [
      ...drift.map((what) => `${item.name}: channel ${live?.name ?? wanted.name}: ${what}`),
      ...threads.flatMap((thread) =>
        thread.drift.map((what) => `${item.name}: thread ${thread.live?.name ?? ''}: ${what}`),
      ),
      ...picker.drift.map((what) => `${item.name}: picker: ${what}`),
    ]),
  ];
}

/** In a dry run, whatever the plan holds counts as done. */
export function summarizePlan(
  plan: Plan,
  run: { progress: Progress; dryRun: boolean; problems: readonly string[]; notes?: readonly string[] },
): SyncReport {
  const { progress, dryRun, notes = [] } = run;
  const [created, reused]: [string[], string[]] = [[], []];
  for (const [name, channels] of groupBy(plan.channels, ({ item }) => item.name)) {
    if (channels.some((channel) => (dryRun ? isPending(channel.id) : progress.ids.has(channel)))) created.push(name);
    else if (channels.some(({ live }) => live)) reused.push(name);
  }
  const { orphans, verdict, note } = plan.removal;
  const isRemoving = verdict === 'remove' && (dryRun || plan.blocker === undefined);
  const staying = new Set(
    orphans.filter((orphan) => !isRemoving || progress.failures.has(orphan)).map(({ label }) => label),
  );
  return reportOf(
    {
      dryRun,
      note: [note, ...notes].filter(Boolean).join('. ') || undefined,
      created,
      reused,
      orphans: [...staying],
      removed: [...new Set(orphans.map(({ label }) => label))].filter((label) => !staying.has(label)),
      skipped: plan.skipped.map(({ item, reason }) => (item === undefined ? reason : `${item}: ${reason}`)),
      errors: [...errorsOf(plan, progress), ...run.problems],
      drifted: driftOf(plan),
    },
    verdict === 'safety_blocked',
  );
}

/** One line, such as `2 created, 40 reused, 1 orphan`. */
export function describeReport({ counts, dryRun }: Pick<SyncAnswer, 'counts' | 'dryRun'>): string {
  const parts = [
    `${counts.created} created`,
    `${counts.reused} reused`,
    counts.orphans > 0 && plural(counts.orphans, 'orphan'),
    counts.removed > 0 && `${counts.removed} removed`,
    counts.skipped > 0 && `${counts.skipped} skipped`,
    counts.drifted > 0 && `${counts.drifted} drifted`,
    counts.errors > 0 && plural(counts.errors, 'error'),
  ];
  return parts.filter(Boolean).join(', ') + (dryRun ? ' (dry run — nothing was changed)' : '');
}
