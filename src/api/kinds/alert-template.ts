import { z } from 'zod';
import { destinations } from '../destinations.ts';
import { duration, suspend } from '../fields.ts';
import { messages } from '../messages.ts';
import { defineKind, GROUP, type ResourceOf } from '../resource.ts';

/** A new value queues the template's failed deliveries again. */
export const RESEND_ANNOTATION = `${GROUP}/resend`;

const destinationStatus = z.object({
  name: z.string().max(320).describe('Its name, or its kind and where it leads.'),
  pending: z.int().describe('Messages waiting to be sent, and alerts waiting for a batch or for channels to exist.'),
  failed: z.int().describe('Messages that were given up on, and can be re-sent.'),
  error: z.string().max(1024).optional().describe('Why it is being retried, or else why it last failed.'),
});

export const AlertTemplate = defineKind({
  kind: 'AlertTemplate',
  plural: 'alerttemplates',
  shortNames: ['altpl'],
  description: 'Says where alerts go, how often, and in which words.',
  spec: z.strictObject({
    frequency: z
      .enum(['immediate', 'batch'])
      .default('immediate')
      .describe('`immediate` sends each alert by itself; `batch` collects them into a digest.'),
    batchInterval: duration('1s').default('1h').describe('How long after its first alert a batch is sent.'),
    maxBatchSize: z.int().min(1).max(1000).default(100).describe('A batch is sent at once when it has this many.'),
    dedupWindow: duration()
      .default('24h')
      .describe('How long the same news from the same rule is not repeated. `0s` sends every match.'),
    destinations,
    messages: messages.optional(),
    suspend,
  }),
  status: z.object({
    sent: z.int().describe('Deliveries that the far end accepted.'),
    pending: z.int().describe('Deliveries that are waiting, over all destinations.'),
    failed: z.int().describe('Deliveries that were given up on, and can be re-sent.'),
    destinations: z.array(destinationStatus).max(32).describe('The state of each destination.'),
    lastWarning: z.string().max(1024).optional().describe('What was last sent otherwise than this generation asks.'),
    lastResend: z
      .object({
        token: z.string().max(256).describe('The value of the `belfry.dev/resend` annotation.'),
        deliveries: z.int().describe('How many it queued again.'),
      })
      .optional()
      .describe('The last request to re-send.'),
  }),
  columns: [
    { name: 'Frequency', type: 'string', jsonPath: '.spec.frequency' },
    { name: 'Sent', type: 'integer', jsonPath: '.status.sent' },
    { name: 'Pending', type: 'integer', jsonPath: '.status.pending' },
    { name: 'Failed', type: 'integer', jsonPath: '.status.failed' },
  ],
});

export type AlertTemplateResource = ResourceOf<typeof AlertTemplate>;
export type AlertTemplateSpec = AlertTemplateResource['spec'];
