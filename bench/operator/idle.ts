import { setTimeout as sleep } from 'node:timers/promises';
import {
  API_WRITES,
  certMonitor,
  eventPipeline,
  object,
  sendEvents,
  sumOf,
  teamChannels,
} from '../../test/cluster/scenario.ts';
import { startDiscord } from '../../test/standins/discord/index.ts';
import { until } from '../../test/support/process.ts';
import { usageOf } from '../support.ts';
import type { Rig, Row } from './rig.ts';

const SETTLE_MS = 10_000;
const IDLE_MS = 25_000;

/** An operator with nothing to do, and one that has built channels, scanned and delivered, and holds the gateway. */
export async function measureIdle(rig: Rig): Promise<Row[]> {
  const discord = await startDiscord({ checkRequests: false });
  try {
    const [empty, used] = await Promise.all([rig.newSite(), rig.newSite()]);
    await used.apply([
      ...teamChannels(discord, [used.namespace, 'red', 'green']),
      ...eventPipeline({ autocreate: { ruleRef: { name: 'teams' } } }),
      object('SummarySchedule', 'mornings', { times: ['weekday07:30'], timeZone: 'Europe/Brussels' }),
      certMonitor('api', rig.tlsPort),
      object('AlertRule', 'expiring', {
        module: 'cert',
        condition: 'validity_days < 999',
        templateRef: { name: 'out' },
      }),
    ]);
    const operators = await Promise.all([empty.start(), used.start(`--discord-api-url=${discord.url}`)]);
    const alerts = () => discord.guild.messages().filter(({ components }) => components.length === 0);
    await until('the alert', () => alerts().length === 1);
    await sendEvents(operators[1], used.namespace, ['hello']);
    await until('the event', () => alerts().length === 2);

    await sleep(SETTLE_MS);
    const writes = async () => sumOf(await operators[1].metrics(), API_WRITES);
    const before = { writes: await writes(), ...usageOf(operators[1]) };
    await sleep(IDLE_MS);
    const [bare, after] = [usageOf(operators[0]), usageOf(operators[1])];
    const written = (await writes()) - before.writes;
    await Promise.all(operators.map((operator) => operator.stop()));
    return [
      ['Idle memory, no objects', `${bare.memory} MB`, '< 130 MB', bare.memory < 130],
      ['Idle memory, after a sync, a scan and two alerts', `${after.memory} MB`, '< 130 MB', after.memory < 130],
      ["  of which its own, not Node's mapped program", `${after.own} MB`],
      [`API writes in ${IDLE_MS / 1000} idle seconds`, `${written}`, '0', written === 0],
      ['Idle CPU', `${((100 * (after.cpuMs - before.cpuMs)) / IDLE_MS).toFixed(1)}% of a core`],
    ];
  } finally {
    await discord.close();
  }
}
