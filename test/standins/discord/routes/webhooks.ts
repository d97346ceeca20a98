import { randomBytes } from 'node:crypto';
import { ApiError, refuse, refuseInvalid } from '../errors.ts';
import { badWebhookName } from '../message-rules.ts';
import { TYPE, type Webhook } from '../model.ts';
import { BIT, openChannel, openGuild, type Context, type Routes } from '../permissions.ts';
import { findMessage, messageFields, removeMessage } from './messages.ts';
import { revive } from './threads.ts';

/** A bot is shown the tokens of its own webhooks, and of those that people made, but not another application's. */
function shown({ user }: Context, webhook: Webhook) {
  return webhook.application_id && webhook.application_id !== user.id ? { ...webhook, token: undefined } : webhook;
}

function where(context: Context, matches: (webhook: Webhook) => boolean) {
  return [...context.world.webhooks.values()].filter(matches).map((webhook) => shown(context, webhook));
}

function byId(context: Context) {
  const webhook = context.world.webhooks.get(context.params.webhook!) ?? refuse(10015);
  openChannel(context, webhook.application_id === context.user.id ? 0n : BIT.manageWebhooks, webhook.channel_id);
  return webhook;
}

function byToken({ world, params, query }: Context) {
  const webhook = world.webhooks.get(params.webhook!) ?? refuse(10015);
  if (webhook.token !== params.token) refuse(50027);
  const threadId = query.get('thread_id');
  const channel = world.channels.get(threadId ?? webhook.channel_id);
  if (!channel || (threadId && channel.parent_id !== webhook.channel_id))
    throw new ApiError(400, { message: 'Unknown Channel', code: 10003 });
  return { webhook, channel };
}

export const webhookRoutes: Routes = {
  'GET /guilds/{guild}/webhooks'(context) {
    const { id } = openGuild(context, BIT.manageWebhooks);
    return where(context, ({ guild_id }) => guild_id === id);
  },

  'GET /channels/{channel}/webhooks'(context) {
    const { channel } = openChannel(context, BIT.manageWebhooks);
    return where(context, ({ channel_id }) => channel_id === channel.id);
  },

  'POST /channels/{channel}/webhooks'(context) {
    const { world, user, body } = context;
    const { channel } = openChannel(context, BIT.manageWebhooks);
    if (![TYPE.text, TYPE.voice].includes(channel.type)) refuse(50024);
    refuseInvalid([badWebhookName('name', body.name)]);
    if (where(context, ({ channel_id }) => channel_id === channel.id).length >= world.limits.webhooksPerChannel)
      refuse(30007);
    if (where(context, ({ guild_id }) => guild_id === channel.guild_id).length >= world.limits.webhooksPerGuild)
      refuse(30058);
    const webhook: Webhook = {
      ...{ id: world.nextId(), type: 1, token: randomBytes(51).toString('base64url'), name: body.name, user },
      ...{ channel_id: channel.id, guild_id: channel.guild_id, application_id: user.bot ? user.id : null },
    };
    world.webhooks.set(webhook.id, webhook);
    return webhook;
  },

  'GET /webhooks/{webhook}': (context) => shown(context, byId(context)),

  'DELETE /webhooks/{webhook}'(context) {
    const webhook = byId(context);
    openChannel(context, BIT.manageWebhooks, webhook.channel_id);
    context.world.webhooks.delete(webhook.id);
  },

  'GET /webhooks/{webhook}/{token}': (context) => ({ ...byToken(context).webhook, user: undefined }),

  'POST /webhooks/{webhook}/{token}'(context) {
    const { world, query, body } = context;
    const { webhook, channel } = byToken(context);
    const fields = messageFields(body, ['users']);
    if (!webhook.application_id) fields.components = [];
    if (channel.thread_metadata) revive(world, channel, 0n);
    const author = { id: webhook.id, username: body.username ?? webhook.name, avatar_url: body.avatar_url, bot: true };
    const message = world.post(channel, author, { ...fields, webhook_id: webhook.id });
    return query.get('wait') === 'true' ? message : undefined;
  },

  'DELETE /webhooks/{webhook}/{token}/messages/{message}'(context) {
    const { webhook, channel } = byToken(context);
    const message = findMessage(context.world, channel, context.params.message);
    if (message.webhook_id !== webhook.id) refuse(10008);
    removeMessage(context.world, channel, message);
  },
};
