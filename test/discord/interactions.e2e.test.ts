import { describe, expect, it } from 'vitest';
import type { Method } from '../../src/discord/client.ts';
import { installation } from '../poracle/installation.ts';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { BIT } from '../standins/discord/index.ts';
import { belfry } from '../support/process.ts';
import { testbed } from '../support/testbed.ts';

type StandIn = Awaited<ReturnType<typeof discordStandIn>>;

const secret = (name: string, token: string) => ({ kind: 'Secret', metadata: { name }, stringData: { token } });

/** What Poracle's own autocreate makes of the fence Aalst. */
async function buildAsPoracle(discord: StandIn) {
  const bot = discord.connect().bot(discord.token);
  const call = (method: Method, path: `/${string}`, body?: object) => bot.request<any>({ method, path, body });
  const channels = `/guilds/${discord.guild.id}/channels` as const;
  const permission_overwrites = [{ id: discord.guild.id, type: 0, allow: `${BIT.view}` }];
  const category = await call('POST', channels, { name: 'Flanders', type: 4, permission_overwrites });
  const { id } = await call('POST', channels, { name: 'Aalst-master', parent_id: category.id });
  const thread = await call('POST', `/channels/${id}/threads`, {
    name: 'Aalst-Hundo',
    type: 12,
    auto_archive_duration: 10080,
  });
  const button = { type: 2, style: 2, label: 'Hundos', custom_id: `poracle:thread:${id}:${thread.id}:join` };
  const picker = await call('POST', `/channels/${id}/messages`, {
    embeds: [{ title: 'Aalst' }],
    components: [{ type: 1, components: [button] }],
  });
  await call('PUT', `/channels/${id}/messages/pins/${picker.id}`);
  discord.advance(8 * 86_400_000);
  discord.clearCalls();
  return { thread, picker };
}

describe('a server that moves from Poracle', () => {
  it('keeps its channels and buttons, takes slash commands, and resumes its session after a kill', async () => {
    const [bed, discord] = await Promise.all([testbed(), discordStandIn()]);
    const { guild, gateway } = discord;
    const { thread, picker } = await buildAsPoracle(discord);
    const imported = await belfry(['import', 'poracle', installation()]);
    expect(imported).toMatchObject({ code: 0, stderr: expect.stringContaining('8 objects, 0 errors') });
    await bed.apply([secret('discord', discord.token), secret('scanner', 'the-secret-of-the-scanner')]);
    await bed.apply(imported.stdout);
    const start = () => bed.start(['--discord-api-url', discord.url]);
    let operator = await start();

    expect((await bed.ready('AutocreateRule', 'belgium-areas')).status).toMatchObject({
      created: [],
      reused: ['Aalst'],
    });
    await expect.poll(() => [gateway.connections, guild.commands.length]).toEqual([1, 2]);
    expect(discord.callsTo(/^POST .*\/(channels|threads|messages)$/)).toEqual([]);
    const ann = guild.addMember('ann');
    expect((await guild.click(ann, 'aalst-master', 'Hundos')).content).toMatch(/^✅/);
    expect(guild.threadMembers(thread.id)).toContain(ann.id);

    const say = async (line: string, values?: Record<string, string | boolean>, place = 'aalst-master') =>
      (await guild.slash(guild.owner, place, line, values)).content;
    await expect.poll(() => say('autocreate sync', { dryrun: true })).toMatch(/0 created, 1 reused \(dry run/);
    expect(await say('autocreate create', { template: 'newArea', args: 'Flanders Gent' })).toMatch(/^✅.*1 created/);
    expect(guild.tree()).toBe('Flanders\n  #aalst-master\n    > Aalst-Hundo\n  #gent-master\n    > Gent-Hundo');

    guild.deleteMessage(picker);
    await expect.poll(() => guild.messages('aalst-master').map(({ pinned }) => pinned)).toEqual([true]);

    await operator.stop('SIGKILL');
    operator = await start();
    await expect.poll(() => gateway.resumes).toBe(1);
    expect((await guild.click(ann, 'aalst-master', 'Hundos')).content).toMatch(/^👌/);
    expect(gateway.identifies).toHaveLength(1);

    await bed.ready('AlertRule', 'scanner');
    const hundo = {
      pokemon_id: 25,
      encounter_id: '1',
      latitude: 50.5,
      longitude: 4.5,
      disappear_time: Math.floor(Date.now() / 1000) + 1800,
    };
    const accepted = await fetch(`${operator.url}/hooks/${bed.namespace}/scanner`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'x-poracle-secret': 'the-secret-of-the-scanner' },
      body: JSON.stringify([
        {
          type: 'pokemon',
          message: { ...hundo, individual_attack: 15, individual_defense: 15, individual_stamina: 15 },
        },
      ]),
    });
    expect(accepted.ok).toBe(true);
    await expect.poll(() => say('summary status', {}, thread.id)).toMatch(/1 alert waiting; next <t:\d+:F>/);
    expect(await say('summary now', {}, thread.id)).toBe('✅ Sending a summary of 1 alert.');
    await expect.poll(() => guild.messages(thread.id)).toHaveLength(1);

    discord.world.tokens.delete(discord.token);
    gateway.disconnect(4004);
    const connected = `belfry_discord_gateway_connected{namespace="${bed.namespace}",name="belgium-areas"}`;
    await expect.poll(() => operator.metrics()).toContain(`${connected} 0`);
    discord.world.tokens.set('the.new.token', discord.bot);
    await bed.apply(secret('discord', 'the.new.token'));
    await expect.poll(() => operator.metrics()).toContain(`${connected} 1`);

    expect(await operator.stop()).toBe(0);
    expect(operator.log()).not.toMatch(/the\.new\.token|bot-token/);
  });

  it('stays off the gateway when told to', async () => {
    const [bed, discord] = await Promise.all([testbed(), discordStandIn()]);
    await bed.apply([
      secret('discord', discord.token),
      { kind: 'ChannelTemplate', metadata: { name: 't' }, spec: { channels: [{ channelName: '{0}' }] } },
      {
        ...{ kind: 'AutocreateRule', metadata: { name: 'r' } },
        spec: {
          guild: discord.guild.id,
          tokenRef: { name: 'discord' },
          templateRef: { name: 't' },
          source: { items: [{ name: 'a' }] },
          params: ['{{name}}'],
        },
      },
    ]);
    await bed.start(['--discord-api-url', discord.url], { env: { BELFRY_DISCORD_GATEWAY: 'false' } });
    await bed.ready('AutocreateRule', 'r');
    expect(discord.callsTo(/gateway|applications/)).toEqual([]);
  });
});
