import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { belfry } from '../support/process.ts';
import { manifestsOf } from '../support/site.ts';
import { conditionOf, onCluster, testbed } from '../support/testbed.ts';
import { areaWith } from './fixture.ts';
import { AREA, AREA_PARAMS, itemsNamed } from './site.ts';

type Discord = Awaited<ReturnType<typeof discordStandIn>>;

function objectsFor(
  discord: Discord,
  spec: object,
  { namespace, template = AREA }: { namespace?: string; template?: object } = {},
) {
  const common = {
    guild: discord.guild.id,
    tokenRef: { name: 'discord' },
    templateRef: { name: 'area' },
    params: AREA_PARAMS,
  };
  const named = (name: string) => ({ name, ...(namespace && { namespace }) });
  const secret = Buffer.from(`secret of ${namespace ?? 'home'}`).toString('base64');
  return [
    {
      kind: 'Secret',
      metadata: named('discord'),
      data: { token: Buffer.from(discord.token).toString('base64'), secret },
    },
    { kind: 'ChannelTemplate', metadata: named('area'), spec: template },
    {
      kind: 'AutocreateRule',
      metadata: named('areas'),
      spec: { ...common, runSecretRef: { name: 'discord' }, ...spec },
    },
  ];
}

async function post(url: string, secret: string, body: object) {
  const reply = await fetch(`${url}/api/autocreate/run`, {
    method: 'POST',
    headers: { 'x-poracle-secret': secret },
    body: JSON.stringify(body),
  });
  return { code: reply.status, ...((await reply.json()) as any) };
}

it('builds through a kill -9, then plans, syncs and cleans up as a user asks', async () => {
  const [discord, bed] = await Promise.all([discordStandIn(), testbed()]);
  const { guild } = discord;
  const flags = ['--discord-api-url', discord.url, '--discord-gateway=false'];
  const spec = { removeMissing: true, deletionPolicy: 'Delete' };
  const first = await bed.start(flags);
  discord.inject({ on: 'POST /guilds/{guild}/channels', skip: 2, afterEffect: true, run: () => first.stop('SIGKILL') });
  await bed.apply(objectsFor(discord, { ...spec, source: { items: itemsNamed(['Aalst', 'Gent', 'Mol']) } }));
  await first.exited;
  const operator = await bed.start(flags);
  const rule = await bed.ready('AutocreateRule', 'areas');
  expect(rule.status).toMatchObject({ result: 'ok', created: ['Mol'], reused: ['Aalst', 'Gent'] });
  expect([guild.channels.length, guild.threads.length, guild.messages().length]).toEqual([4, 6, 3]);
  expect(await operator.metrics()).toContain(
    `belfry_autocreate_items{namespace="${bed.namespace}",name="areas",state="reused"} 2`,
  );
  expect((await bed.ready('ChannelTemplate', 'area')).status.threads).toBe(2);

  const next = objectsFor(
    discord,
    { ...spec, source: { items: itemsNamed(['Aalst', 'Gent', 'Lier']) } },
    { template: areaWith({ topic: 'News' }) },
  );
  const file = join(bed.folder, 'next.yaml');
  writeFileSync(
    file,
    manifestsOf(next.slice(1))
      .map((object) => stringify(object))
      .join('---\n'),
  );
  discord.clearCalls();
  const plan = await belfry(
    ['plan', '-f', file, '-n', bed.namespace, '--removals', '--state', bed.state, '--discord-api-url', discord.url],
    {
      env: { BELFRY_DISCORD_TOKEN: discord.token },
    },
  );
  expect(plan.stdout.split('\n').slice(1)).toEqual([
    '  category North',
    '~ ├─ #aalst-master (set the topic)',
    '~ ├─ #gent-master (set the topic)',
    '+ ├─ #lier-master',
    '+ │  ├─ thread Lier-Hundo',
    '+ │  ├─ thread Lier-PVP',
    '+ │  └─ picker Lier alert levels',
    '- └─ #mol-master',
    '4 to create, 2 to change, 1 to remove, 8 unchanged',
    '',
  ]);
  if (onCluster) {
    const fromStatus = await bed.belfry([
      'plan',
      '-f',
      file,
      '-o',
      'json',
      '--token',
      discord.token,
      '--discord-api-url',
      discord.url,
    ]);
    expect(JSON.parse(fromStatus.stdout)).toMatchObject([{ created: ['Lier'], orphans: ['Mol'] }]);
  }
  expect(discord.writes()).toEqual([]);

  await bed.apply(next);
  await expect.poll(async () => (await bed.get('AutocreateRule', 'areas')).status.orphans).toEqual(['Mol']);
  const synced = await bed.belfry(['sync', 'areas', '--removals', '-o', 'json']);
  expect(JSON.parse(synced.stdout)).toMatchObject([
    { result: 'ok', removed: ['Mol'], reused: ['Aalst', 'Gent', 'Lier'] },
  ]);
  expect(synced.code).toBe(0);

  await operator.stop();
  rmSync(bed.state, { recursive: true });
  discord.clearCalls();
  const third = await bed.start(flags);
  await expect.poll(third.metrics).toContain('state="reused"} 3');
  expect(discord.writes()).toEqual([]);
  await bed.remove('AutocreateRule', 'areas');
  await expect.poll(() => bed.get('AutocreateRule', 'areas')).toBeUndefined();
  expect(guild.tree()).toBe('');
  expect(operator.log()).not.toContain(discord.token);
});

