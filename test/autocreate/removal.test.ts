import { describe, expect, it } from 'vitest';
import { webhookSink } from '../support/webhook-sink.ts';
import { areaWith, plain, ruleSite } from './fixture.ts';
import { AREA, itemsNamed } from './site.ts';

async function built(count: number, spec: object = { removeMissing: true }) {
  const fixture = await ruleSite(count);
  fixture.site.template(plain({ channelName: '{1}', controlType: 'bot' }));
  fixture.site.rule(spec);
  await fixture.sync();
  return fixture;
}

describe('orphans', () => {
  it('go only with both removeMissing and removals, and take their emptied category along', async () => {
    const { site, guild, sync } = await built(1, {});
    site.items(['Gent'], 'South');
    expect(await sync('removals')).toMatchObject({
      orphans: ['f1'],
      removed: [],
      note: 'Orphans were kept: spec.removeMissing is false',
    });
    expect((await site.targets())?.targets.map(({ item }) => item)).toEqual(['Gent']);
    site.rule({ removeMissing: true });
    expect(await sync()).toMatchObject({ orphans: ['f1'], writes: [] });
    expect(await sync('removals dryrun')).toMatchObject({ removed: ['f1'], writes: [] });
    expect(await sync('removals')).toMatchObject({ orphans: [], removed: ['f1'] });
    expect(guild.tree()).toBe('South\n  #gent');
  });

  it("leave a category that holds someone else's channel", async () => {
    const { site, guild, sync } = await built(1, { removeMissing: true, removals: 'Automatic' });
    guild.addChannel('theirs', { parent_id: guild.channel('North').id });
    site.items(['Gent'], 'South');
    await sync();
    expect(guild.tree()).toBe('North\n  #theirs\nSouth\n  #gent');
  });

  it('stay known when deleting them fails', async () => {
    const { site, discord, guild, sync } = await built(1);
    site.items(['Gent'], 'South');
    discord.inject({ on: /^DELETE/, code: 50_013 });
    expect(await sync('removals')).toMatchObject({ result: 'error', orphans: ['f1'], removed: [] });
    expect(guild.tree()).toContain('North\n  #f1');
    expect((await sync('removals')).removed).toEqual(['f1']);
  });

  it('include the threads and webhooks that leave the template', async () => {
    const { site, guild, sync, expectSettled } = await ruleSite();
    site.template(areaWith({ controlType: 'webhook' }));
    site.rule({ removeMissing: true });
    await sync();
    site.template(areaWith({ threads: AREA.channels[0]!.threads.slice(0, 1) }));
    const parts = ['Aalst: thread Aalst-PVP', 'Aalst: webhook Aalst-master'];
    expect((await sync()).orphans).toEqual(parts);
    expect((await sync('removals')).removed).toEqual(parts);
    expect([guild.threads.length, guild.webhooks.length]).toEqual([1, 0]);
    await expectSettled();
  });
});

describe('the safety threshold', () => {
  it.each([
    { known: 10, left: 8, percent: 20, result: 'ok' },
    { known: 10, left: 7, percent: 20, result: 'safety_blocked' },
    { known: 9, left: 1, percent: 20, result: 'ok' },
    { known: 10, left: 1, percent: 0, result: 'ok' },
  ])('at $percent% is $result when $left of $known items are left', async ({ known, left, percent, result }) => {
    const { site, guild, sync } = await built(known, { removeMissing: true, removalSafetyMaxPercent: percent });
    site.items(left);
    expect((await sync('removals')).result).toBe(result);
    expect(guild.channels).toHaveLength(1 + (result === 'ok' ? left : known));
  });

  it('lets creates run, does not hold a dry run, and gives way to force', async () => {
    const { site, sync } = await built(10);
    site.items(['f1', 'new']);
    expect(await sync('removals')).toMatchObject({
      result: 'safety_blocked',
      created: ['new'],
      note: 'Removal aborted: 9 of 11 items would be removed (82%, threshold 20%); sync with force to override',
    });
    expect(site.events.at(-1)?.reason).toBe('RemovalBlocked');
    expect(await sync('dryrun removals')).toMatchObject({ result: 'ok', counts: { removed: 9 } });
    expect(await sync('force')).toMatchObject({ counts: { removed: 0 } });
    expect(await sync('force removals')).toMatchObject({ result: 'ok', counts: { removed: 9 } });
  });

  it('also guards against a channel that leaves the template', async () => {
    const { site, sync } = await built(10, { removeMissing: true, removals: 'Automatic' });
    site.template(plain({ channelName: '{1}-voice', channelType: 'voice' }));
    expect((await sync()).result).toBe('safety_blocked');
  });
});

