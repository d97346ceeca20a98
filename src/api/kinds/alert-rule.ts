import { z } from 'zod';
import { MODULE_NAMES, SEVERITIES } from '../event.ts';
import { duration, refTo, suspend } from '../fields.ts';
import { defineKind, type ResourceOf } from '../resource.ts';
import { labelSelector } from '../selector.ts';

export const MAX_CONDITION_LENGTH = 16_384;

const condition = z.string().min(1).max(MAX_CONDITION_LENGTH);

const instant = z
  .string()
  .max(40)
  .regex(/^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?(Z|[+-][0-9]{2}:[0-9]{2})$/, {
    error: 'write it with its zone, like "2030-01-31T18:00:00Z"',
    abort: true,
  })
  .refine((text) => !Number.isNaN(Date.parse(text)), 'is not a date and time that exists');

const silence = z.strictObject({
  from: instant.optional().describe('When it starts, in RFC 3339. At once unless set.'),
  until: instant.describe('When it ends, in RFC 3339. A state that still holds then is announced.'),
  condition: condition.optional().describe('CEL that picks the events to silence. All of them unless set.'),
  comment: z.string().max(256).optional().describe('Why. History shows it beside each silenced alert.'),
});

export const AlertRule = defineKind({
  kind: 'AlertRule',
  plural: 'alertrules',
  shortNames: ['alrule'],
  description: 'Turns the events that meet a condition into alerts.',
  spec: z.strictObject({
    module: z.enum(MODULE_NAMES).describe('The family of events to look at. `event` is what Receivers take in.'),
    condition: condition.describe("CEL over the module's variables, true for an event worth an alert."),
    severity: z.enum(SEVERITIES).default('medium').describe('Severity of its alerts.'),
    templateRef: refTo('AlertTemplate').describe('Where and how its alerts are delivered.'),
    summaryRef: refTo('SummarySchedule').optional().describe("Holds all its alerts for this schedule's summaries."),
    for: duration().optional().describe('How long a state must meet the condition before it fires.'),
    sendResolved: z.boolean().default(false).describe('Tells those who heard of a state when it is over.'),
    silences: z.array(silence).max(64).optional().describe('Periods in which matches are recorded but not sent.'),
    scoreImpact: z
      .int()
      .min(0)
      .max(100)
      .optional()
      .describe("Points that it takes off the report's score when it has fired. By its severity unless set."),
    namespaceSelector: labelSelector
      .optional()
      .describe("Looks at the events of these namespaces instead of its own. Only in the operator's namespace."),
    suspend,
  }),
  status: z.object({
    matches: z.int().describe('Events that met the condition, duplicates included.'),
    alerts: z.int().describe('Alerts that it raised.'),
    firing: z.int().describe('States that are firing now.'),
    pending: z.int().describe('States that meet the condition and wait out `for` or a silence.'),
    lastAlertTime: z.string().max(40).optional().describe('When it last raised an alert.'),
    evaluationErrors: z.int().describe('Events on which the condition failed, and which therefore did not match.'),
    lastEvaluationError: z.string().max(1024).optional().describe('The latest such failure of this generation.'),
    silencedUntil: z.string().max(40).optional().describe('When the silences in force end.'),
  }),
  columns: [
    { name: 'Module', type: 'string', jsonPath: '.spec.module' },
    { name: 'Severity', type: 'string', jsonPath: '.spec.severity' },
    { name: 'Firing', type: 'integer', jsonPath: '.status.firing' },
    { name: 'Matches', type: 'integer', jsonPath: '.status.matches' },
    { name: 'Errors', type: 'integer', jsonPath: '.status.evaluationErrors', priority: 1 },
    { name: 'Template', type: 'string', jsonPath: '.spec.templateRef.name', priority: 1 },
  ],
});

export type AlertRuleResource = ResourceOf<typeof AlertRule>;
export type AlertRuleSpec = AlertRuleResource['spec'];
