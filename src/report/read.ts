import type { Condition } from '../api/resource.ts';
import { rulesFiredSince } from '../store/alert-history.ts';
import { allLooks, listLookKeys } from '../store/monitors.ts';
import type { Database } from '../store/schema.ts';
import { gradeNamespace, MONITOR_CATEGORIES, type MonitorState, type Report } from './grade.ts';

const WEEK_MS = 7 * 86_400_000;

interface Judged {
  verdicts: Pick<Condition, 'status' | 'reason' | 'message'>[];
}

/** Needs only the database, so that any replica and the command line give the same report. */
export async function readReport(db: Database, namespace: string, now: number, periodMs = WEEK_MS): Promise<Report> {
  const monitors: MonitorState[] = [];
  for (const { kind } of MONITOR_CATEGORIES) {
    for await (const { name, lookedAt, states, result } of allLooks<Judged>(db, kind, namespace)) {
      const isFailing = states.length > 0 && states.every(({ data }) => data.has_error === true);
      monitors.push({
        kind,
        name,
        lookedAt,
        isFailing,
        problems: result.verdicts.filter(({ status }) => status === 'False'),
      });
    }
  }
  const from = now - periodMs;
  return gradeNamespace({ namespace, from, to: now, monitors, fired: await rulesFiredSince(db, namespace, from) });
}

export async function monitoredNamespaces(db: Database): Promise<string[]> {
  const keys = await Promise.all(MONITOR_CATEGORIES.map(({ kind }) => listLookKeys(db, kind)));
  return [...new Set(keys.flat().map(({ namespace }) => namespace))].sort();
}
