import { describe, expect, it } from 'vitest';
import { PermanentError, TransientError } from '../../src/base/errors.ts';
import { dispatchOf, eventWith, only } from '../messages/support.ts';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { courierTo, type Data } from './support.ts';

async function server() {
  const standIn = await discordStandIn();
  const channel = standIn.guild.addChannel('alerts');
  const data: Data = { discord: { token: standIn.token, url: standIn.guild.addWebhook(channel) } };
  const setting = { data, discord: standIn.connect() };
  const byBot = (messages?: object, fields?: object) =>
    courierTo({ discord: { tokenRef: { name: 'discord' }, channel: channel.id, ...fields } }, { ...setting, messages });
  return { ...standIn, channel, data, setting, byBot };
}

const backlog = (length: number, data?: object) =>
  Array.from({ length }, (_, index) => dispatchOf(eventWith({ title: `Alert ${index}`, ...data }), {}, `key-${index}`));

describe('a bot', () => {
  it('posts once, though the reply to its first attempt was lost', async () => {
    const { guild, inject, byBot } = await server();
    inject({ drop: true, afterEffect: true });
    const courier = byBot();
    await expect(courier.send(backlog(3))).rejects.toBeInstanceOf(TransientError);
    const { messageIds } = await courier.send(backlog(3));
    expect(guild.messages().map(({ id }) => id)).toEqual(messageIds);
    expect(messageIds).toHaveLength(1);
  });

  it('packs a backlog ten to a message, in order, and keeps embeds with one link apart', async () => {
    const { guild, byBot } = await server();
    const queued = backlog(12, { url: 'https://example.com/graph' });
    const courier = byBot();
    expect(await courier.pack(queued)).toBe(10);
    await courier.send(queued.slice(0, 10));
    const [{ embeds }, ...others] = guild.messages() as [any];
    expect(others).toEqual([]);
    expect(embeds.map(({ title }: any) => title)).toEqual(
      queued.slice(0, 10).map(({ alert }) => alert.event.data.title),
    );
    expect(new Set(embeds.map(({ url }: any) => url)).size).toBe(10);
  });

  it('packs only as far as the size and the text around the embeds allow', async () => {
    const { byBot } = await server();
    expect(await byBot().pack(backlog(10, { description: 'x'.repeat(1800) }))).toBe(3);
    expect(await byBot(only({ content: '{{title}}', embed: { title: 'T' } })).pack(backlog(10))).toBe(1);
    expect(await byBot(only({ content: 'same' })).pack(backlog(10))).toBe(1);
  });

  it('pings the configured role and nobody whom a value names', async () => {
    const { guild, byBot } = await server();
    const [oncall, others] = [guild.addRole('oncall'), guild.addRole('others')];
    oncall.mentionable = others.mentionable = true;
    const event = eventWith({ v: `@everyone <@&${others.id}> <@${guild.owner.id}>` });
    await byBot(only({ content: '{{v}}' }), { mentions: { roles: [oncall.id] } }).send([dispatchOf(event)]);
    expect(guild.messages()).toMatchObject([{ mention_roles: [oncall.id], mention_everyone: false, mentions: [] }]);
  });

  it('sends the built-in message when Discord objects to a custom one', async () => {
    const { guild, inject, byBot } = await server();
    inject({ status: 400, code: 240000 });
    const { warnings } = await byBot(only({ content: 'mine' })).send();
    expect(guild.messages()).toMatchObject([{ embeds: [{ title: 'Disk is full' }] }]);
    expect(warnings).toEqual([expect.stringContaining('code 240000')]);
  });

  it('fails for good when the channel is gone', async () => {
    const { guild, channel, byBot } = await server();
    guild.delete(channel);
    await expect(byBot().send()).rejects.toBeInstanceOf(PermanentError);
  });

  it('follows a ConfigMap of messages, and still alerts without it', async () => {
    const { guild, data, byBot } = await server();
    const courier = byBot({ configMapRefs: [{ name: 'dts' }] });
    const [missing, first, second] = backlog(3);
    expect((await courier.send([missing!])).warnings).toEqual([expect.stringContaining('ConfigMap "dts" not found')]);
    data.dts = { 'dts.json': JSON.stringify(only({ content: '@include a.txt' }).entries), 'a.txt': 'one' };
    await courier.send([first!]);
    data.dts['a.txt'] = Buffer.from('\uFEFFtwo\r\n', 'utf16le');
    await courier.send([second!]);
    expect(guild.messages().map(({ content }) => content)).toEqual(['', 'one', 'two']);
  });
});

describe('a Discord webhook', () => {
  it('posts in a thread under its own name, and deletes again', async () => {
    const { guild, channel, setting } = await server();
    const thread = guild.addThread(channel, 'digest');
    const avatarUrl = 'https://example.com/a.png';
    const courier = courierTo(
      { discord: { webhookUrlRef: { name: 'discord' }, thread: thread.id, username: 'Belfry', avatarUrl } },
      setting,
    );
    const { messageIds } = await courier.send();
    expect(guild.messages(thread)).toMatchObject([{ author: { username: 'Belfry', avatar_url: avatarUrl } }]);
    await courier.remove([...messageIds, ...messageIds]);
    expect(guild.messages()).toEqual([]);
  });

  it('carries on from the part that failed', async () => {
    const { guild, inject, setting } = await server();
    const courier = courierTo(
      { discord: { webhookUrlRef: { name: 'discord' } } },
      { ...setting, messages: only({ content: '{{v}}' }) },
    );
    const pages = ['a', 'b', 'c'].map((letter) => letter.repeat(1900));
    const dispatches = [dispatchOf(eventWith({ v: pages.join('\n') }))];
    inject({ skip: 1, status: 502 });
    await expect(courier.send(dispatches)).rejects.toBeInstanceOf(TransientError);
    expect((await courier.send(dispatches)).messageIds).toHaveLength(3);
    expect(guild.messages().map(({ content }) => content)).toEqual(pages);
  });

  it('refuses a Secret that holds no webhook URL, without repeating it', async () => {
    const courier = courierTo({ discord: { webhookUrlRef: { name: 's' } } }, { data: { s: { url: 'hunter2' } } });
    await expect(courier.send()).rejects.toThrow(/^discord.webhookUrlRef: the Secret must hold a URL like \S+$/);
  });
});

describe('an autocreated channel', () => {
  it.each(['bot', 'webhook'])("is reached by %s, with the rule's token", async (way) => {
    const { guild, channel, setting, callsTo, connect, token } = await server();
    const webhook: any = await connect()
      .bot(token)
      .request({ method: 'POST', path: `/channels/${channel.id}/webhooks`, body: { name: 'Belfry' } });
    const spec = {
      guild: guild.id,
      tokenRef: { name: 'discord' },
      templateRef: { name: 't' },
      source: { items: [] },
      params: ['{{name}}'],
    };
    const rule: any = { metadata: { namespace: 'payments', name: 'teams' }, spec };
    const target = {
      channelId: channel.id,
      name: 'alerts',
      item: 'a',
      commands: [],
      webhookId: way === 'webhook' ? webhook.id : undefined,
    };
    const courier = courierTo({ autocreate: { ruleRef: { name: 'teams' } } }, { ...setting, objects: [rule], target });
    for (const dispatch of backlog(2)) await courier.send([dispatch]);
    expect(guild.messages(channel).map(({ webhook_id }: any) => webhook_id)).toEqual([
      target.webhookId,
      target.webhookId,
    ]);
    expect(callsTo('GET /webhooks/{webhook}')).toHaveLength(way === 'webhook' ? 1 : 0);
  });
});
