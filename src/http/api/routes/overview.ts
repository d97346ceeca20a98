import { z } from 'zod';
import { KINDS } from '../../../api/kinds.ts';
import { AlertRule } from '../../../api/kinds/alert-rule.ts';
import { VERSION } from '../../../base/version.ts';
import { readReport } from '../../../report/read.ts';
import { namespacesOf } from '../caller.ts';
import { Memo } from '../memo.ts';
import { ANY_LOGIN, pageOf, paging, route, scope, type ApiServices, type Route } from '../route.ts';
import { HEALTHS, Overview, ReportPage, Session, type Health, type Report, type Summary } from '../schemas/index.ts';
import { MONITOR_KINDS, ORDERS, summarize } from '../summaries.ts';

const MAX_ATTENTION = 50;
const MAX_FINDINGS = 100;
const HORIZON_DAYS = 365;
const DAY_MS = 86_400_000;

/** A report tells of all of these. */
export const REPORT_KINDS = [...MONITOR_KINDS, AlertRule];

function countsOf(kind: string, all: readonly Summary[]): Overview['kinds'][number] {
  const own = all.filter((summary) => summary.kind === kind);
  const health = Object.fromEntries(HEALTHS.map((name) => [name, 0])) as Record<Health, number>;
  for (const summary of own) health[summary.health]++;
  return { kind, total: own.length, health };
}

function expiriesOf(all: readonly Summary[], now: number): Overview['expiries'] {
  const groups = new Map<string, Overview['expiries'][number]>();
  // What a suspended monitor last saw may have been renewed long ago.
  for (const first of all.filter(({ health }) => health !== 'suspended').sort(ORDERS.expiry)) {
    const left = Math.floor((Date.parse(first.expires_at ?? '') - now) / DAY_MS);
    if (Number.isNaN(left)) continue;
    const days = Math.max(-1, Math.min(HORIZON_DAYS, left));
    const group = groups.get(`${first.kind} ${days}`) ?? { kind: first.kind, days, count: 0, first };
    groups.set(`${first.kind} ${days}`, { ...group, count: group.count + 1 });
  }
  return [...groups.values()];
}

export function overviewRoutes({ store, clock }: ApiServices): Route[] {
  const reports = new Memo<Report>(clock);
  const reportOf = (namespace: string): Promise<Report> =>
    reports.get(namespace, async () => {
      const { findings, ...report } = await readReport(store.db, namespace, clock.now());
      return { ...report, findings: findings.slice(0, MAX_FINDINGS), total_findings: findings.length };
    });

  return [
    route({
      id: 'getSession',
      method: 'GET',
      path: '/api/session',
      summary: 'Who the caller is, and which namespaces they can see',
      needs: ANY_LOGIN,
      input: z.strictObject({}),
      reply: Session,
      handle: async (_, caller) => ({
        user: caller.user,
        version: VERSION,
        namespaces: namespacesOf(await caller.list(KINDS)),
      }),
    }),
    route({
      id: 'getOverview',
      method: 'GET',
      path: '/api/overview',
      summary: 'Counts by health, what needs attention, and what expires when',
      needs: '`list` on each kind that is to be included',
      input: z.strictObject(scope),
      reply: Overview,
      async handle({ namespace }, caller) {
        const all = (await caller.list(KINDS, namespace)).map(summarize);
        const troubled = all.filter(({ health }) => health === 'failing' || health === 'warning');
        return {
          kinds: KINDS.map(({ kind }) => countsOf(kind, all)),
          attention: troubled.sort(ORDERS.health).slice(0, MAX_ATTENTION),
          expiries: expiriesOf(all, clock.now()),
        };
      },
    }),
    route({
      id: 'listReports',
      method: 'GET',
      path: '/api/reports',
      summary: 'The A-to-F report of each namespace',
      needs: '`list` on all four kinds of monitor and on alertrules',
      input: z.strictObject({ ...scope, ...paging }),
      reply: ReportPage,
      async handle(input, caller) {
        const all: Report[] = [];
        for (const namespace of await caller.namespaces(REPORT_KINDS, input.namespace))
          all.push(await reportOf(namespace));
        all.sort((a, b) => (a.score ?? Number.MAX_VALUE) - (b.score ?? Number.MAX_VALUE));
        const [shown, page] = pageOf(all, input);
        return { reports: shown, ...page };
      },
    }),
  ];
}
