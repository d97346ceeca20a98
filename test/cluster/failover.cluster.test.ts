import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { SHARD_LABEL } from '../../src/api/resource.ts';
import { discordStandIn } from '../standins/discord/fixture.ts';
import { lacksPostgres, startPostgres, type Postgres } from '../support/postgres.ts';
import { freePort, type OperatorProcess } from '../support/process.ts';
import { clusterTestbed } from '../support/testbed.ts';
import { certMonitor, eventPipeline, isLeading, secret, sendEvents, teamChannels } from './scenario.ts';

const TEAMS = ['red', 'green', 'blue', 'gold'];
const SHORT_LEASE = '--lease-duration=6s';
const titles = (count: number, from = 0) => Array.from({ length: count }, (_, index) => `event-${from + index}-x`);

describe.skipIf(lacksPostgres())('replicas on PostgreSQL', () => {
  let postgres: Postgres;
  beforeAll(async () => void (postgres = await startPostgres()));
  afterAll(() => postgres.close());

  async function setUp() {
    const [bed, discord, database] = await Promise.all([clusterTestbed(), discordStandIn(), postgres.createDatabase()]);
    const startReplica = (...args: string[]) =>
      bed.start(['--leader-elect', `--database-url=${database}`, `--discord-api-url=${discord.url}`, ...args]);
    /** The title of each alert that reached Discord, however they were packed into messages. */
    const delivered = () =>
      discord.guild
        .messages('alerts')
        .flatMap(({ embeds }) => embeds.map((embed: object) => /event-\d+-x/.exec(JSON.stringify(embed))?.[0]))
        .sort();
    return {
      bed,
      discord,
      startReplica,
      async applyPipeline() {
        const channel = discord.guild.addChannel('alerts').id;
        await bed.apply([
          secret('discord', discord.token),
          ...eventPipeline({ discord: { tokenRef: { name: 'discord' }, channel } }),
        ]);
      },
      delivered,
      async whenDrained(count: number) {
        await expect.poll(() => delivered().length, { timeout: 60_000 }).toBeGreaterThanOrEqual(count);
        await expect
          .poll(async () => (await bed.get('AlertTemplate', 'out')).status)
          .toMatchObject({ pending: 0, failed: 0 });
      },
    };
  }

  test.each(['SIGKILL', 'SIGSTOP'] as const)(
    'a leader that gets %s in the middle of a sync and of a delivery loses nothing and doubles nothing',
    async (signal) => {
      const { bed, discord, startReplica, applyPipeline, delivered, whenDrained } = await setUp();
      await applyPipeline();
      const leader = await startReplica(SHORT_LEASE);

      // Discord has taken a message and made a channel, and answers both only once the signal is out.
      const held: (() => void)[] = [];
      const run = () => new Promise<void>((resolve) => held.push(resolve));
      const alerts = new RegExp(`^POST /channels/${discord.guild.channel('alerts').id}/messages`);
      discord.inject({ on: alerts, skip: 1, afterEffect: true, run });
      discord.inject({ on: 'POST /guilds/{guild}/channels', skip: 2, afterEffect: true, run });
      await bed.apply(teamChannels(discord, TEAMS));
      expect(await sendEvents(leader, bed.namespace, titles(35))).toBe(200);
      await expect.poll(() => held).toHaveLength(2);
      leader.child.kill(signal);
      held.forEach((answer) => answer());

      await startReplica(SHORT_LEASE);
      await bed.ready('AutocreateRule', 'teams');
      await whenDrained(35);
      discord.clearCalls();
      leader.child.kill('SIGCONT');
      expect(await leader.exited).toBe(signal === 'SIGKILL' ? null : 1);
      expect(discord.writes()).toEqual([]);

      const names = (things: { name: string }[]) => things.map(({ name }) => name).sort();
      expect(names(discord.guild.channels)).toEqual(
        ['alerts', 'Teams', ...TEAMS.map((team) => `${team}-alerts`)].sort(),
      );
      expect(names(discord.guild.threads)).toEqual(TEAMS.map((team) => `${team}-digest`).sort());
      expect(names(discord.guild.roles)).toEqual(['@everyone', 'Belfry', ...TEAMS].sort());
      for (const team of TEAMS) expect(discord.guild.messages(`${team}-alerts`)).toHaveLength(1);
      expect(delivered()).toEqual(titles(35).sort());
    },
  );

  test('a standby is ready, takes events, and takes over after SIGTERM without waiting out the Lease', async () => {
    const { bed, discord, startReplica, applyPipeline, delivered } = await setUp();
    await applyPipeline();
    await bed.apply(teamChannels(discord, []));
    const pair = await Promise.all([startReplica('--lease-duration=10m'), startReplica('--lease-duration=10m')]);
    await bed.ready('AutocreateRule', 'teams');
    const [leader, standby] = isLeading(pair[0]) ? pair : [pair[1], pair[0]];
    await expect.poll(leader.log).toContain('gateway connected');
    expect((await fetch(`${standby.url}/readyz`)).status).toBe(200);
    expect(await standby.metrics()).not.toContain('controller_runtime_reconcile_total{');
    const replies = [leader, standby].map((replica) => sendEvents(replica, bed.namespace, titles(20)));
    expect(await Promise.all(replies)).toEqual([200, 200]);

    expect(standby.log()).not.toContain('gateway');
    expect(await leader.stop()).toBe(0);
    await expect.poll(() => isLeading(standby)).toBe(true);
    expect(await sendEvents(standby, bed.namespace, titles(1, 20))).toBe(200);
    await expect.poll(delivered).toEqual(titles(21).sort());
    await expect.poll(standby.log).toContain('gateway connected');
  });

  test('a crash of PostgreSQL loses no acknowledged event, and none is acknowledged while it is down', async () => {
    const { bed, discord, startReplica, applyPipeline, delivered, whenDrained } = await setUp();
    await applyPipeline();
    const operator = await startReplica();
    const crashed = new Promise((resolve) =>
      discord.inject({
        on: 'POST /channels/{channel}/messages',
        afterEffect: true,
        run: () => postgres.halt().then(resolve),
      }),
    );
    expect(await sendEvents(operator, bed.namespace, titles(25))).toBe(200);
    await crashed;
    expect(await sendEvents(operator, bed.namespace, titles(5, 25))).toBeGreaterThanOrEqual(500);
    await bed.apply(certMonitor('during', await freePort()));

    await postgres.start();
    await expect.poll(() => sendEvents(operator, bed.namespace, titles(5, 25))).toBe(200);
    await bed.ready('CertMonitor', 'during');
    await whenDrained(30);
    expect(delivered()).toEqual(titles(30).sort());
  });

  test('each monitor is run by the Deployment that its shard label names, and moves with the label', async () => {
    const { bed, startReplica } = await setUp();
    const port = await freePort();
    const inShard = (name: string, shard: string) => certMonitor(name, port, { labels: { [SHARD_LABEL]: shard } });
    await bed.apply([certMonitor('plain', port), inShard('moving', 'a'), inShard('unserved', 'b')]);
    const [main, shard] = await Promise.all([startReplica(), startReplica('--shard=a')]);
    const monitorsOf = async (operator: OperatorProcess) => {
      const series = (await operator.metrics()).matchAll(/^belfry_cert\w+\{[^}]*\bname="(\w+)"/gm);
      return [...new Set([...series].map(([, name]) => name))].sort();
    };
    const split = () => Promise.all([main, shard].map(monitorsOf));
    await expect.poll(split).toEqual([['plain'], ['moving']]);
    const { status } = await bed.ready('CertMonitor', 'moving');

    await bed.apply([certMonitor('moving', port), inShard('plain', 'a')]);
    await expect.poll(split).toEqual([['moving'], ['plain']]);
    expect((await bed.get('CertMonitor', 'moving')).status).toEqual(status);
    expect((await bed.get('CertMonitor', 'unserved')).status).toEqual({ observedGeneration: -1 });
  });
});
