import { z } from 'zod';
import { sameJson } from '../../base/json.ts';
import type { DiscordClient } from '../client.ts';
import { Permission } from '../permissions.ts';

/** Ends each command's description, and tells ours from another program's of the same name. */
const MARK = ' (Belfry)';
const OPTION = { subcommand: 1, text: 3, boolean: 5 };

const option = z.object({
  type: z.number(),
  name: z.string(),
  description: z.string(),
  required: z.boolean().default(false),
  max_length: z.number().optional(),
});
/** Keeps only what we set, with Discord's defaults, so that a command can be compared with its listing. */
const definition = z.object({
  type: z.number().default(1),
  name: z.string(),
  description: z.string(),
  default_member_permissions: z.string().nullish(),
  options: z.array(option.extend({ options: z.array(option).default([]) })).default([]),
});
const listed = definition.extend({ id: z.string() });

type Option = z.input<typeof option>;

const text = (name: string, description: string, required: boolean): Option => ({
  type: OPTION.text,
  name,
  description,
  required,
  max_length: 1000,
});
const toggle = (name: string, description: string): Option => ({ type: OPTION.boolean, name, description });
const subcommand = (name: string, description: string, ...options: Option[]): Option & { options: Option[] } => ({
  type: OPTION.subcommand,
  name,
  description,
  options,
});

const COMMANDS = [
  {
    name: 'autocreate',
    description: 'Build channels from templates',
    options: [
      subcommand(
        'sync',
        "Sync this server's rules now",
        text('rule', 'Only this rule', false),
        toggle('dryrun', 'Report what would happen, and change nothing'),
        toggle('reset', 'Apply the commands of existing channels again'),
        toggle('removals', 'Delete orphans, if the rule has removeMissing'),
        toggle('force', 'Delete them even past the safety threshold'),
      ),
      subcommand(
        'create',
        'Build a template once',
        text('template', 'Name of the ChannelTemplate', true),
        text('args', 'Values for {0}, {1}…, split at spaces unless in quotes', false),
        text('rule', 'The rule that will keep the channels', false),
      ),
    ],
  },
  {
    name: 'summary',
    description: "This channel's summaries",
    options: [
      subcommand('status', 'Show how many alerts wait, and until when'),
      subcommand('now', 'Send the waiting alerts now'),
    ],
  },
].map((command) => ({
  ...command,
  description: `${command.description}${MARK}`,
  default_member_permissions: String(Permission.ADMINISTRATOR),
}));

export interface Registration {
  /** Of the commands that are ours to answer. */
  ids: Set<string>;
  /** Names that another program has registered for this bot. */
  taken: string[];
}

/** Adds or updates our commands one by one, since replacing the set would delete those of other programs. */
export async function registerCommands(
  bot: DiscordClient,
  { guildId, mayWrite }: { guildId: string; mayWrite: boolean },
  signal: AbortSignal,
): Promise<Registration> {
  const application = await bot.request({
    method: 'GET',
    path: '/applications/@me',
    reply: z.object({ id: z.string() }),
    signal,
  });
  const path = `/applications/${application.id}/guilds/${guildId}/commands` as const;
  const existing = await bot.request({ method: 'GET', path, reply: z.array(listed), signal });
  const registration: Registration = { ids: new Set(), taken: [] };
  for (const body of COMMANDS) {
    const found = existing.find(({ name, type }) => name === body.name && type === 1);
    if (found && !found.description.endsWith(MARK)) {
      registration.taken.push(body.name);
    } else if (found && (!mayWrite || sameJson(definition.parse(found), definition.parse(body)))) {
      registration.ids.add(found.id);
    } else if (mayWrite) {
      registration.ids.add((await bot.request({ method: 'POST', path, body, reply: listed, signal })).id);
    }
  }
  return registration;
}
