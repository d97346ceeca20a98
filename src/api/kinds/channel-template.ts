import { z } from 'zod';
import { defineKind } from '../resource.ts';

function flag(permission: string): z.ZodOptional<z.ZodNullable<z.ZodBoolean>> {
  return z.boolean().nullish().describe(`${permission}: true allows, false denies, unset inherits.`);
}

const flags = {
  view: flag('View Channel'),
  viewHistory: flag('Read Message History'),
  send: flag('Send Messages'),
  react: flag('Add Reactions'),
  pingEveryone: flag('Mention Everyone'),
  embedLinks: flag('Embed Links'),
  attachFiles: flag('Attach Files'),
  sendTTS: flag('Send Text-to-Speech Messages'),
  externalEmoji: flag('Use External Emoji'),
  externalStickers: flag('Use External Stickers'),
  createPublicThreads: flag('Create Public Threads'),
  createPrivateThreads: flag('Create Private Threads'),
  sendThreads: flag('Send Messages in Threads'),
  slashCommands: flag('Use Application Commands'),
  createInvite: flag('Create Invite'),
  connect: flag('Connect'),
  speak: flag('Speak'),
  autoMic: flag('Use Voice Activity'),
  stream: flag('Video'),
  vcActivities: flag('Use Activities'),
  prioritySpeaker: flag('Priority Speaker'),
  mute: flag('Mute Members'),
  deafen: flag('Deafen Members'),
  move: flag('Move Members'),
  channels: flag('Manage Channels'),
  messages: flag('Manage Messages'),
  roles: flag('Manage Permissions'),
  webhooks: flag('Manage Webhooks'),
  threads: flag('Manage Threads'),
  events: flag('Manage Events'),
  pinMessages: flag('Pin Messages'),
};

const name = z.string().min(1).max(200);

const role = z.strictObject({
  name: name.describe('A role, in any letter case, or @everyone. A missing role is created. Takes placeholders.'),
  ...flags,
});

// One create request holds 100 overwrites, and the bot needs one of its own.
const roles = z.array(role).max(99).optional();

const commands = z.array(z.string().max(2000)).max(100).optional();

const thread = z.strictObject({
  name: name.describe('Name of the private thread. Takes placeholders.'),
  buttonLabel: z.string().max(200).optional().describe("Label of its picker button; the thread's name unless set."),
  buttonStyle: z
    .enum(['', 'primary', 'secondary', 'success', 'danger'])
    .default('secondary')
    .describe('Colour of its picker button: blue, grey, green or red.'),
  commands: commands.describe("What the thread subscribes to. The thread's name is one further placeholder."),
});

const threadPicker = z.strictObject({
  embedTitle: z.string().max(256).optional().describe('Title above the buttons. Takes placeholders.'),
  embedDescription: z.string().max(4096).optional().describe('Text above the buttons. Takes placeholders.'),
  pinned: z.boolean().default(false).describe('Pins the first picker message.'),
});

const channel = z.strictObject({
  channelName: name.describe('Name of the channel. Takes placeholders.'),
  channelType: z
    .enum(['', 'text', 'voice'])
    .default('text')
    .describe('A voice channel ignores topic, controlType, commands, threads and threadPicker.'),
  topic: z.string().max(1024).optional().describe('Topic of a text channel. Takes placeholders.'),
  controlType: z
    .enum(['', 'bot', 'webhook'])
    .default('')
    .describe('How alerts reach the channel: posted by the bot, through a webhook, or, if empty, not at all.'),
  webhookName: z
    .string()
    .max(200)
    .optional()
    .describe("Name of a webhook target; the channel's name unless set. Takes placeholders."),
  roles: roles.describe("Permission overwrites. Laid over the category's, unless they set view for @everyone."),
  commands: commands.describe('What the channel subscribes to, such as `area add {0}` and `track everything`.'),
  threads: z.array(thread).max(1000).optional().describe('Private threads under the channel.'),
  threadPicker: threadPicker.optional().describe('A message with one button per thread, which joins that thread.'),
});

const spec = z.strictObject({
  category: z
    .strictObject({
      categoryName: name.describe('Name of the category. One of that name is reused. Takes placeholders.'),
      roles: roles.describe('Permission overwrites of the category.'),
    })
    .optional()
    .describe('The category that holds the channels. Without one they are at the top level.'),
  channels: z.array(channel).min(1).max(50).describe('The channels that each item gets.'),
});

const status = z.object({
  channels: z.int().describe('Channels per item.'),
  threads: z.int().describe('Threads per item.'),
  params: z.int().describe('How many arguments the placeholders call for.'),
});

export type PermissionFlag = keyof typeof flags;
export type RoleEntry = z.output<typeof role>;
export type ThreadEntry = z.output<typeof thread>;
export type ChannelEntry = z.output<typeof channel>;
export type ChannelTemplateSpec = z.output<typeof spec>;
export type ChannelTemplateStatus = z.output<typeof status>;

export const ChannelTemplate = defineKind({
  kind: 'ChannelTemplate',
  plural: 'channeltemplates',
  shortNames: ['chtpl'],
  description: 'The Discord category, channels, threads and picker that an AutocreateRule builds for each item.',
  spec,
  status,
  columns: [
    { name: 'Channels', type: 'integer', jsonPath: '.status.channels' },
    { name: 'Threads', type: 'integer', jsonPath: '.status.threads' },
  ],
});
