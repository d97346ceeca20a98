import { expect, it, onTestFinished } from 'vitest';
import { conditionOf, onCluster, testbed } from '../support/testbed.ts';
import { webhookSink } from '../support/webhook-sink.ts';
import { startWorld } from './world.ts';

it('takes the examples from YAML to one alert in the right channel, and repeats nothing after a restart', async () => {
  const bed = await testbed();
  const world = await startWorld({ checkRequests: true });
  const sink = await webhookSink();
  onTestFinished(async () => void (await Promise.all([world.close(), sink.close()])));
  world.objects.find(({ kind }) => kind === 'AlertTemplate').spec.destinations.push({ webhook: { url: sink.url } });
  await bed.apply(world.objects);
  const first = await bed.start(world.runArguments);

  await expect
    .poll(() => world.alertsIn('payments-alerts').map(({ embeds }) => embeds[0].title))
    .toEqual([expect.stringContaining('checkout.example.com')]);
  await expect
    .poll(sink.accepted)
    .toMatchObject([{ event_data: { monitor_cn: 'checkout.example.com', validity_days: 5 } }]);
  await expect.poll(async () => (await bed.get('SummarySchedule', 'mornings')).status.buffered).toBe(1);
  expect([world.alertsIn('search-alerts'), world.alertsIn('payments-digest')]).toEqual([[], []]);

  const { code, stdout } = await bed.belfry(['status', '-o', 'json']);
  expect([code, JSON.parse(stdout).map((object: any) => conditionOf(object)?.status)]).toEqual([
    0,
    world.objects.slice(1).map(() => 'True'),
  ]);
  expect(await first.metrics()).toMatch(
    /^controller_runtime_reconcile_total\{controller="autocreaterule",result="requeue_after"\} [1-9]/m,
  );
  expect(
    await Promise.all(['healthz', 'readyz'].map(async (path) => (await fetch(`${first.url}/${path}`)).status)),
  ).toEqual([200, 200]);
  expect(await first.stop()).toBe(0);
  expect(
    first
      .log()
      .split('\n')
      .map((line) => JSON.parse(line).level),
  ).not.toContain('error');
  expect(first.log() + stdout).not.toContain(world.discord.token);

  world.discord.clearCalls();
  await bed.start([...world.runArguments, '--discord-gateway=false']);
  await expect
    .poll(async () => (await bed.get('AutocreateRule', 'teams')).status.reused)
    .toEqual(['payments', 'search']);
  expect(world.discord.writes()).toEqual([]);
  expect((await bed.belfry(['summary', 'now', 'mornings'])).code).toBe(0);
  await expect.poll(() => JSON.stringify(world.alertsIn('payments-digest'))).toContain('checkout.example.com');
  expect([world.alertsIn('payments-alerts').length, sink.accepted().length]).toEqual([1, 1]);

  // The folder's database holds no Secrets, and a cluster holds no channel names.
  const also = onCluster ? ['--state', bed.state] : ['-f', `${bed.folder}/manifests`];
  const sendTest = (channel: string) =>
    bed.belfry([
      'send-test',
      'oncall',
      '--destination=autocreate',
      `--channel=${channel}`,
      ...also,
      ...world.runArguments,
    ]);
  expect(await sendTest('#Search-Alerts')).toMatchObject({ code: 0, stdout: expect.stringContaining('sent') });
  expect(await sendTest('general')).toMatchObject({ code: 1, stdout: expect.stringContaining('give an id instead') });
  expect([world.alertsIn('search-alerts').length, world.alertsIn('payments-alerts').length]).toEqual([1, 1]);
});
