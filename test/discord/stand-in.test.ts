// Other tests prove little unless the stand-in refuses what Discord refuses.
import { describe, expect, it } from 'vitest';
import type { Method } from '../../src/discord/client.ts';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { BIT, messageProblems, type DiscordOptions } from '../standins/discord/index.ts';
import { lacksSamples } from '../support/prerequisites.ts';

async function setUp(options?: DiscordOptions) {
  const discord = await discordStandIn(options);
  const client = discord.connect().bot(discord.token);
  const call = (method: Method, path: `/${string}`, body?: object) => client.request<any>({ method, path, body });
  const create = (body: object) => call('POST', `/guilds/${discord.guild.id}/channels`, body);
  return { discord, guild: discord.guild, call, create };
}

describe('the Discord stand-in', () => {
  it('locks out and hides from a bot that denies @everyone without an overwrite for itself', async () => {
    const { discord, guild, call, create } = await setUp();
    const hide = { id: guild.id, type: 0, deny: `${BIT.view}` };
    const lost = await create({ name: 'lost', permission_overwrites: [hide] });
    await create({
      name: 'kept',
      permission_overwrites: [hide, { id: discord.bot.id, type: 1, allow: `${BIT.view}` }],
    });
    expect(await call('GET', `/guilds/${guild.id}/channels`)).toMatchObject([{ name: 'kept' }]);
    await expect(call('DELETE', `/channels/${lost.id}`)).rejects.toMatchObject({ code: 50001 });
  });

  it.each([BIT.manageMessages, BIT.manageRoles])(
    'refuses an overwrite of bit %s, which the bot may not set',
    async (bit) => {
      const { guild, create } = await setUp();
      const permission_overwrites = [{ id: guild.id, type: 0, deny: `${bit}` }];
      await expect(create({ name: 'a', permission_overwrites })).rejects.toMatchObject({ code: 50013 });
    },
  );

  it('normalises the names of text channels alone', async () => {
    const { guild, create } = await setUp();
    const { id } = await create({ name: 'Old Town', type: 4 });
    for (const name of ["Joey's Cool  Channel", 'Canterbury_(Wincheap)', '東京 É'])
      await create({ name, parent_id: id });
    expect(guild.tree()).toBe('Old Town\n  #joeys-cool-channel\n  #canterbury_wincheap\n  #東京-é');
  });

  it('holds the limits of a category and of a guild', async () => {
    const { create } = await setUp({ limits: { channelsPerCategory: 1, channels: 3 } });
    const { id } = await create({ name: 'c', type: 4 });
    await create({ name: 'a', parent_id: id });
    await expect(create({ name: 'b', parent_id: id })).rejects.toThrow('parent_id: Maximum number');
    await create({ name: 'b' });
    await expect(create({ name: 'd' })).rejects.toMatchObject({ code: 30013 });
  });

  it('archives an idle thread, which takes no member until a message revives it', async () => {
    const { discord, guild, call } = await setUp();
    const parent = guild.addChannel('parent');
    const { id } = await call('POST', `/channels/${parent.id}/threads`, {
      name: 'T',
      type: 12,
      auto_archive_duration: 60,
    });
    discord.advance(3_600_000);
    expect((await call('GET', `/guilds/${guild.id}/threads/active`)).threads).toEqual([]);
    expect((await call('GET', `/channels/${parent.id}/threads/archived/private`)).threads).toMatchObject([{ id }]);
    const join = () => call('PUT', `/channels/${id}/thread-members/${guild.owner.id}`);
    await expect(join()).rejects.toMatchObject({ code: 50083 });
    await call('POST', `/channels/${id}/messages`, { content: 'hello' });
    await join();
    expect(guild.threadMembers(id)).toContain(guild.owner.id);
  });

  it('remembers a nonce for a few minutes, and pings unless told not to', async () => {
    const { discord, guild, call } = await setUp();
    const path = `/channels/${guild.addChannel('a').id}/messages` as const;
    const body = { content: '@everyone', nonce: 'n', enforce_nonce: true };
    await call('POST', path, body);
    await call('POST', path, body);
    discord.advance(600_000);
    await call('POST', path, { ...body, allowed_mentions: { parse: [] } });
    expect(guild.messages('a').map((message) => message.mention_everyone)).toEqual([true, false]);
  });

  it.each([
    [{}, 'content'],
    [{ content: 'x'.repeat(2001) }, 'content'],
    [{ content: 'x', username: 'My Discord' }, 'username'],
    [{ embeds: [{ title: 'x', url: 'nowhere' }] }, 'embeds.0.url'],
    [{ embeds: [{ fields: [{ name: 'x', value: ' ' }] }] }, 'embeds.0.fields.0.value'],
    [{ embeds: Array(2).fill({ description: 'x'.repeat(3001) }) }, 'embeds'],
  ])('finds the fault in message %#', (body, path) => {
    expect(messageProblems(body).map((problem) => problem.split(':')[0])).toEqual([path]);
  });

  it.skipIf(lacksSamples())("notes a request that breaks Discord's OpenAPI file", async () => {
    const { discord, create } = await setUp();
    await create({ name: 'a', nsfw: 'very' });
    await discord.close();
    expect(discord.violations.splice(0)).toEqual([expect.stringContaining('nsfw')]);
  });
});
