import { z } from 'zod';
import { HEALTHS, paged, Summary, texts, time } from './common.ts';

export const Session = z.object({
  user: z.string().optional().describe('Whose the token is, on a cluster.'),
  version: z.string(),
  namespaces: texts.describe('Those that hold something which the caller may list.'),
});
export type Session = z.output<typeof Session>;

export const Overview = z.object({
  kinds: z.array(z.object({ kind: z.string(), total: z.int(), health: z.record(z.enum(HEALTHS), z.int()) })),
  attention: z.array(Summary).describe('The first objects of any kind that fail or warn, worst first.'),
  expiries: z
    .array(
      z.object({
        kind: z.string(),
        days: z.int().describe('Whole days left. -1 gathers all that has expired, and 365 all beyond a year.'),
        count: z.int(),
        first: Summary,
      }),
    )
    .describe('Certificates and registrations by the day on which they expire, soonest first.'),
});
export type Overview = z.output<typeof Overview>;

const grade = z.enum(['A', 'B', 'C', 'D', 'F']);

export const Report = z.object({
  namespace: z.string(),
  from: time,
  to: time,
  score: z.int().nullable().describe('From 0 to 100. Null until a monitor has looked.'),
  grade: grade.nullable(),
  categories: z.array(
    z.object({
      name: z.string(),
      weight: z.int().describe('In percent.'),
      score: z.int(),
      grade,
      monitors: z.int(),
      deductions: z.array(z.object({ points: z.int(), reason: z.string() })),
    }),
  ),
  findings: z
    .array(z.object({ kind: z.string(), name: z.string(), reason: z.string(), message: z.string() }))
    .describe('The first of the open findings.'),
  total_findings: z.int(),
});
export type Report = z.output<typeof Report>;

export const ReportPage = z.object({ reports: z.array(Report).describe('Worst first.'), ...paged });
export type ReportPage = z.output<typeof ReportPage>;
