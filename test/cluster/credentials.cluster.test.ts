import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FINALIZER } from '../../src/api/resource.ts';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { clusterTestbed, conditionOf } from '../support/testbed.ts';
import { installAccount } from './account.ts';
import { eventPipeline, inNamespace, object, secret, sendEvents, teamChannels, teamsRule } from './scenario.ts';

test("the operator outlives the revocation of its service account's token", async () => {
  const bed = await clusterTestbed();
  const { admin, tokenFile, namespace } = bed.site;
  await bed.apply([secret('binding', 'unused'), ...eventPipeline({ webhook: { url: 'http://127.0.0.1:9' } })]);
  const boundObjectRef = { apiVersion: 'v1', kind: 'Secret', name: 'binding' };
  writeFileSync(tokenFile, await admin.token(namespace, 'belfry', { boundObjectRef }));
  const operator = await bed.start();
  await bed.ready('Receiver', 'hook');

  await bed.remove('Secret', 'binding');
  // The API server goes on trusting a token for ten seconds.
  await expect
    .poll(
      async () => (await admin.run('kubectl', ['get', 'receivers', `--kubeconfig=${bed.site.kubeconfig}`])).stderr,
      { interval: 1000 },
    )
    .toMatch(/logged in|Unauthorized/);
  await bed.apply(object('Receiver', 'added', { secretRef: { name: 'hook' } }));
  await expect.poll(operator.metrics).toContain('rest_client_requests_total{code="401"');

  writeFileSync(tokenFile, await admin.token(namespace, 'belfry'));
  await bed.ready('Receiver', 'added');
});

test('a revoked bot token stalls its rule and holds its alerts, and a new one lets both go on', async () => {
  const [bed, discord] = await Promise.all([clusterTestbed(), discordStandIn()]);
  const channel = discord.guild.addChannel('alerts').id;
  await bed.apply([
    ...teamChannels(discord, ['red']),
    ...eventPipeline({ discord: { tokenRef: { name: 'discord' }, channel } }),
  ]);
  const operator = await bed.start([`--discord-api-url=${discord.url}`]);
  await bed.ready('AutocreateRule', 'teams');

  discord.world.tokens.delete(discord.token);
  await bed.apply(teamsRule(discord, ['red', 'green']));
  await expect
    .poll(async () => conditionOf(await bed.get('AutocreateRule', 'teams'), 'Stalled')?.message)
    .toMatch(/token/);
  expect(await sendEvents(operator, bed.namespace, ['while revoked'])).toBe(200);
  await expect.poll(async () => JSON.stringify((await bed.get('AlertTemplate', 'out')).status)).toMatch(/token/);

  discord.world.tokens.set('stand-in.new-token.0123456789abcdef', discord.bot);
  await bed.apply(secret('discord', 'stand-in.new-token.0123456789abcdef'));
  await bed.ready('AutocreateRule', 'teams');
  expect(discord.guild.channels.map(({ name }) => name)).toEqual(['alerts', 'Teams', 'red-alerts', 'green-alerts']);
  await expect.poll(() => discord.guild.messages('alerts')).toHaveLength(1);
  const events = JSON.stringify(await bed.site.admin.list('Event', bed.namespace));
  expect(operator.log() + events + (await operator.metrics())).not.toContain('0123456789abcdef');
});

test('no finalizer is stranded when the Secret goes before its rule, or the whole namespace goes', async () => {
  const [bed, discord] = await Promise.all([clusterTestbed(), discordStandIn()]);
  const doomed = `${bed.namespace}-doomed`;
  const other = { guild: discord.addGuild(), token: discord.token };
  other.guild.invite(discord.bot);
  await bed.apply([
    ...teamChannels(discord, ['red'], { deletionPolicy: 'Delete' }),
    ...inNamespace(doomed, teamChannels(other, ['green'], { deletionPolicy: 'Delete' })),
  ]);
  // A Role would go with the namespace; the default install has a ClusterRole.
  await installAccount(bed.site.admin, bed.namespace);
  const operator = await bed.start([`--discord-api-url=${discord.url}`]);
  for (const namespace of [bed.namespace, doomed])
    expect((await bed.ready('AutocreateRule', 'teams', namespace)).metadata.finalizers).toEqual([FINALIZER]);

  await bed.remove('Namespace', doomed);
  await bed.remove('Secret', 'discord');
  await expect.poll(async () => conditionOf(await bed.get('AutocreateRule', 'teams')).reason).toBe('ReferenceNotFound');
  await bed.remove('AutocreateRule', 'teams');
  await expect.poll(() => bed.get('AutocreateRule', 'teams')).toBeUndefined();
  expect(discord.guild.channel('red-alerts')).toBeDefined();
  expect(operator.log()).toContain('CleanupAbandoned');
  await expect.poll(() => bed.get('Namespace', doomed), { timeout: 60_000 }).toBeUndefined();
});
