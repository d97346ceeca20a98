import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { makeCertificate, startTlsServer } from '../support/certificates.ts';
import { belfry, ROOT, spawnOperator } from '../support/process.ts';
import { scratchFolder } from '../support/scratch.ts';

it('leads from nothing to an alert in a private channel, as written', async () => {
  const discord = await discordStandIn();
  const server = await startTlsServer(makeCertificate({ names: ['example.com'] }));
  onTestFinished(server.close);
  const page = readFileSync(`${ROOT}docs/tutorial.md`, 'utf8')
    .replace('YOUR_BOT_TOKEN', discord.token)
    .replace('  commonName: example.com\n', `$&  targets: [${server.host}]\n  port: ${server.port}\n`);
  const [secret, channels, alerts] = [...page.matchAll(/^```yaml\n(.*?)^```/gms)].map(([, text]) => text!);
  const options = { cwd: scratchFolder(), env: { BELFRY_DISCORD_API_URL: discord.url } };
  const save = (path: string, text = '') => writeFileSync(join(options.cwd, path), text);
  const run = async (...args: string[]) => {
    const { code, stdout, stderr } = await belfry(args, options);
    expect([code, stderr]).toEqual([0, '']);
    return stdout;
  };

  mkdirSync(join(options.cwd, 'team'));
  save('team/secret.yaml', secret);
  save('team/channels.yaml', channels);
  expect(await run('validate', '-f', 'team')).toBe('3 objects, 0 errors, 0 warnings\n');
  expect(await run('plan', '-f', 'team')).toContain('payments-alerts');
  expect(discord.writes()).toEqual([]);

  const operator = await spawnOperator(['-f', 'team'], options);
  onTestFinished(async () => void (await operator.stop()));
  await expect.poll(() => discord.guild.tree()).toContain('#payments-alerts [private]');
  save('team/alerts.yaml', alerts);
  await expect.poll(() => discord.guild.messages('payments-alerts')).toHaveLength(1);
  expect(await run('status')).toMatch(/CertMonitor +website +True/);
  expect(await run('history')).toMatch(/expiring.*sent/);

  save('scan.json', (await belfry(['scan', `example.com:${server.port}`, '--ip', server.host, '-o', 'json'])).stdout);
  expect(
    await run(
      'rule',
      'test',
      '--module',
      'cert',
      '--condition',
      '!has_error && lifetime_left < 0.25',
      '--event',
      'scan.json',
    ),
  ).toBe('false\n');
});
