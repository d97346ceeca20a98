// These stop parts of the control plane, so they have one of their own.
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { clusterTestbed } from '../support/testbed.ts';
import { startApiProxy } from './api-proxy.ts';
import { startControlPlane, type ControlPlane } from './control-plane.ts';
import { eventPipeline, object, sendEvents, sumOf, teamChannels, teamsRule } from './scenario.ts';

describe.skipIf(process.env.BELFRY_TEST_KUBECONFIG)('outages of a control plane that the tests own', () => {
  let plane: ControlPlane;
  beforeAll(async () => void (plane = await startControlPlane({ tools: inject('cluster').tools })));
  afterAll(() => plane.stop());

  test('alerts flow while the API server is down, and changes are followed after it and etcd restart', async () => {
    const [bed, discord] = await Promise.all([clusterTestbed(plane), discordStandIn()]);
    const channel = discord.guild.addChannel('alerts').id;
    await bed.apply([
      ...teamChannels(discord, ['red']),
      ...eventPipeline({ discord: { tokenRef: { name: 'discord' }, channel } }),
    ]);
    const operator = await bed.start([`--discord-api-url=${discord.url}`]);
    await Promise.all([
      bed.ready('AutocreateRule', 'teams'),
      bed.ready('Receiver', 'hook'),
      bed.ready('AlertTemplate', 'out'),
    ]);

    // It dies in the middle of a sync, whose status then cannot be written.
    const killed = new Promise((resolve) =>
      discord.inject({ on: 'POST /guilds/{guild}/channels', run: () => plane.kill('kube-apiserver').then(resolve) }),
    );
    await bed.apply(teamsRule(discord, ['red', 'green']));
    await killed;
    expect(await sendEvents(operator, bed.namespace, ['during the outage'])).toBe(200);
    await expect.poll(() => discord.guild.messages('alerts')).toHaveLength(1);
    expect((await fetch(`${operator.url}/healthz`)).status).toBe(200);
    await plane.revive('kube-apiserver');
    await bed.ready('AutocreateRule', 'teams');

    await plane.kill('etcd');
    await plane.revive('etcd');
    await bed.apply(teamsRule(discord, ['red', 'green', 'blue']));
    await bed.ready('AutocreateRule', 'teams');
    expect(discord.guild.channels.map(({ name }) => name)).toEqual([
      'alerts',
      'Teams',
      'red-alerts',
      'green-alerts',
      'blue-alerts',
    ]);
    expect(discord.guild.messages('alerts')).toHaveLength(1);
  }, 180_000);

  test('a watch whose place in etcd was compacted away misses neither a change nor a deletion', async () => {
    // The API server's cache would otherwise remember what etcd forgets.
    await plane.kill('kube-apiserver');
    await plane.revive('kube-apiserver', ['--watch-cache=false']);
    const bed = await clusterTestbed(plane);
    const proxy = await startApiProxy(plane.admin);
    const kubeconfig = join(bed.folder, 'proxied');
    plane.admin.writeKubeconfig(kubeconfig, { tokenFile: bed.site.tokenFile }, { server: proxy.url });
    await bed.apply(eventPipeline({ webhook: { url: 'http://127.0.0.1:9' } }));
    const operator = await bed.start([`--kubeconfig=${kubeconfig}`]);
    await bed.ready('Receiver', 'hook');

    proxy.stall();
    await bed.remove('Receiver', 'hook');
    await bed.apply(object('Receiver', 'added', { secretRef: { name: 'hook' } }));
    await plane.compact();
    proxy.cut();
    await bed.ready('Receiver', 'added');
    expect(proxy.received).toContain('"code":410');
    expect(sumOf(await operator.metrics(), /^belfry_watch_lists_total\{kind="Receiver"/)).toBe(2);
    expect(await sendEvents(operator, bed.namespace, ['too late'])).toBe(404);
  });
});
