import { describe, expect, it } from 'vitest';
import { BIT } from '../standins/discord/index.ts';
import { areaWith, plain, ruleSite } from './fixture.ts';
import { AREA, itemsNamed } from './site.ts';

const DAY_MS = 86_400_000;
const PATCH = 'PATCH /channels/{channel}';

describe('what was deleted', () => {
  it('returns: a category, a channel and a thread', async () => {
    const { guild, sync, expectSettled } = await ruleSite(['Aalst', 'Gent']);
    await sync();
    const lines = guild.tree().split('\n').sort();
    for (const place of ['North', 'aalst-master', 'Gent-PVP']) guild.delete(place);
    expect(await sync()).toMatchObject({ result: 'ok', created: ['Aalst'], reused: ['Gent'] });
    expect(guild.tree().split('\n').sort()).toEqual(lines);
    expect(JSON.stringify(guild.messages('gent-master'))).toContain(guild.channel('Gent-PVP').id);
    await expectSettled();
  });

  it('returns: a role, with its overwrites, and a webhook', async () => {
    const { site, guild, sync, expectSettled } = await ruleSite();
    site.template(areaWith({ controlType: 'webhook' }));
    await sync();
    guild.admin('DELETE', `/guilds/${guild.id}/roles/${guild.role('subscribers').id}`);
    guild.admin('DELETE', `/webhooks/${guild.webhooks[0]?.id}`);
    expect(await sync()).toMatchObject({ errors: [], drifted: [] });
    expect(guild.canView(guild.addMember('ann', ['subscribers']), 'aalst-master')).toBe(true);
    expect((await site.targets())?.targets[0]?.webhookId).toBe(guild.webhooks[0]!.id);
    await expectSettled();
  });

  it('returns: a picker, when a sync is asked for and at the daily look', async () => {
    const { site, guild, sync } = await ruleSite();
    await sync();
    for (const keywords of ['', undefined]) {
      guild.deleteMessage(guild.messages('aalst-master')[0]!);
      site.skewMs = keywords === undefined ? DAY_MS : 0;
      await sync(keywords);
      expect(guild.messages('aalst-master')).toMatchObject([{ pinned: true }]);
    }
  });

  it('is not confused with an archived thread, which is woken unless it is locked', async () => {
    const { site, discord, guild, sync } = await ruleSite();
    await sync();
    guild.edit('Aalst-PVP', { locked: true });
    discord.advance(8 * DAY_MS);
    site.rule({ keepThreadsAlive: false });
    expect((await sync()).writes).toEqual([]);
    site.rule({ keepThreadsAlive: true });
    expect(await sync()).toMatchObject({
      writes: [PATCH],
      drifted: ['Aalst: thread Aalst-PVP: was locked and archived'],
    });
    expect(guild.tree()).toMatch(/Aalst-Hundo\n {4}> Aalst-PVP \[archived]$/);
  });

  it('is not confused with a channel that is hidden from the bot', async () => {
    const { guild, sync } = await ruleSite();
    await sync();
    guild.edit('aalst-master', { permission_overwrites: [{ id: guild.id, type: 0, deny: String(BIT.view) }] });
    expect(await sync()).toMatchObject({
      writes: [],
      errors: [expect.stringContaining('the bot can no longer view it')],
    });
  });
});

