import { expect, onTestFinished, test } from 'vitest';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { conditionOf, testbed } from '../support/testbed.ts';
import { webhookSink } from '../support/webhook-sink.ts';
import { manifest, post, receiver, rule, secret } from './objects.ts';

function channels(guild: string, commands: Record<string, string[]>, items: string[]) {
  return [
    manifest('ChannelTemplate', 'team', {
      channels: Object.entries(commands).map(([name, each]) => ({
        channelName: `{0}-${name}`,
        controlType: 'bot',
        commands: ['area add {0}', ...each],
      })),
    }),
    manifest('AutocreateRule', 'teams', {
      guild,
      tokenRef: { name: 'discord', key: 'token' },
      templateRef: { name: 'team' },
      source: { items: items.map((name) => ({ name })) },
      params: ['{{name}}'],
    }),
  ];
}

test('an event waits for its template and channels, and failures show in status and can be re-sent', async () => {
  const [bed, discord, sink] = await Promise.all([testbed(), discordStandIn(), webhookSink()]);
  onTestFinished(() => sink.close());
  await bed.apply([
    ...receiver,
    rule('deploys', { condition: 'type == "deploy" && replicas > 0' }),
    rule('typo', { module: 'cert', condition: 'has_error && validity_dayz < 3' }),
  ]);
  const operator = await bed.start(['--discord-api-url', discord.url, '--discord-gateway=false']);
  const events = [{ type: 'deploy', title: 'api is out', replicas: 3 }, { type: 'deploy' }, { type: 'other' }];
  expect(await post(operator.url, bed.namespace, events)).toBe(200);

  await expect
    .poll(async () => (await bed.get('AlertRule', 'deploys')).status)
    .toMatchObject({
      matches: 1,
      evaluationErrors: 1,
      lastEvaluationError: expect.stringContaining('column 21: Unknown variable: replicas'),
    });
  expect(conditionOf(await bed.get('AlertRule', 'deploys')).reason).toBe('ReferenceNotFound');
  expect(conditionOf(await bed.get('AlertRule', 'typo'), 'Stalled').message).toBe(
    'spec.condition: column 14: Unknown variable: validity_dayz; did you mean validity_days?',
  );

  sink.answer(400);
  await bed.apply([
    secret('discord', { token: discord.token }),
    manifest('SummarySchedule', 'mornings', { times: ['0 7 29 2 *'] }),
    manifest('AlertTemplate', 'oncall', {
      destinations: [
        { name: 'pager', webhook: { url: sink.url } },
        { autocreate: { ruleRef: { name: 'teams' }, summaryRef: { name: 'mornings' } } },
      ],
    }),
  ]);
  await expect.poll(() => sink.requests).toHaveLength(1);
  await bed.apply(
    channels(discord.guild.id, { alerts: ['track deploy'], digest: ['track everything summary'] }, [
      bed.namespace,
      'other',
    ]),
  );
  const posts = () => discord.callsTo('POST /channels/{channel}/messages').length;
  const textIn = (name: string) => JSON.stringify(discord.guild.messages(`${bed.namespace}-${name}`));
  await expect.poll(posts).toBe(1);
  expect(textIn('alerts')).toContain('api is out');

  await expect.poll(async () => (await bed.get('SummarySchedule', 'mornings')).status.buffered).toBe(1);
  expect((await bed.belfry(['summary', 'now', 'mornings'])).stdout).toContain('1 alert on the way');
  await expect.poll(posts).toBe(2);
  expect(textIn('digest')).toContain('api is out');

  await expect
    .poll(async () => (await bed.get('AlertTemplate', 'oncall')).status)
    .toMatchObject({
      failed: 1,
      destinations: [{ name: 'pager', failed: 1, error: expect.stringContaining('400') }, { failed: 0 }],
    });
  sink.answer(200);
  expect((await bed.belfry(['resend', 'oncall'])).stdout).toContain('1 delivery queued again');
  await expect.poll(() => sink.accepted()).toMatchObject([{ rule_name: 'deploys', event_data: { replicas: 3 } }]);
  expect(sink.requests[1]?.headers['idempotency-key']).toBe(sink.requests[0]?.headers['idempotency-key']);
  expect(await operator.metrics()).toContain(
    `belfry_rule_evaluation_errors_total{namespace="${bed.namespace}",name="deploys"} 1`,
  );
  expect(await operator.stop()).toBe(0);
});
