import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { startTelegram } from '../standins/telegram/index.ts';
import { belfry } from '../support/process.ts';
import { scratchFolder } from '../support/scratch.ts';
import { onCluster, testbed } from '../support/testbed.ts';
import { webhookSink } from '../support/webhook-sink.ts';

function file(name: string, content: string) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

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

describe.skipIf(onCluster)('belfry render', () => {
  it("shows what loose DTS files make of a scanner's event", async () => {
    const dts = file(
      'dts.json',
      JSON.stringify([{ type: 'egg', template: { embed: { title: '{{levelName}} at {{{gymName}}}' } } }]),
    );
    const end = Math.floor(Date.now() / 1000) + 3600;
    const message = {
      gym_id: 'g',
      gym_name: 'Hall\u001b[2J',
      pokemon_id: 0,
      level: 5,
      start: end,
      end,
      latitude: 1,
      longitude: 2,
    };
    const result = await belfry(['render', '--dts', dts, '--event', '-'], {
      input: JSON.stringify({ type: 'raid', message }),
    });
    expect(result).toMatchObject({ code: 0, stderr: '', stdout: '# discord\n▌ Level 5 at Hall \\[2J\n' });
  });

  it('shows the built-in message for a broken template, names the fault and fails', async () => {
    const messages = { entries: [{ type: 'summary', template: { content: '{{lowercas group}}' } }] };
    const spec = { destinations: [{ discord: { webhookUrlRef: { name: 'absent' } } }], messages };
    const path = file(
      'a.yaml',
      stringify({ apiVersion: 'belfry.dev/v1alpha1', kind: 'AlertTemplate', metadata: { name: 'a' }, spec }),
    );
    const result = await belfry(['render', '-f', path, '--as', 'summary', '-o', 'json']);
    expect(result).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/messages.entries\[0\].*did you mean lowercase/),
    });
    expect(JSON.parse(result.stdout)).toMatchObject([
      { platform: 'discord', parts: [{ embeds: [{ title: 'test ×3' }] }] },
    ]);
  });
});
