import { z } from 'zod';
import { duration, refTo, suspend } from '../fields.ts';
import { defineKind, type ResourceOf } from '../resource.ts';

const times = z.array(z.string().min(1).max(256)).max(168);
const time = z.string().max(40).optional();

export const SummarySchedule = defineKind({
  kind: 'SummarySchedule',
  plural: 'summaryschedules',
  shortNames: ['sumsched'],
  description: 'Holds alerts and delivers them in groups at set times. It can also send the weekly report.',
  spec: z.strictObject({
    times: times
      .default([])
      .describe(
        'When to deliver: `weekday07:30`, `mon9`, `weekend:9-17/2` or a cron expression. With none, only on request.',
      ),
    timeZone: z.string().min(1).max(64).default('UTC').describe('IANA zone of the times, such as Europe/Brussels.'),
    groupBy: z
      .string()
      .max(1024)
      .default('{{RuleName}}')
      .describe('Handlebars over each alert. Those with the same result share a message.'),
    maxPerMessage: z.int().min(1).max(100).default(25).describe('A larger group is split into numbered chunks.'),
    maxAge: duration('1s').default('30d').describe('An alert that has waited longer than this is dropped.'),
    report: z
      .strictObject({
        templateRef: refTo('AlertTemplate').describe('Whose destinations receive it.'),
        times: times.min(1).default(['mon09:00']).describe('When to send it, written like `spec.times`.'),
      })
      .optional()
      .describe("Also sends this namespace's A-to-F report."),
    suspend,
  }),
  status: z.object({
    buffered: z.int().describe('Alerts that are waiting, counted once for each place that they go to.'),
    nextTime: time.describe('When the buffer is next delivered.'),
    lastTime: time.describe('When it was last delivered, on schedule or on request.'),
    lastDelivered: z.int().optional().describe('How many alerts it held then.'),
    nextReportTime: time.describe('When the report is next sent.'),
  }),
  columns: [
    { name: 'Buffered', type: 'integer', jsonPath: '.status.buffered' },
    { name: 'Next', type: 'string', jsonPath: '.status.nextTime' },
    { name: 'Zone', type: 'string', jsonPath: '.spec.timeZone', priority: 1 },
  ],
});

export type SummaryScheduleResource = ResourceOf<typeof SummarySchedule>;
export type SummaryScheduleSpec = SummaryScheduleResource['spec'];
