// How the end of a sync shows in conditions, Events and metrics.
import type { SyncReport } from '../../api/kinds/autocreate-rule.ts';
import { describeReport, LISTS } from '../../autocreate/report.ts';
import type { SyncResult } from '../../autocreate/sync.ts';
import { PermanentError, TransientError } from '../../base/errors.ts';
import { sameJson } from '../../base/json.ts';
import type { ClusterEvent } from '../../cluster/cluster.ts';
import type { Sample } from '../../runtime/object-gauges.ts';

export const GAUGES = {
  belfry_autocreate_items: { help: 'The length of each list in the status of a rule.', labels: ['state'] },
  belfry_autocreate_result: { help: '1 for the result of the last sync, and 0 for the others.', labels: ['result'] },
  belfry_autocreate_dry_run: { help: '1 if the last sync was a dry run.' },
  belfry_autocreate_last_sync_timestamp_seconds: { help: 'When the last sync ended.' },
};

export function samplesOf({ counts, result, dryRun }: SyncReport, now: number): Sample<keyof typeof GAUGES>[] {
  return [
    ...LISTS.map((state) => ({ gauge: 'belfry_autocreate_items' as const, labels: { state }, value: counts[state] })),
    ...['ok', 'safety_blocked', 'error'].map((known) => ({
      gauge: 'belfry_autocreate_result' as const,
      labels: { result: known },
      value: Number(known === result),
    })),
    { gauge: 'belfry_autocreate_dry_run', value: Number(dryRun) },
    { gauge: 'belfry_autocreate_last_sync_timestamp_seconds', value: Math.floor(now / 1000) },
  ];
}

function someOf(entries: readonly string[], total: number, separator = '; '): string {
  const shown = entries.slice(0, 3);
  return shown.join(separator) + (total > shown.length ? ` (and ${total - shown.length} more)` : '');
}

/** A sync is tried again soon if any of its failures may pass by itself. */
export function failureOf({ report, plan, progress }: SyncResult): Error | undefined {
  const { created, reused, skipped, errors } = report.counts;
  if (errors === 0 && skipped > 0 && created + reused === 0)
    return new PermanentError('AllItemsSkipped', someOf(report.skipped, skipped));
  if (errors === 0) return undefined;
  const message = someOf(report.errors, report.counts.errors);
  const passing = [...progress.failures.values()]
    .map(({ error }) => error)
    .filter((error) => !(error instanceof PermanentError));
  if (passing.length === 0)
    return new PermanentError(plan.blocker === undefined ? 'SyncIncomplete' : 'MissingPermissions', message);
  const waits = passing.map((error) => (error instanceof TransientError ? (error.retryAfterMs ?? 0) : 0));
  return new TransientError('SyncIncomplete', message, { retryAfterMs: Math.min(...waits) || undefined });
}

export function summaryOf(report: SyncReport): string {
  const [skipped] = report.skipped;
  return [describeReport(report), report.note, skipped && `Skipped ${skipped}`].filter(Boolean).join('. ');
}

/** Only news: what lasts is in status. */
export function eventsOf(report: SyncReport, before: Partial<SyncReport>): ClusterEvent[] {
  const { dryRun, counts } = report;
  const isNew = (list: 'skipped' | 'drifted'): boolean => counts[list] > 0 && !sameJson(report[list], before[list]);
  const events: [boolean, ClusterEvent['type'], string, string][] = [
    [!dryRun && counts.created > 0, 'Normal', 'Created', `Created ${someOf(report.created, counts.created, ', ')}`],
    [!dryRun && counts.removed > 0, 'Normal', 'Removed', `Removed ${someOf(report.removed, counts.removed, ', ')}`],
    [report.result === 'safety_blocked' && before.note !== report.note, 'Warning', 'RemovalBlocked', report.note ?? ''],
    [isNew('skipped'), 'Warning', 'ItemsSkipped', someOf(report.skipped, counts.skipped)],
    [isNew('drifted'), 'Warning', 'Drifted', someOf(report.drifted, counts.drifted)],
  ];
  return events.filter(([applies]) => applies).map(([, type, reason, message]) => ({ type, reason, message }));
}
