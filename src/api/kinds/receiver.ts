import { z } from 'zod';
import { areas, keyIn, suspend } from '../fields.ts';
import { defineKind, type ResourceOf } from '../resource.ts';

export const RECEIVER_FORMATS = ['json', 'cloudevents', 'alertmanager', 'poracle'] as const;
export type ReceiverFormat = (typeof RECEIVER_FORMATS)[number];

export const Receiver = defineKind({
  kind: 'Receiver',
  plural: 'receivers',
  description: 'Takes events over HTTP at /hooks/<namespace>/<name>, for AlertRules of module `event`.',
  spec: z.strictObject({
    format: z
      .enum(RECEIVER_FORMATS)
      .default('json')
      .describe('What producers send: any JSON objects, CloudEvents, Alertmanager webhooks or scanner webhooks.'),
    secretRef: keyIn('Secret', 'token').describe(
      'The secret that producers prove: as a bearer token, a basic password, x-poracle-secret or an HMAC of the body.',
    ),
    areas,
    areaLabel: z
      .string()
      .min(1)
      .max(317)
      .optional()
      .describe(
        "A label, such as `namespace`, whose value becomes an area of the event. Only in the operator's own namespace.",
      ),
    volatileFields: z
      .array(z.string().min(1).max(253))
      .max(64)
      .optional()
      .describe('For `json`: top-level fields, such as a timestamp, in which duplicates may differ.'),
    timeZone: z
      .string()
      .min(1)
      .max(64)
      .optional()
      .describe(
        'For `poracle`: IANA zone of the scanned area. Quests end at its midnight; without it they have no end.',
      ),
    suspend: suspend.describe('Answers 503, so that producers keep their events and send them again later.'),
  }),
  status: z.object({
    path: z.string().max(400).describe("Where to POST, on the operator's listener."),
  }),
  columns: [
    { name: 'Format', type: 'string', jsonPath: '.spec.format' },
    { name: 'Path', type: 'string', jsonPath: '.status.path' },
  ],
});

export type ReceiverResource = ResourceOf<typeof Receiver>;
