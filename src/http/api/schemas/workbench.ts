import { z } from 'zod';
import { MODULE_NAMES } from '../../../api/event.ts';
import { Event, json, texts } from './common.ts';

export const Variables = z.object({
  module: z.enum(MODULE_NAMES),
  variables: z.array(
    z.object({
      name: z.string().describe('With its parents. `[]` stands for each item of a list.'),
      type: z.string(),
      description: z.string(),
    }),
  ),
});
export type Variables = z.output<typeof Variables>;

export const Problem = z.object({ message: z.string(), line: z.int().optional(), column: z.int().optional() });
export type Problem = z.output<typeof Problem>;

const problems = z.array(Problem).describe('What is wrong with the text. Lines and columns count from 1.');

export const RuleTrial = z.object({
  problems,
  events: z
    .array(
      z.object({
        event: Event,
        sample: z.boolean().describe('It is made up.'),
        result: z
          .enum(['match', 'no_match', 'undecided', 'error', 'untried'])
          .describe('`undecided` awaits a deep scan, and `untried` means that the condition has a problem.'),
        error: z.string().optional(),
      }),
    )
    .describe('Recent events, newest first, and then a sample.'),
});
export type RuleTrial = z.output<typeof RuleTrial>;

export const MessagePreview = z.object({
  problems,
  messages: z.array(json).describe('The bodies that Discord would be sent.'),
  warnings: texts,
});
export type MessagePreview = z.output<typeof MessagePreview>;

const access = z.object({
  private: z.boolean().describe('Hidden from @everyone.'),
  roles: texts.describe('The roles that are let in by name.'),
});

export const ChannelPreview = z.object({
  problems,
  category: z.object({ name: z.string(), ...access.shape }).optional(),
  channels: z.array(
    z.object({
      type: z.enum(['text', 'voice']),
      name: z.string(),
      topic: z.string(),
      ...access.shape,
      commands: texts,
      threads: z.array(z.object({ name: z.string(), label: z.string(), style: z.string(), commands: texts })),
      picker: z.object({ title: z.string(), description: z.string(), pinned: z.boolean() }).optional(),
    }),
  ),
});
export type ChannelPreview = z.output<typeof ChannelPreview>;