describe('a changed template', () => {
  it("reaches a channel in one call, which keeps it private and keeps an admin's own overwrite", async () => {
    const { site, discord, guild, sync, expectSettled } = await ruleSite();
    await sync();
    const mods = guild.addRole('mods');
    guild.admin('PUT', `/channels/${guild.channel('aalst-master').id}/permissions/${mods.id}`, {
      type: 0,
      allow: String(BIT.view),
    });
    guild.addRole('premium');
    const roles = [
      { name: '@everyone', view: false },
      { name: 'premium', view: true },
    ];
    site.template(areaWith({ topic: 'News of {1}', roles }));
    expect(await sync()).toMatchObject({
      writes: [PATCH],
      drifted: ['Aalst: channel aalst-master: the permissions of mods differ from the template'],
    });
    expect(Object.keys(discord.writes()[0]?.body)).toEqual(['topic', 'permission_overwrites']);
    expect(guild.channel('aalst-master').topic).toBe('News of Aalst');
    const views = [['premium'], ['mods'], ['subscribers'], []].map((names) =>
      guild.canView(guild.addMember('m', names), 'aalst-master'),
    );
    expect(views).toEqual([true, true, false, false]);
    await expectSettled();
  });

  it('reaches a category that the rule made, and the channels in it', async () => {
    const { site, guild, sync, expectSettled } = await ruleSite();
    await sync();
    site.template({ ...AREA, category: { categoryName: '{0}', roles: [{ name: '@everyone', view: false }] } });
    expect((await sync()).errors).toEqual([]);
    const member = guild.addMember('s', ['subscribers']);
    expect([guild.canView(member, 'North'), guild.canView(member, 'aalst-master')]).toEqual([false, false]);
    await expectSettled();
  });

  it('renames, relabels and moves what exists instead of making it again', async () => {
    const { site, guild, sync, expectSettled } = await ruleSite();
    await sync();
    const ids = [guild.channel('aalst-master').id, ...guild.threads.map(({ id }) => id)];
    const [hundo, pvp] = AREA.channels[0]!.threads;
    site.template(
      areaWith({
        channelName: '{1}-main',
        threads: [
          { ...pvp, buttonLabel: 'Battles' },
          { ...hundo, name: '{1}-100' },
        ],
      }),
    );
    site.items(['Aalst'], 'South');
    expect(await sync()).toMatchObject({ reused: ['Aalst'], orphans: [], errors: [] });
    expect(guild.tree()).toContain('South [private]\n  #aalst-main [private]\n    > Aalst-100\n    > Aalst-PVP');
    expect([guild.channel('aalst-main').id, ...guild.threads.map(({ id }) => id)]).toEqual(ids);
    await expectSettled();
  });

  it('renames, and deletes nothing, when the database was lost meanwhile and the first try fails', async () => {
    const { site, discord, guild, sync, expectSettled } = await ruleSite();
    site.rule({ removeMissing: true, removals: 'Automatic' });
    await sync();
    await site.loseDatabase();
    const [hundo, pvp] = AREA.channels[0]!.threads;
    site.template(areaWith({ channelName: '{1}-main', threads: [{ ...hundo, name: '{1}-100' }, pvp] }));
    discord.inject({ on: PATCH, code: 20_031, times: 2 });
    expect(await sync()).toMatchObject({ result: 'error', removed: [], writes: [PATCH, PATCH] });
    expect(await sync()).toMatchObject({ result: 'ok', drifted: [], writes: [PATCH, PATCH] });
    expect(guild.tree()).toBe('North [private]\n  #aalst-main [private]\n    > Aalst-100\n    > Aalst-PVP');
    await expectSettled();
  });

  it("does not turn a private channel's history into a public channel that replaces it", async () => {
    const { site, guild, sync } = await ruleSite();
    site.template(plain({ channelName: 'secret', roles: [{ name: '@everyone', view: false }] }));
    await sync();
    site.template(plain({ channelName: 'lobby' }));
    expect((await sync()).orphans).toEqual(['Aalst: channel secret']);
    expect(guild.tree()).toBe('North\n  #secret [private]\n  #lobby');
  });
});

describe("an admin's change", () => {
  it('is reported and left alone, until drift is Correct', async () => {
    const { site, guild, sync, expectSettled } = await ruleSite();
    await sync();
    const tree = guild.tree();
    const channel = guild.channel('aalst-master');
    const elsewhere = guild.addChannel('Elsewhere', { type: 4 });
    guild.edit(channel, { name: 'mine', topic: 'Mine', parent_id: elsewhere.id });
    guild.admin('DELETE', `/channels/${channel.id}/permissions/${guild.id}`);
    guild.admin('DELETE', `/channels/${channel.id}/messages/pins/${guild.messages(channel)[0]?.id}`);
    guild.edit('Aalst-PVP', { name: 'Fights' });
    const drifted = [
      'Aalst: channel mine: was renamed from "aalst-master"',
      'Aalst: channel mine: the topic differs from the template',
      'Aalst: channel mine: was moved from "North"',
      'Aalst: channel mine: the permissions of @everyone differ from the template',
      'Aalst: thread Fights: was renamed from "Aalst-PVP"',
      'Aalst: picker: was unpinned',
    ];
    expect(await sync()).toMatchObject({ result: 'ok', drifted, writes: [] });
    expect(await sync()).toMatchObject({ drifted, writes: [] });

    site.rule({ drift: 'Correct' });
    expect(await sync()).toMatchObject({ drifted: [], errors: [] });
    expect(guild.tree()).toBe(`${tree}\nElsewhere`);
    expect(guild.messages(channel)[0]?.pinned).toBe(true);
    await expectSettled();
  });

  it('causes no twin when either the database or the status is lost', async () => {
    const { site, guild, sync, expectSettled } = await ruleSite(['Aalst', 'Gent']);
    await sync();
    site.items(['Aalst']);
    for (const place of ['North', 'aalst-master', 'Aalst-PVP']) guild.edit(place, { name: `old-${place.length}` });
    guild.role('subscribers').name = 'members';
    await sync();
    await site.loseDatabase();
    expect(await sync()).toMatchObject({ writes: [], reused: ['Aalst'], orphans: ['Gent'] });
    expect((await site.targets())?.targets).toHaveLength(3);
    site.loseStatus();
    await expectSettled();
  });
});

