import { badLength, refuse, refuseInvalid } from '../errors.ts';
import type { Interaction } from '../model.ts';
import { openGuild, type Context, type Routes } from '../permissions.ts';
import { messageFields } from './messages.ts';

const FIRST_ANSWER_MS = 3000;
const TOKEN_LIFE_MS = 15 * 60_000;
const DAY_MS = 86_400_000;
const EPHEMERAL = 64;

function setMessage(interaction: Interaction, body: any) {
  const { content = '', embeds = [] } = messageFields(body, ['users']);
  interaction.message = { content, embeds, allowed_mentions: body.allowed_mentions };
  return interaction.message;
}

function commandProblems(command: any, at = ''): (string | false)[] {
  const options: any[] = command.options ?? [];
  const firstOptional = options.findIndex((option) => !option.required);
  return [
    !/^[-_\p{Ll}\p{Lo}\p{N}]{1,32}$/u.test(command.name ?? '') && `${at}name: Command name is invalid`,
    badLength(`${at}description`, command.description, 1, 100),
    (options.length > 25 || command.choices?.length > 25) && `${at}options: Must be 25 or fewer in length.`,
    firstOptional >= 0 &&
      options.slice(firstOptional).some((option) => option.required) &&
      `${at}options: Required options must be placed before non-required options`,
    ...options.flatMap((option, index) => commandProblems(option, `${at}options.${index}.`)),
  ];
}

/** Discord leaves out `required: false`, so a command does not come back as it was sent. */
function stored({ required, options, ...rest }: any): object {
  return { ...rest, ...(required && { required }), ...(options?.length && { options: options.map(stored) }) };
}

function commandsOf(context: Context) {
  const { world, user, params } = context;
  if (params.application !== user.id) refuse(50001);
  if (params.guild) openGuild(context);
  return world.commands.filter((command) => command.application_id === user.id && command.guild_id === params.guild);
}

function upsert(context: Context, body: any) {
  const { world, user, params } = context;
  const commands = commandsOf(context);
  refuseInvalid(commandProblems(body));
  const old = commands.find(({ name }) => name === body.name);
  if (old) {
    world.commands.splice(world.commands.indexOf(old), 1);
  } else {
    const scope = `${user.id} ${params.guild}`;
    const today = world.commandCreates.filter((create) => create.scope === scope && world.now() - create.at < DAY_MS);
    if (commands.length >= world.limits.commands) refuse(30032);
    if (today.length >= world.limits.commandCreatesPerDay) refuse(30034);
    world.commandCreates.push({ scope, at: world.now() });
  }
  const command = {
    ...{ type: 1, nsfw: false, ...stored(body), id: old?.id ?? world.nextId(), version: world.nextId() },
    ...{ application_id: user.id, guild_id: params.guild },
    default_member_permissions: body.default_member_permissions?.toString() ?? null,
  };
  world.commands.push(command);
  return command;
}

const commandRoutes = (path: string): Routes => ({
  [`GET ${path}`]: commandsOf,
  [`POST ${path}`]: (context) => upsert(context, context.body),
  [`PUT ${path}`](context) {
    const kept = context.body.map((body: any) => upsert(context, body));
    for (const command of commandsOf(context))
      if (!kept.includes(command)) context.world.commands.splice(context.world.commands.indexOf(command), 1);
    return kept;
  },
  [`DELETE ${path}/{command}`](context) {
    const command = commandsOf(context).find(({ id }) => id === context.params.command) ?? refuse(10063);
    context.world.commands.splice(context.world.commands.indexOf(command), 1);
  },
});

export const interactionRoutes: Routes = {
  ...commandRoutes('/applications/{application}/commands'),
  ...commandRoutes('/applications/{application}/guilds/{guild}/commands'),

  'POST /interactions/{interaction}/{token}/callback'({ world, params, body }) {
    const interaction = world.interactions.get(params.token!);
    if (!interaction || interaction.id !== params.interaction) refuse(10062);
    if (interaction.callbackType) refuse(40060);
    const answeredAfterMs = world.now() - interaction.createdAt;
    if (answeredAfterMs > FIRST_ANSWER_MS) refuse(10062);
    refuseInvalid([![4, 5, 6, 7].includes(body.type) && 'type: Value must be one of {4, 5, 6, 7}.']);
    if (body.type === 4) setMessage(interaction, body.data ?? {});
    Object.assign(interaction, {
      callbackType: body.type,
      answeredAfterMs,
      ephemeral: !!(body.data?.flags & EPHEMERAL),
    });
  },

  'PATCH /webhooks/{webhook}/{token}/messages/@original'({ world, params, body }) {
    const interaction = world.interactions.get(params.token!);
    if (!interaction?.callbackType || interaction.applicationId !== params.webhook) refuse(10015);
    if (world.now() - interaction.createdAt > TOKEN_LIFE_MS) refuse(50027);
    return { id: interaction.id, ...setMessage(interaction, body) };
  },
};