describe('a source', () => {
  it('that fails or is empty removes nothing, and the alerts go on', async () => {
    const server = await webhookSink();
    const { site, sync } = await built(2, { removeMissing: true, removals: 'Automatic' });
    server.answer(503);
    const file = { configMapRef: { name: 'fences', key: 'list' } };
    const cases: [object, string, string][] = [
      [{ url: server.url }, '', 'answered 503'],
      [{ configMapRef: { name: 'absent', key: 'list' } }, '', 'not found'],
      [file, '[{"name": "f1"', 'is not valid JSON'],
      [file, '<html>Bad gateway</html>', 'found no list'],
      [file, '{"data": null}', 'found no list'],
      [file, '', 'the source is empty'],
      [file, '{"type": "FeatureCollection", "features": []}', 'the source is empty'],
      [file, '[{"title": "f1"}, {"title": "f2"}]', 'entries without a name'],
      [{ items: [] }, '', 'the source is empty'],
    ];
    for (const [source, list, words] of cases) {
      site.put('ConfigMap', 'fences', { data: { list } });
      site.rule({ source });
      const status = await sync('removals force');
      expect(`${status.errors[0]} ${status.note}`).toContain(words);
      expect(status.writes).toEqual([]);
      expect(status.inventory).toHaveLength(3);
      expect((await site.targets())?.targets).toHaveLength(2);
    }
  });

  it('keeps the channels and alerts of an item that is skipped', async () => {
    const { site, sync } = await built(2, { removeMissing: true, removals: 'Automatic' });
    site.rule({ source: { items: [...itemsNamed(1), { name: 'f2', group: 'x'.repeat(101) }] } });
    expect(await sync()).toMatchObject({
      skipped: [expect.stringMatching(/^f2: the category name .* is over Discord's 100/)],
      orphans: [],
      writes: [],
    });
    expect((await site.targets())?.targets).toHaveLength(2);
  });
});

describe('the sync annotation', () => {
  it('runs once per value, even if Git reverts to it after the database or the status was lost', async () => {
    const { site, sync } = await built(2);
    site.annotate('one removals force');
    expect((await sync()).lastHandledSync).toBe('one removals force');
    await sync('');
    site.items(1);
    site.annotate('one removals force');
    for (const lose of [() => {}, () => site.loseDatabase(), () => site.loseStatus()]) {
      await lose();
      expect(await sync()).toMatchObject({ orphans: ['f2'], writes: [] });
    }
  });

  it('destroys nothing when it comes with a restored object', async () => {
    const { site, sync } = await built(2);
    site.items(1);
    site.loseStatus();
    site.put('AutocreateRule', 'areas', {}, { uid: 'restored' });
    expect(await sync('removals force')).toMatchObject({
      orphans: ['f2'],
      note: expect.stringContaining('were ignored'),
    });
  });

  it('is answered by a failure too, and so does not fire once the cause has passed', async () => {
    const { site, sync } = await built(2);
    site.items(1);
    site.rule({ tokenRef: { name: 'absent' } });
    expect((await sync('removals')).lastRequestedSync?.result).toBe('error');
    site.rule({ tokenRef: { name: 'discord' } });
    expect(await sync()).toMatchObject({ result: 'ok', orphans: ['f2'], lastRequestedSync: { result: 'error' } });
  });

  it('does nothing if a keyword is mistyped', async () => {
    const { site, sync } = await built(2);
    site.items(1);
    expect(await sync('removals dryrn')).toMatchObject({
      writes: [],
      errors: [expect.stringContaining('"dryrn" is not understood')],
    });
  });
});

describe('an item that was made by hand', () => {
  it('keeps its channels and alerts when the database or the status is lost, until an admin deletes them', async () => {
    const { site, guild, sync } = await built(1, { removeMissing: true, removals: 'Automatic' });
    expect((await site.create('area', 'South', 'Old Town')).created).toEqual(['area South Old Town']);
    for (const lose of [() => site.loseDatabase(), () => site.loseStatus()]) {
      await lose();
      expect(await sync()).toMatchObject({ reused: ['f1', 'area South Old Town'], writes: [] });
      expect((await site.targets())?.targets.map(({ name }) => name)).toEqual(['f1', 'Old_Town']);
    }
    guild.delete('old_town');
    await sync();
    expect(await sync()).toMatchObject({ reused: ['f1'], created: [] });
    expect(guild.tree()).toBe('North\n  #f1');
  });
});

describe('a deleted rule', () => {
  it('leaves its channels, which it adopts when it is made again', async () => {
    const { site, sync } = await ruleSite();
    await sync();
    await site.deleteRule();
    site.items(['Aalst']);
    expect(await site.targets()).toBeUndefined();
    expect(await sync()).toMatchObject({ reused: ['Aalst'], writes: [] });
  });

  it('with deletionPolicy Delete takes its own along, and a shared category goes with the last rule', async () => {
    const { site, guild } = await built(12, { deletionPolicy: 'Delete' });
    site.rule({ deletionPolicy: 'Delete', source: { items: itemsNamed(['Gent']) } }, 'second');
    await site.sync({ name: 'second' });
    guild.addChannel('general');
    await site.deleteRule();
    expect(guild.tree()).toBe('North\n  #gent\n#general');
    await site.deleteRule('second');
    expect(guild.tree()).toBe('#general');
  });
});