it('follows Namespaces, and serves HTTP, slash commands and deletions, each tenant apart', async () => {
  const [discord, bed] = await Promise.all([discordStandIn(), testbed()]);
  const { guild } = discord;
  const tenant = `${bed.namespace}-tenant`;
  const source = { namespaces: { matchLabels: { alerts: bed.namespace } } };
  await bed.apply([...objectsFor(discord, { source }), ...objectsFor(discord, { source }, { namespace: tenant })]);
  const operator = await bed.start(['--discord-api-url', discord.url], {
    env: { BELFRY_AUTOCREATE_SECRET: 'of the operator' },
  });
  await bed.ready('AutocreateRule', 'areas');
  await expect
    .poll(async () => conditionOf(await bed.get('AutocreateRule', 'areas', tenant), 'Stalled')?.message)
    .toContain("only a rule in the operator's namespace");

  const team = `${bed.namespace}-payments`;
  await bed.apply({ kind: 'Namespace', metadata: { name: team, labels: { alerts: bed.namespace, group: 'Core' } } });
  await expect.poll(async () => (await bed.get('AutocreateRule', 'areas')).status.inventory).toHaveLength(2);
  expect(guild.tree()).toContain(`Core [private]\n  #${team}-master`);

  const run = (body: object, secret = 'secret of home') => post(operator.url, secret, body);
  expect(await run({ rule: 'areas', dry_run: true })).toEqual({
    ...{ code: 200, status: 'ok' },
    rules: [
      {
        Rule: 'areas',
        Status: 'ok',
        DryRun: true,
        Note: '',
        Created: [],
        Reused: [team],
        Orphans: [],
        Removed: [],
        Skipped: [],
        Errors: [],
      },
    ],
  });
  expect(await run({}, '')).toMatchObject({ code: 401, status: 'authError' });
  expect(await run({}, 'guess')).toMatchObject({ code: 401 });
  expect(await run({ rule: 'absent' })).toMatchObject({ code: 404 });
  expect(await run({}, 'of the operator')).toMatchObject({ rules: [{ Reused: [team] }] });
  expect(await run({ rule: `${bed.namespace}/areas` }, `secret of ${tenant}`)).toMatchObject({ code: 404 });
  expect(await run({}, `secret of ${tenant}`)).toMatchObject({ rules: [{ Status: 'error', Reused: [] }] });
  expect(await run({ dryrun: true })).toMatchObject({
    code: 400,
    message: 'dryrun: unknown field; did you mean dry_run?',
  });
  let second: any;
  discord.inject({ on: 'GET /guilds/{guild}/channels', run: async () => (second = await run({})) });
  expect((await run({})).rules[0].Status).toBe('ok');
  expect(second.rules[0].Status).toBe('busy');
  discord.inject({ on: 'GET /guilds/{guild}', status: 502, times: 3 });
  expect(await run({})).toMatchObject({ code: 503 });

  await bed.remove('AutocreateRule', 'areas', tenant);
  await expect.poll(() => guild.commands.length).toBeGreaterThan(0);
  await expect.poll(() => bed.get('AutocreateRule', 'areas', tenant)).toBeUndefined();
  const reply = await guild.slash(guild.owner, `${team}-master`, 'autocreate create', {
    template: 'area',
    args: 'Extra "Old Town"',
  });
  expect(reply.content).toContain('created: area Extra Old Town');
  guild.deleteMessage(guild.messages('old_town-master')[0]!);
  await expect.poll(() => guild.messages('old_town-master')).toMatchObject([{ pinned: true }]);
  guild.delete('old_town-master');
  await expect
    .poll(async () => (await run({})).rules[0])
    .toMatchObject({ Status: 'ok', Reused: [team], Created: [], Orphans: [] });
});
