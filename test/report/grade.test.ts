import { expect, it } from 'vitest';
import { eventModule } from '../../src/receivers/module.ts';
import { findingOfReport } from '../../src/report/event.ts';
import { gradeNamespace, gradeOf, STALE_AFTER_MS, type FiredRule, type MonitorState } from '../../src/report/grade.ts';

const to = Date.parse('2026-03-09T08:00:00Z');
const monitor = (kind: string, change: Partial<MonitorState> = {}) => ({
  kind,
  name: 'main',
  lookedAt: to,
  isFailing: false,
  problems: [],
  ...change,
});
const EVERY_KIND = ['DnsMonitor', 'CtMonitor', 'CertMonitor', 'RdapMonitor'].map((kind) => monitor(kind));
const fired = (module: FiredRule['module'], scoreImpact?: number, change: Partial<FiredRule> = {}): FiredRule => ({
  ...{ rule: { namespace: 'team', name: 'rule' }, module, severity: 'high', scoreImpact, count: 3 },
  ...change,
});
const grade = (rules: FiredRule[], monitors: MonitorState[] = EVERY_KIND) =>
  gradeNamespace({ namespace: 'team', from: to - 7 * 86_400_000, to, monitors, fired: rules });

it('gives full marks to a watched namespace in which nothing fired', () => {
  expect(grade([])).toMatchObject({ score: 100, grade: 'A', findings: [] });
});

it.each([
  ['dns', 70],
  ['ct', 80],
  ['cert', 80],
  ['rdap', 85],
  ['event', 100],
] as const)('weighs the total loss of %s, and no more than that, as %i', (module, score) =>
  expect(grade([fired(module, 80), fired(module, 80)]).score).toBe(score),
);

it('draws the bands at 90, 80, 70 and 60', () => {
  expect([90, 89, 80, 79, 70, 69, 60, 59].map(gradeOf).join('')).toBe('ABBCCDDF');
});

it('charges a rule once, by its severity unless it has an impact, which may be nothing', () => {
  const shared = fired('dns', undefined, { rule: { namespace: 'belfry', name: 'shared' } });
  expect(grade([fired('dns', 0), fired('dns', 7), shared]).categories[0]).toMatchObject({
    score: 78,
    deductions: [
      { points: 15, reason: 'belfry/shared (high) fired 3 times' },
      { points: 7, reason: 'rule (high) fired 3 times' },
    ],
  });
});

it('takes coverage for kinds that are missing, failing or stale', () => {
  const stale = monitor('CtMonitor', { lookedAt: to - STALE_AFTER_MS - 1 });
  const report = grade(
    [],
    [monitor('DnsMonitor'), stale, monitor('CertMonitor'), monitor('CertMonitor', { isFailing: true })],
  );
  expect(report.categories.at(-1)?.deductions).toEqual([
    { points: 25, reason: 'no fresh data from 1 of 1 CtMonitor' },
    { points: 25, reason: 'there is no RdapMonitor' },
    { points: 13, reason: 'no fresh data from 1 of 2 CertMonitors' },
  ]);
  expect(report).toMatchObject({ score: 91, findings: [{ kind: 'CtMonitor', reason: 'Stale' }] });
});

it('gives no grade where nothing is monitored', () => {
  const report = grade([], []);
  expect(report).toMatchObject({ score: null, grade: null });
  expect(findingOfReport(report).data.title).toBe('Report for team: nothing is monitored');
});

it('reads as a short message however much is open', () => {
  const problems = Array.from({ length: 300 }, () => ({ reason: 'Expired', message: 'It expired' }));
  const finding = findingOfReport(grade([fired('cert', 50)], [monitor('CertMonitor', { problems })]));
  const source = { kind: 'SummarySchedule', namespace: 'team', name: 'weekly' };
  eventModule.data.parse(finding.data);
  expect(eventModule.describe({ ...finding, module: 'event', source, time: to, areas: [] })).toEqual({
    title: 'Report for team: C (79 of 100)',
    summary: '2026-03-02 to 2026-03-09, with 300 open findings.',
    facts: [
      { name: 'DNS, 30%', value: 'Not monitored' },
      { name: 'CT, 20%', value: 'Not monitored' },
      { name: 'Certificates, 20%', value: 'F (50)\n−50 rule (high) fired 3 times' },
      { name: 'RDAP, 15%', value: 'Not monitored' },
      { name: 'Coverage, 15%', value: expect.stringMatching(/^F \(25\)\n−25 there is no DnsMonitor/) },
      { name: 'Open findings', value: `${'CertMonitor main: It expired\n'.repeat(5)}and 295 more` },
    ],
  });
});
