import { Registry } from 'prom-client';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { Rule } from '../../src/api/kinds/autocreate-rule.ts';
import type { SyncAnswer } from '../../src/autocreate/service.ts';
import { systemClock } from '../../src/base/clock.ts';
import { Fleet, MAX_BOTS_PER_NAMESPACE } from '../../src/discord/interactions/fleet.ts';
import { interactionMetrics } from '../../src/discord/interactions/metrics.ts';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { BIT } from '../standins/discord/index.ts';
import { scratchStore, silentLog } from '../support/scratch.ts';

const ANSWER: SyncAnswer = {
  ...{
    result: 'ok',
    dryRun: false,
    created: ['*Aalst* <@1>'],
    reused: ['Gent'],
    orphans: [],
    removed: [],
    skipped: [],
    errors: [],
    drifted: [],
  },
  counts: { created: 1, reused: 1, orphans: 0, removed: 0, skipped: 0, errors: 0, drifted: 0 },
};

async function setUp() {
  const discord = await discordStandIn();
  const { guild } = discord;
  const service = discord.connect();
  const store = await scratchStore();
  const registry = new Registry();
  const asked: unknown[][] = [];
  const warnings: string[] = [];
  const record = <T>(result: T, ...call: unknown[]) => (asked.push(call), Promise.resolve(result));
  const summary = {
    schedule: { namespace: 'a', name: 'mornings' },
    buffered: 3,
    times: ['9'],
    timeZone: 'UTC',
    nextAt: 1_800_000_000_000,
  };
  const general = guild.addChannel('general');
  const fleet = new Fleet({
    ...{
      discord: service,
      store,
      clock: systemClock,
      log: silentLog,
      metrics: interactionMetrics(registry),
      hasCommands: true,
      environment: {},
    },
    autocreate: {
      sync: ({ name }, options) => record(ANSWER, 'sync', name, options),
      create: ({ name }, wish) => record(ANSWER, 'create', name, wish),
      noticeDeleted: (_guild, ids) => record(undefined, 'deleted', ...ids),
    },
    summaries: { status: async (id) => (id === general.id ? [summary] : []), flush: (id) => record(3, 'flush', id) },
    templatesIn: (namespace) => (namespace === 'a' ? ['area', 'team'] : ['secret']),
    warn: (_rule, reason) => void warnings.push(reason),
  });
  onTestFinished(() => fleet.stop());

  // The name of its Secret stands for a rule's token.
  const rule = (name: string, spec: object = {}, namespace = 'a') =>
    ({
      metadata: { namespace, name },
      spec: { guild: guild.id, tokenRef: { name: discord.token }, templateRef: { name: 'area' }, ...spec },
    }) as Rule;
  const follow = (...rules: Rule[]) => fleet.follow(rules, async ({ spec }) => spec.tokenRef.name);
  async function online(...rules: Rule[]) {
    await follow(...(rules.length > 0 ? rules : [rule('areas')]));
    await expect.poll(() => [discord.gateway.connections, guild.commands.length]).toEqual([1, 2]);
  }
  const button = (threadId: string, channelId = general.id) =>
    service.bot(discord.token).request({
      method: 'POST',
      path: `/channels/${general.id}/messages`,
      body: {
        components: [
          {
            type: 1,
            components: [
              { type: 2, style: 2, label: threadId, custom_id: `poracle:thread:${channelId}:${threadId}:join` },
            ],
          },
        ],
      },
    });
  return { discord, guild, general, service, fleet, registry, asked, warnings, summary, rule, follow, online, button };
}

