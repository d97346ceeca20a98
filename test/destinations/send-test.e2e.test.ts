import { describe, expect, it, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { startTelegram } from '../standins/telegram/index.ts';
import { belfry } from '../support/process.ts';
import { onCluster, testbed } from '../support/testbed.ts';
import { webhookSink } from '../support/webhook-sink.ts';

describe('belfry send-test', () => {
  it('tries every destination with its Secrets, pings nobody, and fails if one does', async () => {
    const [discord, telegram, sink] = await Promise.all([discordStandIn(), startTelegram(), webhookSink()]);
    onTestFinished(async () => void (await Promise.all([telegram.close(), sink.close()])));
    sink.answer(403);
    const channel = discord.guild.addChannel('alerts');
    const entries = [{ type: 'cert', template: { content: '{{RuleName}} is {{Severity}} at {{Organization}}' } }];
    const destinations = [
      { discord: { tokenRef: { name: 'bots' }, channel: channel.id, mentions: { users: [discord.guild.owner.id] } } },
      { telegram: { tokenRef: { name: 'bots', key: 'telegram' }, chat: telegram.chat } },
      { name: 'pager', webhook: { url: sink.url } },
      { autocreate: { ruleRef: { name: 'teams' } } },
    ];
    const manifests = [
      {
        apiVersion: 'v1',
        kind: 'Secret',
        metadata: { name: 'bots' },
        stringData: { token: discord.token, telegram: telegram.token },
      },
      { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'dts' }, data: { 'dts.json': JSON.stringify(entries) } },
      {
        apiVersion: 'belfry.dev/v1alpha1',
        kind: 'AlertTemplate',
        metadata: { name: 'oncall' },
        spec: { destinations, messages: { configMapRefs: [{ name: 'dts' }] } },
      },
    ];
    const bed = await testbed();
    await bed.apply(manifests);
    const args = ['send-test', 'oncall', '--severity', 'low', '--organization', 'Acme', '-o', 'json'];
    const env = { BELFRY_DISCORD_API_URL: discord.url, BELFRY_TELEGRAM_API_URL: telegram.url };
    const input = manifests.map((manifest) => stringify(manifest)).join('---\n');
    const result = await (onCluster ? bed.belfry(args, { env }) : belfry([...args, '-f', '-'], { env, input }));

    expect(result).toMatchObject({ code: 1, stderr: '' });
    expect(JSON.parse(result.stdout)).toMatchObject([
      { status: 'sent' },
      { status: 'sent' },
      { destination: 'pager', status: 'failed', error: expect.stringContaining('403') },
      { status: 'skipped', error: expect.stringContaining('--channel') },
    ]);
    expect(discord.guild.messages()).toMatchObject([{ content: 'test is low at Acme', mentions: [] }]);
    expect(telegram.messages).toMatchObject([{ text: 'test is low at Acme' }]);
  });
});
