// What an AlertTemplate's Discord and Telegram messages say: DTS entries and what they draw on.
import { z } from 'zod';
import { atMostOneOf, refTo } from './fields.ts';

export const MAX_TEMPLATE_LENGTH = 65_536;

function named<Value extends z.ZodType>(value: Value, max: number): z.ZodRecord<z.ZodString, Value> {
  return z
    .record(z.string().min(1).max(253), value)
    .refine((map) => Object.keys(map).length <= max, `may hold at most ${max} names`)
    .meta({ maxProperties: max });
}

const templateText = z.string().max(MAX_TEMPLATE_LENGTH);

export const dtsEntry = atMostOneOf(
  z.strictObject({
    id: z
      .union([z.string().max(100), z.number()], 'must be text or a number')
      .optional()
      .describe('A word or number that subscriptions select with `template<id>`.'),
    type: z
      .string()
      .min(1)
      .max(100)
      .describe('What it is for: a module (`cert`), an event type (`raid`), `batch`, `summary` or `report`.'),
    platform: z.enum(['discord', 'telegram', '']).optional().describe('Where it is used. Without it, on both.'),
    language: z.string().max(35).optional().describe('Language that it is written in. Without it, any.'),
    default: z.boolean().optional().describe('Used when a subscription names no id. So is an entry with no id.'),
    template: named(z.unknown(), 32).optional().describe('The payload, with Handlebars in any text.'),
    templateFile: z
      .string()
      .max(253)
      .optional()
      .describe('Name of an include whose Handlebars yields the payload as JSON, in place of `template`.'),
    name: z.string().max(200).optional().describe('A title, for people who read the file.'),
    description: z.string().max(2000).optional().describe('A note, for people who read the file.'),
    hidden: z.boolean().optional().describe("Accepted so that Poracle's entries can be pasted. It has no effect."),
  }),
  ['template', 'templateFile'],
);

export const messages = z
  .strictObject({
    entries: z.array(dtsEntry).max(256).optional().describe('DTS entries. They win over those of a ConfigMap.'),
    configMapRefs: z
      .array(refTo('ConfigMap'))
      .max(16)
      .optional()
      .describe('ConfigMaps whose keys are files: DTS entries, `partials.json`, tables and text to include.'),
    partials: named(templateText, 256).optional().describe('Handlebars by name, for `{{> name}}`.'),
    includes: named(templateText, 256).optional().describe('Text by file name, for `@include name`.'),
    tables: named(named(z.unknown(), 20_000), 64)
      .optional()
      .describe("Look-up tables by name: custom maps for `{{map 'name' key}}`, emoji and game data."),
    variables: named(templateText, 64)
      .optional()
      .describe('Further variables, each made by Handlebars from the others, such as `imgUrl` or `staticMap`.'),
    language: z.string().max(35).default('en').describe('Language of the entries to prefer.'),
    timeZone: z.string().max(64).default('UTC').describe('IANA time zone of the times that are written as text.'),
  })
  .describe('Your own Discord and Telegram messages. Without a matching entry, the built-in one is sent.');

export type DtsEntry = z.output<typeof dtsEntry>;
export type Messages = z.output<typeof messages>;
