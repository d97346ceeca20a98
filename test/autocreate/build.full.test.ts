import { describe, expect, it } from 'vitest';
import { BIT, INVITED } from '../standins/discord/index.ts';
import { areaWith, plain, ruleSite } from './fixture.ts';
import { AREA, itemsNamed } from './site.ts';

describe('building', () => {
  it('makes the role, category, channel, threads and pinned picker, and then has nothing to write', async () => {
    const { site, discord, guild, sync } = await ruleSite(['Aalst', 'Old Town']);
    expect(await sync()).toMatchObject({ result: 'ok', created: ['Aalst', 'Old Town'], reused: [], errors: [] });
    expect(guild.tree().split('\n')).toEqual([
      'North [private]',
      '  #aalst-master [private]',
      '    > Aalst-Hundo',
      '    > Aalst-PVP',
      '  #old_town-master [private]',
      '    > Old_Town-Hundo',
      '    > Old_Town-PVP',
    ]);
    expect(guild.channel('old_town-master').topic).toBe('Alerts for Old Town');
    expect(guild.role('subscribers').permissions).toBe('0');
    expect(guild.canView(guild.addMember('ann', ['subscribers']), 'aalst-master')).toBe(true);
    expect(guild.canView(guild.addMember('bob'), 'aalst-master')).toBe(false);
    const [channel, thread] = [guild.channel('aalst-master'), guild.channel('Aalst-Hundo')];
    expect(thread).toMatchObject({ type: 12, thread_metadata: { auto_archive_duration: 10_080 } });
    expect(guild.messages(channel)).toMatchObject([
      {
        pinned: true,
        embeds: [{ title: 'Aalst alert levels' }],
        components: [
          {
            components: [
              { label: '💯 Hundos', style: 3, custom_id: `poracle:thread:${channel.id}:${thread.id}:join` },
              { style: 1 },
            ],
          },
        ],
      },
    ]);
    expect((await site.targets())?.targets).toContainEqual({
      item: 'Aalst',
      name: 'Aalst-Hundo',
      channelId: thread.id,
      parentId: channel.id,
      commands: ['area add "Aalst"', 'track everything iv100'],
    });

    expect(await sync()).toMatchObject({ created: [], reused: ['Aalst', 'Old Town'], writes: [] });
    expect(discord.reads()).toHaveLength(4);
    const second = site.get('AutocreateRule', 'areas').status;
    await sync();
    expect(site.get('AutocreateRule', 'areas').status).toEqual(second);
    expect(site.events).toEqual([{ type: 'Normal', reason: 'Created', message: 'Created Aalst, Old Town' }]);
  });

  it('changes nothing in a dry run, and tells the router that there are no targets', async () => {
    const { site, sync } = await ruleSite();
    site.rule({ dryRun: true });
    const status = await sync('removals');
    expect(status).toMatchObject({ dryRun: true, created: ['Aalst'], writes: [], inventory: [] });
    expect(status.message).toContain('1 created, 0 reused (dry run — nothing was changed)');
    expect((await site.targets())?.targets).toEqual([]);
  });

  it('makes voice channels and webhooks, and stores no webhook token', async () => {
    const { site, guild, sync, expectSettled } = await ruleSite();
    const voice = {
      channelName: '{1} Talk',
      channelType: 'voice',
      topic: 'x',
      controlType: 'bot',
      threads: [{ name: 't' }],
    };
    const hooked = { channelName: '{1}', controlType: 'webhook', webhookName: '{1} feed', commands: ['raid level5'] };
    site.template(
      plain({ ...voice, roles: [{ name: '@everyone', connect: false }] }, hooked, {
        channelName: 'chat',
        threads: [{ name: 'side' }],
      }),
    );
    const status = await sync();
    expect(guild.tree()).toBe('North\n  (voice) Aalst Talk\n  #aalst\n  #chat\n    > side');
    const [webhook] = guild.webhooks;
    expect((await site.targets())?.targets).toMatchObject([
      { name: 'Aalst feed', webhookId: webhook?.id },
      { name: 'side' },
    ]);
    const rows = await Promise.all(
      (['autocreate_inventory', 'autocreate_rules', 'target_sets'] as const).map((table) =>
        site.store.db.selectFrom(table).selectAll().execute(),
      ),
    );
    expect(JSON.stringify([status, rows])).not.toContain(webhook?.token);
    await expectSettled();
  });

  it("lays a channel's roles over its category's, unless they say who can view it", async () => {
    const { site, guild, sync } = await ruleSite();
    const team = { name: '{1}', view: true };
    site.template({
      ...AREA,
      channels: [
        { channelName: 'layered', roles: [team] },
        { channelName: 'alone', roles: [team, { name: '@everyone', view: false }] },
      ],
    });
    await sync();
    const people = [guild.addMember('a', ['Aalst']), guild.addMember('s', ['subscribers']), guild.addMember('n')];
    expect(people.map((person) => guild.canView(person, 'layered'))).toEqual([true, true, false]);
    expect(people.map((person) => guild.canView(person, 'alone'))).toEqual([true, false, false]);
  });

  it('leaves a reused category alone, and still makes the channel as private as the template says', async () => {
    const { guild, sync } = await ruleSite();
    guild.addChannel('north', { type: 4 });
    guild.addRole('SUBSCRIBERS');
    const { writes } = await sync();
    expect(guild.tree()).toMatch(/^north\n {2}#aalst-master \[private]/);
    expect(writes).not.toContain('POST /guilds/{guild}/roles');
  });

  it('keeps an item without a group private at the top level, and moves it once it has one', async () => {
    const { site, guild, sync } = await ruleSite();
    site.items(['Aalst'], '');
    expect((await sync()).note).toContain(`1 item, such as "Aalst", the category's name is empty`);
    expect(guild.tree()).toMatch(/^#aalst-master \[private]/);
    expect(guild.canView(guild.addMember('ann', ['subscribers']), 'aalst-master')).toBe(true);
    site.items(['Aalst']);
    expect(await sync()).toMatchObject({ reused: ['Aalst'], drifted: [], note: undefined });
    expect(guild.tree()).toMatch(/^North \[private]\n {2}#aalst-master \[private]/);
  });

  it('says when spaces cut a name short, and is not ready if it can build no item', async () => {
    const { site, sync } = await ruleSite(['Aalst', 'Old Town']);
    site.rule({ dryRun: true, params: ['{{group}}', '{{name}}'] });
    expect((await sync()).message).toContain('For 1 item, such as "Old Town", spaces split a param');
    site.rule({ params: ['{{group}}', '{{nmae}}'] });
    expect((await sync()).failure).toMatchObject({ reason: 'AllItemsSkipped' });
  });

  it('grows and shrinks a picker in place past 25 buttons', async () => {
    const { site, guild, sync } = await ruleSite();
    const resize = async (length: number) => {
      site.template(areaWith({ threads: Array.from({ length }, (_, index) => ({ name: `t${index}` })) }));
      await sync();
      return guild.messages('aalst-master').map(({ id, embeds, components, pinned }) => ({
        ...{ id, pinned, embeds: embeds.length },
        rows: components.map((row) => row.components.length),
      }));
    };
    const [first] = await resize(3);
    expect(await resize(31)).toMatchObject([
      { id: first?.id, pinned: true, embeds: 1, rows: [5, 5, 5, 5, 5] },
      { pinned: false, embeds: 0, rows: [5, 1] },
    ]);
    expect(await resize(2)).toEqual([{ ...first, rows: [2] }]);
    expect(await resize(0)).toEqual([]);
  });

  it('spills the 51st channel into a numbered category, and keeps an item together', async () => {
    const { site, guild, sync, expectSettled } = await ruleSite(17);
    site.template(plain({ channelName: '{1}-a' }, { channelName: '{1}-b' }, { channelName: '{1}-c' }));
    await sync();
    expect(guild.tree().split('North (2)\n')[1]).toBe('  #f17-a\n  #f17-b\n  #f17-c');
    await site.loseDatabase();
    site.loseStatus();
    await expectSettled();
  });

  it('builds the channels of a template whose command is not understood, and reports that once', async () => {
    const { site, sync } = await ruleSite(2);
    site.template(plain({ channelName: '{1}', controlType: 'bot', commands: ['trak everything'] }));
    expect(await sync()).toMatchObject({
      result: 'error',
      created: ['f1', 'f2'],
      errors: ['a command of f1: "trak everything": unknown command; did you mean track?'],
    });
  });
});

describe('limits and permissions', () => {
  it('names every missing permission before the first write', async () => {
    const { discord, guild, sync } = await ruleSite(['Aalst'], { permissions: INVITED & ~(1n << 51n) & ~(1n << 28n) });
    const status = await sync();
    expect(status).toMatchObject({
      result: 'error',
      created: [],
      writes: [],
      failure: { reason: 'MissingPermissions' },
    });
    expect(status.errors).toEqual([expect.stringContaining('the bot lacks MANAGE_ROLES, PIN_MESSAGES in this server')]);
    guild.invite(discord.bot);
    expect(await sync()).toMatchObject({ result: 'ok', created: ['Aalst'] });
  });

  it('needs an administrator for the roles flag, even to deny it', async () => {
    const { site, discord, guild, sync } = await ruleSite();
    site.template(plain({ channelName: '{1}', roles: [{ name: '@everyone', roles: false }] }));
    expect((await sync()).errors[0]).toContain('lacks ADMINISTRATOR');
    guild.invite(discord.bot, BIT.administrator);
    expect((await sync()).created).toEqual(['Aalst']);
  });

  it('can still post, and change the permissions, where everyone is denied them', async () => {
    const { site, guild, sync } = await ruleSite();
    site.template(
      areaWith({ roles: [{ name: '@everyone', view: false, send: false, viewHistory: false, react: false }] }),
    );
    expect((await sync()).errors).toEqual([]);
    site.template(areaWith({ roles: [{ name: '@everyone', view: false, react: true }] }));
    expect((await sync()).errors).toEqual([]);
    expect(guild.messages('aalst-master')).toHaveLength(1);
  });

  it('builds no new item if they do not all fit, and still looks after the others', async () => {
    const { site, guild, sync } = await ruleSite(1);
    await sync();
    guild.delete('f1-PVP');
    site.rule({ source: { items: itemsNamed(495) } });
    const status = await sync();
    expect(status.errors).toEqual([
      expect.stringContaining("needs 503 more channels, and the server has room for 498 of Discord's 500"),
    ]);
    expect(status).toMatchObject({ created: [], reused: ['f1'], orphans: [] });
    expect([guild.channels.length, guild.threads.length]).toEqual([2, 2]);
  });

  it.each([
    ['is refused', { code: 30_005 }],
    ['is rate-limited for days', { retryAfterMs: 2 * 86_400_000 }],
  ])('keeps a channel private while making its role %s', async (_, fault) => {
    const { site, discord, guild, sync } = await ruleSite();
    site.template(plain({ channelName: '{1}', roles: [{ name: 'crew', view: true }] }));
    discord.inject({ on: 'POST /guilds/{guild}/roles', times: 9, ...fault });
    expect(await sync()).toMatchObject({
      result: 'error',
      created: ['Aalst'],
      errors: [expect.stringMatching(/^role crew: /)],
    });
    await sync();
    expect(guild.canView(guild.addMember('bob'), 'aalst')).toBe(false);

    guild.addRole('crew');
    expect(await sync()).toMatchObject({ result: 'ok', drifted: [], writes: ['PATCH /channels/{channel}'] });
    expect(guild.canView(guild.addMember('ann', ['crew']), 'aalst')).toBe(true);
  });

  it('goes on past an item that Discord refuses, and publishes what exists', async () => {
    const { site, discord, sync } = await ruleSite(['Aalst', 'Gent']);
    discord.inject({ on: ({ body }) => body?.name === 'Aalst-master', code: 20_031 });
    expect(await sync()).toMatchObject({
      created: ['Gent'],
      errors: [expect.stringMatching(/^Aalst: channel Aalst-master: /)],
    });
    expect((await site.targets())?.targets.map(({ name }) => name)).toEqual(['Gent-master', 'Gent-Hundo', 'Gent-PVP']);
  });

  it('stops calling Discord once it fails again and again', async () => {
    const { site, discord, sync } = await ruleSite(40);
    site.template({ channels: [{ channelName: '{1}' }] });
    discord.inject({ on: 'POST /guilds/{guild}/channels', status: 502, times: 99 });
    const status = await sync();
    expect(status.writes).toHaveLength(10);
    expect(status.errors).toEqual([expect.stringContaining('(and 39 more)')]);
  });
});
