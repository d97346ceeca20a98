import { refuse, refuseInvalid } from '../errors.ts';
import { fieldProblems, isEmptyMessage } from '../message-rules.ts';
import { TYPE, type Channel, type Message, type World } from '../model.ts';
import { BIT, demand, openChannel, type Context, type Routes } from '../permissions.ts';
import { revive } from './threads.ts';

const NONCE_LIFE_MS = 3 * 60_000;
const PIN_NOTICE = 6;

/** Checks a body, and works out whom it pings. `byDefault` holds when it has no `allowed_mentions`. */
export function messageFields(body: any, byDefault: string[], mayPingAll = true): Partial<Message> {
  refuseInvalid(fieldProblems(body));
  if (isEmptyMessage(body)) refuse(50006);
  const content: string = body.content?.trim() ?? '';
  const allowed = body.allowed_mentions ?? { parse: byDefault };
  const pinged = (kind: string, pattern: RegExp) =>
    [...content.matchAll(pattern)]
      .map((match) => match[1]!)
      .filter((id) => allowed.parse?.includes(kind) || allowed[kind]?.includes(id));
  return {
    content,
    embeds: (body.embeds ?? []).map((embed: any) => ({ type: 'rich', ...embed })),
    // Discord numbers components, so they never come back quite as they were sent.
    components: (body.components ?? []).map((row: any, index: number) => ({
      ...row,
      id: index * 6 + 1,
      components: row.components.map((button: any, column: number) => ({ ...button, id: index * 6 + column + 2 })),
    })),
    flags: body.flags ?? 0,
    mention_everyone: mayPingAll && allowed.parse?.includes('everyone') === true && /@(everyone|here)/.test(content),
    mention_roles: mayPingAll ? pinged('roles', /<@&(\d+)>/g) : [],
    mentions: pinged('users', /<@!?(\d+)>/g).map((id) => ({ id })),
  };
}

function botFields(body: any, held: bigint) {
  if (body.embeds?.length) demand(held, BIT.embedLinks);
  return messageFields(body, ['users', 'roles', 'everyone'], (held & BIT.mentionEveryone) !== 0n);
}

export function findMessage(world: World, channel: Channel, id: string | undefined) {
  return world.messagesIn(channel.id).findLast((message) => message.id === id) ?? refuse(10008);
}

/** Neither `last_message_id` nor `last_pin_timestamp` follows a deletion: Discord does not promise that they do. */
export function removeMessage(world: World, channel: Channel, message: Message) {
  const messages = world.messagesIn(channel.id);
  messages.splice(messages.indexOf(message), 1);
  world.dispatch('MESSAGE_DELETE', { id: message.id, channel_id: channel.id, guild_id: channel.guild_id });
}

function openMessage(context: Context, wanted = 0n) {
  const { channel, held } = openChannel(context, wanted);
  return { channel, held, message: findMessage(context.world, channel, context.params.message) };
}

function pinsOf(world: World, channel: Channel) {
  return world
    .messagesIn(channel.id)
    .filter(({ pinned }) => pinned)
    .map((message) => ({ pinned_at: world.pinnedAt.get(message.id)!, message }))
    .sort((a, b) => b.pinned_at.localeCompare(a.pinned_at));
}

function limitOf(query: URLSearchParams, max: number) {
  const limit = Number(query.get('limit') ?? 50);
  refuseInvalid([!(limit >= 1 && limit <= max) && `limit: Must be from 1 to ${max}.`]);
  return limit;
}

export const messageRoutes: Routes = {
  'GET /channels/{channel}/messages/pins'(context) {
    const { channel, held } = openChannel(context);
    const limit = limitOf(context.query, 50);
    const before = context.query.get('before');
    const pins = (held & BIT.history ? pinsOf(context.world, channel) : []).filter(
      ({ pinned_at }) => !before || Date.parse(pinned_at) < Date.parse(before),
    );
    return { items: pins.slice(0, limit), has_more: pins.length > limit };
  },

  'PUT /channels/{channel}/messages/pins/{message}'(context) {
    const { world, user } = context;
    const { channel, message } = openMessage(context, BIT.pin);
    if (message.pinned) return;
    if (pinsOf(world, channel).length >= world.limits.pins) refuse(30003);
    message.pinned = true;
    channel.last_pin_timestamp = world.stamp();
    world.pinnedAt.set(message.id, channel.last_pin_timestamp);
    world.post(channel, user, { type: PIN_NOTICE });
  },

  'DELETE /channels/{channel}/messages/pins/{message}'(context) {
    const { channel, message } = openMessage(context, BIT.pin);
    message.pinned = false;
    channel.last_pin_timestamp = pinsOf(context.world, channel)[0]?.pinned_at ?? null;
  },

  'GET /channels/{channel}/messages'(context) {
    const { world, query } = context;
    const { channel, held } = openChannel(context);
    const limit = limitOf(query, 100);
    const all = held & BIT.history ? world.messagesIn(channel.id) : [];
    const [before, after, around] = ['before', 'after', 'around'].map((name) => query.get(name));
    const older = (id: string) => all.filter((message) => BigInt(message.id) < BigInt(id));
    if (after)
      return all
        .filter(({ id }) => BigInt(id) > BigInt(after))
        .slice(0, limit)
        .reverse();
    if (around)
      return all
        .slice(Math.max(0, older(around).length - (limit >> 1)))
        .slice(0, limit)
        .reverse();
    return (before ? older(before) : all).slice(-limit).reverse();
  },

  'POST /channels/{channel}/messages'(context) {
    const { world, user, body } = context;
    const { channel, held } = openChannel(context);
    if (channel.type === TYPE.category) refuse(50008);
    demand(held, channel.thread_metadata ? BIT.sendInThreads : BIT.send);
    const fields = botFields(body, held);
    const nonceKey = `${user.id} ${body.nonce}`;
    const first = body.enforce_nonce && world.nonces.get(nonceKey);
    if (first && world.now() - first.at < NONCE_LIFE_MS) return first.message;
    if (channel.thread_metadata) {
      revive(world, channel, held);
      world.membersOf(channel.id).add(user.id);
    }
    const message = world.post(channel, user, { ...fields, nonce: body.nonce });
    if (body.nonce !== undefined) world.nonces.set(nonceKey, { message, at: world.now() });
    return message;
  },

  'GET /channels/{channel}/messages/{message}': (context) => openMessage(context, BIT.history).message,

  'PATCH /channels/{channel}/messages/{message}'(context) {
    const { channel, held, message } = openMessage(context);
    if (message.author.id !== context.user.id) refuse(50005);
    if (channel.thread_metadata?.archived) refuse(50083);
    const { content, embeds, components } = message;
    const fields = botFields({ content, embeds, components, ...context.body }, held);
    return Object.assign(message, fields, { edited_timestamp: context.world.stamp() });
  },

  'DELETE /channels/{channel}/messages/{message}'(context) {
    const { channel, held, message } = openMessage(context);
    if (message.author.id !== context.user.id) demand(held, BIT.manageMessages);
    removeMessage(context.world, channel, message);
  },
};
