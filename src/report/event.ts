import type { Finding } from '../api/event.ts';
import { plural, truncate } from '../base/text.ts';
import type { EventData } from '../receivers/module.ts';
import type { Database } from '../store/schema.ts';
import type { Category, Report } from './grade.ts';
import { readReport } from './read.ts';

const MAX_LINES = 5;
const MAX_LINE_LENGTH = 180;
const MAX_FINDINGS_CARRIED = 200;

function linesOf(all: readonly string[]): string[] {
  const shown = all.slice(0, MAX_LINES).map((line) => truncate(line, MAX_LINE_LENGTH));
  return all.length > MAX_LINES ? [...shown, `and ${all.length - MAX_LINES} more`] : shown;
}

function sectionOf({ name, weight, score, grade, monitors, deductions }: Category): [string, string] {
  const mark = monitors === 0 && deductions.length === 0 ? 'Not monitored' : `${grade} (${score})`;
  const reasons = linesOf(deductions.map(({ points, reason }) => `−${points} ${reason}`));
  return [`${name}, ${weight}%`, [mark, ...reasons].join('\n')];
}

export function findingOfReport(report: Report): Finding<EventData> {
  const { namespace, from, to, grade, score, categories, findings } = report;
  const open = linesOf(findings.map(({ kind, name, message }) => `${kind} ${name}: ${message}`)).join('\n');
  const sections = [...categories.map(sectionOf), ['Open findings', open] as const];
  return {
    type: 'report',
    subject: namespace,
    fingerprint: `${namespace}@${to}`,
    nature: 'occurrence',
    data: {
      format: 'report',
      receiver: '',
      type: 'report',
      title: `Report for ${namespace}: ${grade === null ? 'nothing is monitored' : `${grade} (${score ?? 0} of 100)`}`,
      description: `${from.slice(0, 10)} to ${to.slice(0, 10)}, with ${plural(findings.length, 'open finding')}.`,
      severity: '',
      status: '',
      url: '',
      labels: {},
      annotations: grade === null ? {} : Object.fromEntries(sections),
      payload: { ...report, findings: findings.slice(0, MAX_FINDINGS_CARRIED) },
      grade,
      score,
    },
  };
}

/** The report of the last week, as an event of module `event`. */
export async function reportFinding(db: Database, namespace: string, now: number): Promise<Finding<EventData>> {
  return findingOfReport(await readReport(db, namespace, now));
}