describe('a picker click', () => {
  it('unarchives the thread and adds the member, once, in replies that only they see', async () => {
    const { discord, guild, general, registry, online, button } = await setUp();
    const { id } = guild.addThread(general, 'Hundos');
    const ann = guild.addMember('ann');
    await Promise.all([button(id), online()]);
    discord.advance(8 * 86_400_000);
    const replies = [await guild.click(ann, general, id), await guild.click(ann, general, id)];
    expect(replies).toMatchObject([
      { content: `✅ You have joined <#${id}>.`, ephemeral: true, callbackType: 5 },
      { content: `👌 You are already in <#${id}>.`, ephemeral: true },
    ]);
    expect(guild.threadMembers(id)).toContain(ann.id);
    await expect
      .poll(() => registry.metrics())
      .toContain('belfry_discord_interactions_total{kind="picker",outcome="done"} 2');
  });

  it('is refused without a view of the channel, or for a thread that is elsewhere, locked or gone', async () => {
    const { discord, guild, general, online, button } = await setUp();
    const staff = guild.addChannel('staff');
    const [open, locked, gone] = ['open', 'locked', 'gone'].map((name) => guild.addThread(general, name).id) as [
      string,
      string,
      string,
    ];
    const [forged, moved] = ['forged', 'moved'].map((name) => guild.addThread(staff, name).id) as [string, string];
    guild.edit(locked, { locked: true });
    guild.delete(gone);
    const [ann, bob] = [guild.addMember('ann'), guild.addMember('bob')];
    guild.edit(general, { permission_overwrites: [{ id: bob.id, type: 1, deny: `${BIT.view}` }] });
    await Promise.all([...[open, locked, gone, forged].map((id) => button(id)), button(moved, staff.id), online()]);
    const replies = await Promise.all([
      guild.click(bob, general, open),
      ...[locked, gone, forged, moved].map((id) => guild.click(ann, general, id)),
    ]);
    expect(replies.map(({ content }) => content)).toEqual(
      ['access', 'locked', 'deleted', 'does not belong', 'does not belong'].map((word) =>
        expect.stringMatching(`^🙅 .*${word}`),
      ),
    );
    expect(discord.callsTo(/thread-members/)).toEqual([]);
  });

  it('is acknowledged before any other call, and answered when one fails', async () => {
    const { discord, guild, general, online, button } = await setUp();
    const { id } = guild.addThread(general, 'Hundos');
    await Promise.all([button(id), online()]);
    discord.clearCalls();
    discord.inject({ on: /^PUT/, code: 30033 });
    expect((await guild.click(guild.addMember('ann'), general, id)).content).toMatch(/^❌/);
    expect(discord.calls[0]!.route).toContain('/callback');
  });
});