describe('ownership', () => {
  async function scattered(spec: object) {
    const fixture = await ruleSite(['Old Town', 'Gent', 'Mol']);
    const { site, guild } = fixture;
    site.template(plain());
    site.rule(spec);
    const [north, other] = ['North', 'Other'].map((name) => guild.addChannel(name, { type: 4 }).id);
    guild.addChannel('Old Town', { parent_id: north });
    guild.addChannel('gent', { parent_id: other });
    guild.addChannel('mol');
    return fixture;
  }

  it('adopts under either spelling, and moves in a channel from elsewhere, even if that fails at first', async () => {
    const { discord, guild, sync, expectSettled } = await scattered({});
    discord.inject({ on: PATCH, code: 50_013 });
    expect(await sync()).toMatchObject({ result: 'error', created: [] });
    expect(await sync()).toMatchObject({ reused: ['Old Town', 'Gent', 'Mol'], drifted: [], writes: [PATCH] });
    expect(guild.tree()).toBe('North\n  #old-town\n  #gent\n  #mol\nOther');
    await expectSettled();
  });

  it('takes none from elsewhere with adoption InCategory', async () => {
    const { guild, sync } = await scattered({ adoption: 'InCategory' });
    expect(await sync()).toMatchObject({ reused: ['Old Town'], created: ['Gent', 'Mol'], drifted: [] });
    expect(guild.tree()).toBe('North\n  #old-town\n  #gent\n  #mol\nOther\n  #gent\n#mol');
  });

  it('takes none from elsewhere for a Namespace, whose name a tenant may have chosen', async () => {
    const { site, sync } = await scattered({ source: { namespaces: {} }, params: ['North', '{{name}}'] });
    site.put('Namespace', 'gent', {});
    expect(await sync()).toMatchObject({ created: ['gent'] });
  });

  it("takes none from elsewhere whose name is fixed, is there twice, or is another item's too", async () => {
    const { site, guild, sync } = await ruleSite();
    site.template({ category: { categoryName: '{0}' }, channels: [{ channelName: '{1}' }, { channelName: 'chat' }] });
    const item = (group: string, town: string) => ({ name: group, group, properties: { town } });
    site.rule({ params: ['{{group}}', '{{town}}'], source: { items: [item('A', 'mol')] } });
    const ids = ['chat', 'mol', 'mol', 'gent'].map((name) => guild.addChannel(name).id);
    await sync();
    site.rule({ source: { items: [item('B', 'gent'), item('C', 'gent')] } });
    expect(await sync()).toMatchObject({ created: ['B', 'C'] });
    expect(ids.map((id) => guild.channel(id).parent_id)).toEqual([null, null, null, null]);
  });

  it('keeps a channel that an admin has turned into an announcement channel', async () => {
    const { site, guild, sync } = await ruleSite();
    site.template(plain());
    site.rule({ removeMissing: true, removals: 'Automatic' });
    await sync();
    guild.channel('aalst').type = 5;
    expect(await sync()).toMatchObject({ reused: ['Aalst'], writes: [] });
  });

  it('keeps non-Latin names apart, and reports two items that give one name', async () => {
    const { site, guild, sync } = await ruleSite(['東京', '大阪', 'Москва', 'st-john']);
    site.template(plain());
    await sync();
    site.items(['St.-John', '東京', '大阪', 'Москва', 'st-john']);
    expect(await sync()).toMatchObject({
      writes: [],
      skipped: ['St.-John: the channel name "St.-John" is also that of item "st-john"'],
    });
    expect(guild.tree()).toBe('North\n  #東京\n  #大阪\n  #москва\n  #st-john');
  });

  it('lets items have channels of one name in different categories', async () => {
    const { site, guild, sync } = await ruleSite(['A', 'B']);
    site.template({ category: { categoryName: '{1}' }, channels: [{ channelName: 'general' }] });
    await sync();
    expect(guild.tree()).toBe('A\n  #general\nB\n  #general');
  });

  it("never takes another rule's channel, even without the database, but does once that rule is gone", async () => {
    const { site, guild, sync } = await ruleSite();
    await sync();
    site.rule({ source: { items: itemsNamed(['Aalst', 'Gent']) } }, 'second');
    const refused = { skipped: ['Aalst: the channel "aalst-master" belongs to rule "areas"'] };
    expect(await site.sync({ name: 'second' })).toMatchObject({ ...refused, created: ['Gent'] });
    await site.loseDatabase();
    expect(await site.sync({ name: 'second' })).toMatchObject(refused);
    await site.deleteRule();
    expect(await site.sync({ name: 'second' })).toMatchObject({ reused: ['Aalst', 'Gent'], skipped: [] });
    expect(guild.channels).toHaveLength(3);
  });

  it('hands a channel to a renamed item that gives the same name', async () => {
    const { site, sync } = await ruleSite();
    site.template(plain());
    site.rule({ removeMissing: true, removals: 'Automatic' });
    await sync();
    site.items(['AALST']);
    expect(await sync()).toMatchObject({ reused: ['AALST'], orphans: [], removed: [], writes: [] });
  });
});
