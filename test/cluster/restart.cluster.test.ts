import { expect, test } from 'vitest';
import { RECONCILE_ANNOTATION } from '../../src/api/resource.ts';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { freePort } from '../support/process.ts';
import { clusterTestbed } from '../support/testbed.ts';
import { API_WRITES, certMonitor, eventPipeline, object, sumOf, teamChannels } from './scenario.ts';

test('a restart over settled objects writes nothing to the API server', async () => {
  const [bed, discord] = await Promise.all([clusterTestbed(), discordStandIn()]);
  const objects = [
    ...teamChannels(discord, ['red']),
    ...eventPipeline({ autocreate: { ruleRef: { name: 'teams' } } }),
    certMonitor('api', await freePort()),
    object('SummarySchedule', 'yearly', { times: ['0 0 1 1 *'] }),
  ];
  const ours = objects.filter(({ kind }) => kind !== 'Secret');
  await bed.apply(objects);
  const flags = [`--discord-api-url=${discord.url}`];
  const first = await bed.start(flags);
  for (const { kind, metadata } of ours) await bed.ready(kind, metadata.name);
  // A rule is settled once a second sync has turned its items from created to reused.
  await bed.site.admin.kubectl(['annotate', 'acr', 'teams', '-n', bed.namespace, `${RECONCILE_ANNOTATION}=again`]);
  await expect.poll(async () => (await bed.get('AutocreateRule', 'teams')).status.reused).toEqual(['red']);
  await first.stop();
  const stored = () => Promise.all(ours.map(({ kind, metadata }) => bed.get(kind, metadata.name)));
  const before = await stored();

  const second = await bed.start(flags);
  for (const { kind } of ours)
    await expect
      .poll(second.metrics)
      .toContain(`controller_runtime_reconcile_total{controller="${kind.toLowerCase()}"`);
  expect(await stored()).toEqual(before);
  expect(sumOf(await second.metrics(), API_WRITES)).toBe(0);
});
