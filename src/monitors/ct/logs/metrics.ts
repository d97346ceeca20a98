import { Counter, Gauge, type Registry } from 'prom-client';
import type { Clock } from '../../../base/clock.ts';
import type { LogCursor } from '../../../store/ct-cursors.ts';
import type { Progress } from './follow.ts';

export interface TailMetrics {
  count(log: string, progress: Progress): void;
  countFailure(log: string, reason: string): void;
}

/** Lag is worked out at each scrape, so that it goes on rising while a log cannot be read. */
export function tailMetrics(
  { registry, clock }: { registry: Registry; clock: Clock },
  cursors: () => { log: string; cursor: LogCursor }[],
): TailMetrics {
  const registers = [registry];
  const lag = (name: string, help: string, valueOf: (cursor: LogCursor) => number): Gauge =>
    new Gauge({
      name,
      help,
      labelNames: ['log'],
      registers,
      collect() {
        this.reset();
        for (const { log, cursor } of cursors()) this.set({ log }, valueOf(cursor));
      },
    });
  const counter = (name: string, help: string, ...labels: string[]): Counter =>
    new Counter({ name, help, labelNames: ['log', ...labels], registers });

  lag(
    'belfry_ct_log_lag_entries',
    'Entries in the log that have not been read yet.',
    (at) => at.treeSize - at.read.size,
  );
  lag(
    'belfry_ct_log_lag_seconds',
    'Time since the log was last read to its end and verified.',
    ({ caughtUpAt }) => (clock.now() - caughtUpAt) / 1000,
  );
  const entries = counter('belfry_ct_log_entries_total', 'Entries read.');
  const unreadable = counter(
    'belfry_ct_log_unreadable_entries_total',
    'Entries whose certificate could not be parsed.',
  );
  const dropped = counter(
    'belfry_ct_log_dropped_matches_total',
    'Matches let go because a monitor had too many waiting.',
  );
  const failures = counter('belfry_ct_log_failures_total', 'Failed attempts to catch up with the log.', 'reason');
  return {
    count(log, progress) {
      entries.inc({ log }, progress.entries);
      unreadable.inc({ log }, progress.unreadable);
      dropped.inc({ log }, progress.dropped);
    },
    countFailure: (log, reason) => failures.inc({ log, reason }),
  };
}
