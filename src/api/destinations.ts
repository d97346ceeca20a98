// Where an AlertTemplate delivers.
import { z } from 'zod';
import { SEVERITIES } from './event.ts';
import { exactlyOneOf, httpUrl, keyIn, objectName, refTo, snowflake, withRule } from './fields.ts';

const headerName = z
  .string()
  .max(128)
  .regex(/^[A-Za-z0-9][A-Za-z0-9_.-]*$/, 'must be a header name, such as X-Api-Key');

const mailAddress = z
  .string()
  .max(254)
  .regex(/^[^\s@<>(),;:"\\]+@[^\s@<>(),;:"\\]+$/, 'must be one bare address, such as ops@example.com');

const caRef = keyIn('ConfigMap', 'ca.crt')
  .optional()
  .describe("PEM certificates to trust for this server, in place of the operator's.");

const mentions = z.strictObject({
  roles: z.array(snowflake).max(25).optional().describe('Ids of roles to ping.'),
  users: z.array(snowflake).max(25).optional().describe('Ids of users to ping.'),
  everyone: z.boolean().default(false).describe('Pings `@everyone`.'),
  severity: z.enum(SEVERITIES).default('low').describe('Pings only for firing alerts of at least this severity.'),
});

const discordStyle = {
  username: z.string().min(1).max(80).optional().describe("Name that a webhook posts under. A message's own wins."),
  avatarUrl: httpUrl.optional().describe("Picture that a webhook posts under. A message's own wins."),
  mentions: mentions.optional().describe('Who is pinged. Nobody else ever is, whatever a message says.'),
};

const autocreate = z.strictObject({
  ruleRef: refTo('AutocreateRule').describe('The rule whose channels and threads receive the alerts.'),
  summaryRef: refTo('SummarySchedule').optional().describe('When subscriptions marked `summary` are delivered.'),
  ...discordStyle,
});

const webhookAuth = exactlyOneOf(
  z.strictObject({
    bearer: z
      .strictObject({ tokenRef: keyIn('Secret', 'token').describe('The token.') })
      .optional()
      .describe('Sends `Authorization: Bearer`.'),
    basic: z
      .strictObject({
        username: z
          .string()
          .max(256)
          .regex(/^[^:]+$/, 'must not be empty or hold a colon')
          .describe('The user name.'),
        passwordRef: keyIn('Secret', 'password').describe('The password.'),
      })
      .optional()
      .describe('Sends `Authorization: Basic`.'),
    header: z
      .strictObject({
        name: headerName.describe('Name of the header.'),
        valueRef: keyIn('Secret', 'token').describe('Its value.'),
      })
      .optional()
      .describe('Sends a header of your choice.'),
  }),
  ['bearer', 'basic', 'header'],
);

const webhook = exactlyOneOf(
  z.strictObject({
    url: httpUrl.optional().describe('Address to call.'),
    urlRef: keyIn('Secret', 'url').optional().describe('Address to call, for one that holds a credential.'),
    method: z.enum(['POST', 'PUT', 'PATCH']).default('POST').describe('HTTP method.'),
    auth: webhookAuth.optional().describe('How to authenticate: one of `bearer`, `basic` and `header`.'),
    caRef,
  }),
  ['url', 'urlRef'],
);

const discord = withRule(
  exactlyOneOf(
    z.strictObject({
      webhookUrlRef: keyIn('Secret', 'url').optional().describe('URL of a Discord webhook to post through.'),
      tokenRef: keyIn('Secret', 'token').optional().describe('Token of a bot to post as.'),
      channel: snowflake.optional().describe('Id of the channel that the bot posts in, in quotes.'),
      thread: snowflake.optional().describe("Id of a thread of the bot's or webhook's channel to post in, in quotes."),
      ...discordStyle,
    }),
    ['webhookUrlRef', 'tokenRef'],
  ),
  {
    cel: 'has(self.tokenRef) == has(self.channel)',
    holds: ({ tokenRef, channel }) => (tokenRef === undefined) === (channel === undefined),
    message: 'set channel with tokenRef, and not with webhookUrlRef',
  },
);

const telegram = z.strictObject({
  tokenRef: keyIn('Secret', 'token').describe("The bot's token."),
  chat: z
    .string()
    .max(64)
    .regex(/^(-?[0-9]+|@[A-Za-z0-9_]+)$/, 'must be a chat id such as "-1001234567890" or a name such as "@alerts"')
    .describe('Id of the chat, or `@name` of a public channel, in quotes.'),
  topic: z.int().min(1).optional().describe('Id of a forum topic in that chat.'),
});

const smtp = withRule(
  z.strictObject({
    host: z
      .string()
      .max(253)
      .regex(
        /^([A-Za-z0-9_.-]+|[0-9A-Fa-f.]*:[0-9A-Fa-f.]*:[0-9A-Fa-f.:]*)$/,
        'must be a name or IP address, with no port',
      )
      .describe('Name or address of the mail server.'),
    port: z.int().min(1).max(65_535).default(587).describe('Its port.'),
    tls: z
      .enum(['starttls', 'implicit', 'none'])
      .optional()
      .describe('`implicit` on port 465 and `starttls` elsewhere, unless set. Only `none` ever sends in the clear.'),
    username: z.string().min(1).max(256).optional().describe('User name to log in with.'),
    passwordRef: keyIn('Secret', 'password').optional().describe('Password to log in with.'),
    caRef,
  }),
  {
    cel: 'has(self.username) == has(self.passwordRef)',
    holds: ({ username, passwordRef }) => (username === undefined) === (passwordRef === undefined),
    message: 'set both username and passwordRef, or neither',
  },
);

const email = z.strictObject({
  smtp: smtp.describe('The mail server.'),
  from: mailAddress.describe("The sender's address."),
  to: z.array(mailAddress).min(1).max(50).describe("The recipients' addresses."),
  subject: z.string().max(1024).optional().describe('Go template of the subject, such as `{{.RuleName}}`.'),
  body: z.string().max(32_768).optional().describe('Go template of the plain text.'),
  html: z.string().max(65_536).optional().describe('Go template of the HTML. Without it, that follows the text.'),
});

export const destination = exactlyOneOf(
  z.strictObject({
    name: objectName
      .max(63)
      .optional()
      .describe('Names it in status and history, and keeps its queue when its address changes.'),
    autocreate: autocreate
      .optional()
      .describe('Every channel and thread of an AutocreateRule whose subscription matches.'),
    webhook: webhook.optional().describe('An HTTP endpoint that takes JSON.'),
    discord: discord.optional().describe('One Discord channel or thread, by webhook or by bot.'),
    telegram: telegram.optional().describe('One Telegram chat.'),
    email: email.optional().describe('E-mail, through your own mail server.'),
  }),
  ['autocreate', 'webhook', 'discord', 'telegram', 'email'],
);

export const destinations = z
  .array(destination)
  .min(1)
  .max(32)
  .describe('Where alerts go. Each has a queue of its own.');

export type Destination = z.output<typeof destination>;
export type AutocreateDestination = z.output<typeof autocreate>;
export type DiscordDestination = z.output<typeof discord>;
export type WebhookDestination = z.output<typeof webhook>;
export type TelegramDestination = z.output<typeof telegram>;
export type EmailDestination = z.output<typeof email>;
export type DiscordStyle = z.output<z.ZodObject<typeof discordStyle>>;