describe('slash commands', () => {
  it("are registered beside another program's, and not written again", async () => {
    const { discord, guild, general, service, fleet, rule, follow, warnings } = await setUp();
    const path = `/applications/${discord.bot.id}/guilds/${guild.id}/commands` as const;
    for (const name of ['track', 'summary'])
      await service.bot(discord.token).request({ method: 'POST', path, body: { name, description: 'Theirs' } });
    await follow(rule('areas'));
    await expect.poll(() => [warnings, discord.gateway.connections]).toEqual([['CommandTaken'], 1]);
    expect(guild.commands.map(({ description }) => description)).toEqual([
      'Theirs',
      'Theirs',
      'Build channels from templates (Belfry)',
    ]);
    expect(guild.commands[2].default_member_permissions).toBe('8');

    await guild.slash(guild.owner, general, 'autocreate sync');
    await fleet.stop();
    discord.clearCalls();
    await follow(rule('areas'));
    await guild.slash(guild.owner, general, 'autocreate sync');
    expect(discord.writes().filter(({ path }) => path.includes('/commands'))).toEqual([]);
  });

  it('are not registered for a rule that is a dry run', async () => {
    const { discord, guild, rule, online } = await setUp();
    const other = discord.addGuild();
    other.invite(discord.bot);
    await online(rule('a-preview', { guild: other.id, dryRun: true }), rule('areas'));
    expect([other.commands.length, guild.commands.length]).toEqual([0, 2]);
  });

  it('that are there already are answered after a restart with only a dry run', async () => {
    const { guild, general, fleet, asked, rule, follow, online } = await setUp();
    await online();
    await guild.slash(guild.owner, general, 'summary status');
    await fleet.stop();
    await follow(rule('areas', { dryRun: true }));
    await guild.slash(guild.owner, general, 'autocreate sync');
    expect(asked).toMatchObject([['sync', 'areas', {}]]);
  });

  it('sync only the rules of this server and this bot, and show names as text', async () => {
    const { discord, guild, general, asked, rule, online } = await setUp();
    await online(
      rule('areas'),
      rule('elsewhere', { guild: discord.addGuild().id }),
      rule('theirs', { tokenRef: { name: 'another' } }, 'b'),
    );
    const reply = await guild.slash(guild.owner, general, 'autocreate sync', { removals: true, force: false });
    expect(reply).toMatchObject({
      content: '✅ **areas**: 1 created, 1 reused\n- created: \\*Aalst\\* \\<@1>',
      allowed_mentions: { parse: [] },
      ephemeral: true,
    });
    for (const name of ['elsewhere', 'b/theirs'])
      expect((await guild.slash(guild.owner, general, 'autocreate sync', { rule: name })).content).toBe(
        '🙅 This server has no such rule. It has: areas.',
      );
    expect(asked).toEqual([['sync', 'areas', { dryRun: false, reset: false, removals: true, force: false }]]);
  });

  it("create with the template's own rule, and never from another namespace", async () => {
    const { guild, general, asked, rule, online } = await setUp();
    await online(rule('areas'), rule('teams', { templateRef: { name: 'team' } }));
    await guild.slash(guild.owner, general, 'autocreate create', { template: 'Team', args: 'a "b c"' });
    expect((await guild.slash(guild.owner, general, 'autocreate create', { template: 'secret' })).content).toContain(
      'There are: area, team.',
    );
    expect(asked).toEqual([['create', 'teams', { template: 'team', args: 'a "b c"' }]]);
  });

  it("show and send the summary of this channel, unless it is another namespace's", async () => {
    const { guild, general, asked, summary, online } = await setUp();
    await online();
    const say = async (line: string, place = general) => (await guild.slash(guild.owner, place, line)).content;
    expect(await say('summary status')).toBe('**mornings**: 3 alerts waiting; next <t:1800000000:F> (9, UTC)');
    expect(await say('summary now')).toBe('✅ Sending a summary of 3 alerts.');
    expect(await say('summary now', guild.addChannel('other'))).toContain('no summaries');
    summary.schedule.namespace = 'b';
    expect(await say('summary now')).toContain('no summaries');
    expect(asked).toEqual([['flush', general.id]]);
  });

  it('do nothing for a member who is not an administrator', async () => {
    const { guild, general, asked, online } = await setUp();
    await online();
    guild.addRole('mods', BIT.manageChannels | BIT.manageRoles);
    const mod = guild.addMember('mod', ['mods']);
    for (const line of ['autocreate sync', 'autocreate create', 'summary now'])
      expect((await guild.slash(mod, general, line)).content).toBe('🙅 Only administrators may use this command.');
    expect(asked).toEqual([]);
  });

  it('run once when Discord repeats the event', async () => {
    const { discord, guild, general, registry, asked, online } = await setUp();
    await online();
    const { gateway } = discord;
    const dispatch = gateway.dispatch.bind(gateway);
    gateway.dispatch = (...event) => [1, 2].forEach(() => dispatch(...event));
    await guild.slash(guild.owner, general, 'autocreate sync');
    await expect.poll(() => registry.metrics()).toContain('{kind="autocreate",outcome="missed"} 1');
    expect(asked).toHaveLength(1);
  });
});

describe('the bots', () => {
  it('share a connection among the rules of a token, report deletions, and leave with the last rule', async () => {
    const { discord, guild, general, registry, asked, rule, follow, online } = await setUp();
    await online(rule('one'), rule('two', {}, 'b'));
    guild.delete(general);
    await expect.poll(() => asked).toEqual([['deleted', general.id]]);
    expect(await registry.metrics()).toContain('belfry_discord_gateway_connected{namespace="b",name="two"} 1');
    await follow();
    await expect.poll(() => discord.gateway.connections).toBe(0);
    expect(discord.gateway.identifies).toHaveLength(1);
    expect(await registry.metrics()).not.toContain('gateway_connected{');
  });

  it("are limited per namespace, and one namespace's bad tokens do not stop another's bot", async () => {
    const { rule, warnings, online } = await setUp();
    const bad = Array.from({ length: MAX_BOTS_PER_NAMESPACE + 1 }, (_, index) =>
      rule(`r${index}`, { tokenRef: { name: `bad${index}` } }),
    );
    await online(...bad, rule('good', {}, 'z'));
    await expect.poll(() => [...new Set(warnings)]).toEqual(['TooManyBots', 'DiscordUnauthorized']);
  });
});
