import { systemClock } from '../../base/clock.ts';
import { DURATION_PATTERN, durationMs } from '../../base/duration.ts';
import { PermanentError } from '../../base/errors.ts';
import type { Category, Grade, Report } from '../../report/grade.ts';
import { monitoredNamespaces, readReport } from '../../report/read.ts';
import type { Database } from '../../store/schema.ts';
import type { OutputOptions, TargetOptions } from '../options.ts';
import { EXIT, formatTable, paint, plain, print, printError, printJson } from '../output.ts';
import { openExistingStore } from '../target.ts';

export interface ReportOptions extends TargetOptions, OutputOptions {
  since: string;
  failUnder?: Grade;
}

const MAX_PERIOD = '3650d';
const COLOURS = { A: 'green', B: 'green', C: 'yellow', D: 'red', F: 'red' } as const;

const painted = (grade: Grade | null): string => (grade ? paint(COLOURS[grade], grade) : 'no grade');

function periodOf(text: string): number {
  if (DURATION_PATTERN.test(text) && durationMs(text) <= durationMs(MAX_PERIOD)) return durationMs(text);
  throw new PermanentError('BadFlag', `--since: write it like 24h or 30d, and at most ${MAX_PERIOD}`);
}

function rowsOf({ name, weight, score, grade, monitors, deductions }: Category): string[][] {
  const [first = '', ...more] = deductions.map(({ points, reason }) => plain(`-${points} ${reason}`));
  return [
    [name, `${weight}%`, String(monitors), String(score), painted(grade), first],
    ...more.map((reason) => ['', '', '', '', '', reason]),
  ];
}

function format({ namespace, from, to, grade, score, categories, findings }: Report): string {
  const open = findings.map(({ kind, name, reason, message }) => [`${kind}/${name}`, reason, message].map(plain));
  return [
    `${paint('bold', namespace)}: ${painted(grade)} (${score ?? 0} of 100), ${from.slice(0, 10)} to ${to.slice(0, 10)}`,
    formatTable([['CATEGORY', 'WEIGHT', 'MONITORS', 'SCORE', 'GRADE', 'DEDUCTIONS'], ...categories.flatMap(rowsOf)]),
    open.length > 0 ? formatTable([['OPEN FINDING', 'REASON', 'MESSAGE'], ...open]) : 'No open findings.',
  ].join('\n\n');
}

async function readReports(db: Database, only: string | undefined, periodMs: number): Promise<Report[]> {
  const namespaces = (await monitoredNamespaces(db)).filter((namespace) => (only ?? namespace) === namespace);
  if (namespaces.length === 0) {
    const where = only === undefined ? '' : ` in namespace "${only}"`;
    throw new PermanentError('NotFound', `no monitor has looked at anything${where} yet, so there is nothing to grade`);
  }
  const now = systemClock.now();
  return Promise.all(namespaces.map((namespace) => readReport(db, namespace, now, periodMs)));
}

export async function report(options: ReportOptions): Promise<void> {
  const periodMs = periodOf(options.since);
  const store = await openExistingStore(options);
  const reports = await readReports(store.db, options.namespace, periodMs).finally(() => store.close());
  if (options.output === 'json') printJson(reports);
  else print(reports.map(format).join('\n\n\n'));

  const { failUnder = 'F' } = options;
  const failing = reports.filter(({ grade }) => grade !== null && grade > failUnder);
  if (failing.length === 0) return;
  printError(`worse than ${failUnder}: ${failing.map(({ namespace }) => namespace).join(', ')}`);
  process.exitCode = EXIT.failed;
}
