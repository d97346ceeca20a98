// Grades a namespace from what its monitors last saw and which rules fired. No I/O.
import { SEVERITIES, type ModuleName, type Severity } from '../api/event.ts';
import { keyOf, type ObjectKey } from '../api/resource.ts';
import { rfc3339 } from '../base/clock.ts';
import { formatAge } from '../base/duration.ts';
import { plural } from '../base/text.ts';

export const MONITOR_CATEGORIES = [
  { name: 'DNS', weight: 30, module: 'dns', kind: 'DnsMonitor' },
  { name: 'CT', weight: 20, module: 'ct', kind: 'CtMonitor' },
  { name: 'Certificates', weight: 20, module: 'cert', kind: 'CertMonitor' },
  { name: 'RDAP', weight: 15, module: 'rdap', kind: 'RdapMonitor' },
] as const;
const COVERAGE = { name: 'Coverage', weight: 15 };
const FULL_SCORE = 100;
const BANDS = [
  [90, 'A'],
  [80, 'B'],
  [70, 'C'],
  [60, 'D'],
] as const;
const DEFAULT_IMPACT: Readonly<Record<Severity, number>> = { low: 2, medium: 5, high: 15, critical: 30 };
export const STALE_AFTER_MS = 8 * 86_400_000;

export type Grade = 'A' | 'B' | 'C' | 'D' | 'F';

export interface MonitorState {
  kind: string;
  name: string;
  lookedAt: number;
  /** Nothing that it tried at its last look succeeded. */
  isFailing: boolean;
  /** Its conditions that are not True. */
  problems: { reason: string; message: string }[];
}

export interface FiredRule {
  rule: ObjectKey;
  module: ModuleName;
  severity: Severity;
  scoreImpact?: number;
  count: number;
}

export interface Evidence {
  namespace: string;
  from: number;
  to: number;
  monitors: MonitorState[];
  fired: FiredRule[];
}

export interface Category {
  name: string;
  /** In percent. */
  weight: number;
  score: number;
  grade: Grade;
  monitors: number;
  deductions: { points: number; reason: string }[];
}

export interface OpenFinding {
  kind: string;
  name: string;
  reason: string;
  message: string;
}

export interface Report {
  namespace: string;
  from: string;
  to: string;
  /** Both are null for a namespace without monitors, where silence would pass for health. */
  score: number | null;
  grade: Grade | null;
  categories: Category[];
  findings: OpenFinding[];
}

export function gradeOf(score: number): Grade {
  return BANDS.find(([least]) => score >= least)?.[1] ?? 'F';
}

function categoryOf(
  heading: { name: string; weight: number },
  monitors: number,
  all: Category['deductions'],
): Category {
  const deductions = all.filter(({ points }) => points > 0).sort((a, b) => b.points - a.points);
  const score = Math.max(
    0,
    deductions.reduce((left, { points }) => left - points, FULL_SCORE),
  );
  return { name: heading.name, weight: heading.weight, score, grade: gradeOf(score), monitors, deductions };
}

/** A rule costs its points once, however often it fired. */
function deductionFor(
  { rule, severity, scoreImpact, count }: FiredRule,
  namespace: string,
): Category['deductions'][number] {
  const name = rule.namespace === namespace ? rule.name : keyOf(rule);
  return {
    points: scoreImpact ?? DEFAULT_IMPACT[severity],
    reason: `${name} (${severity}) fired ${plural(count, 'time')}`,
  };
}

/** Each kind of monitor holds an equal part of the coverage, and loses the share of it that has no fresh data. */
function coverageGap(kind: string, monitors: readonly MonitorState[], now: number): Category['deductions'][number] {
  const part = FULL_SCORE / MONITOR_CATEGORIES.length;
  if (monitors.length === 0) return { points: part, reason: `there is no ${kind}` };
  const blind = monitors.filter(({ lookedAt, isFailing }) => isFailing || now - lookedAt > STALE_AFTER_MS).length;
  return {
    points: Math.ceil((part * blind) / monitors.length),
    reason: `no fresh data from ${blind} of ${plural(monitors.length, kind)}`,
  };
}

function findingsOf({ kind, name, lookedAt, problems }: MonitorState, now: number): OpenFinding[] {
  const stale = {
    reason: 'Stale',
    message: `Last looked ${formatAge(now - lookedAt)} ago; is it suspended or stalled?`,
  };
  return (now - lookedAt > STALE_AFTER_MS ? [stale, ...problems] : problems).map(({ reason, message }) => ({
    kind,
    name,
    reason,
    message,
  }));
}

export function gradeNamespace({ namespace, from, to, monitors, fired }: Evidence): Report {
  const ofKind = (kind: string): MonitorState[] => monitors.filter((monitor) => monitor.kind === kind);
  const worstFirst = fired.toSorted((a, b) => SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity));
  const categories = [
    ...MONITOR_CATEGORIES.map((category) =>
      categoryOf(
        category,
        ofKind(category.kind).length,
        worstFirst.filter(({ module }) => module === category.module).map((rule) => deductionFor(rule, namespace)),
      ),
    ),
    categoryOf(
      COVERAGE,
      monitors.length,
      MONITOR_CATEGORIES.map(({ kind }) => coverageGap(kind, ofKind(kind), to)),
    ),
  ];
  const score = Math.round(categories.reduce((sum, category) => sum + category.score * category.weight, 0) / 100);
  return {
    namespace,
    from: rfc3339(from),
    to: rfc3339(to),
    ...(monitors.length > 0 ? { score, grade: gradeOf(score) } : { score: null, grade: null }),
    categories,
    findings: monitors.flatMap((monitor) => findingsOf(monitor, to)),
  };
}
