import { z } from 'zod';

const labelValue = z.string().max(63);

const requirement = z.strictObject({
  key: z.string().min(1).max(317).describe('The label to test.'),
  operator: z.enum(['In', 'NotIn', 'Exists', 'DoesNotExist']).describe('How the label relates to the values.'),
  values: z.array(labelValue).max(256).optional().describe('The values, for In and NotIn.'),
});

export const labelSelector = z.strictObject({
  matchLabels: z
    .record(z.string(), labelValue)
    .meta({ maxProperties: 64 })
    .optional()
    .describe('Labels that must all be present with these values.'),
  matchExpressions: z.array(requirement).max(64).optional().describe('Requirements that must all hold.'),
});

export type LabelSelector = z.output<typeof labelSelector>;

/** As in Kubernetes, an empty selector matches everything. */
export function selects(selector: LabelSelector, labels: Readonly<Record<string, string>> = {}): boolean {
  const meets = ({ key, operator, values = [] }: z.output<typeof requirement>): boolean => {
    const value = Object.hasOwn(labels, key) ? labels[key] : undefined;
    if (operator === 'Exists') return value !== undefined;
    if (operator === 'DoesNotExist') return value === undefined;
    return (value !== undefined && values.includes(value)) === (operator === 'In');
  };
  return (
    Object.entries(selector.matchLabels ?? {}).every(([key, value]) => labels[key] === value) &&
    (selector.matchExpressions ?? []).every(meets)
  );
}
