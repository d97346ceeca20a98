// Kills the operator again and again while alerts flow to destinations that often fail, and counts what arrived.
import { setTimeout as pause } from 'node:timers/promises';
import { listQueues } from '../../src/store/alerts/queues.ts';
import { openStore } from '../../src/store/open.ts';
import { manifest, rule, secret } from '../../test/alerts/objects.ts';
import { startDiscord } from '../../test/standins/discord/index.ts';
import { until } from '../../test/support/process.ts';
import { webhookSink } from '../../test/support/webhook-sink.ts';
import { alert, client, withRig, type Rig, type Row } from './rig.ts';

const CHANNELS = ['a', 'b', 'c', 'd'];
const POST_MESSAGE = 'POST /channels/{channel}/messages';

/** Posts until the operator dies, and sends what was not acknowledged again in its next life, as a producer would. */
async function live(rig: Rig, forMs: number, from: number) {
  const operator = await rig.start();
  const { post, close } = client(operator.url);
  let killed;
  let acknowledged = from;
  try {
    for (; ; acknowledged += 2) {
      await post([alert(acknowledged, 'payments'), alert(acknowledged + 1, 'payments')]);
      killed ??= pause(forMs).then(() => operator.stop('SIGKILL'));
      await pause(10);
    }
  } catch (error) {
    if (!operator.child.killed) throw error;
    await Promise.all([killed, close()]);
    return acknowledged;
  }
}

async function drain(rig: Rig) {
  await rig.start();
  const store = await openStore(rig);
  await until('the outbox to empty', async () => (await listQueues(store.db, {})).length === 0, 90_000).finally(() =>
    store.close(),
  );
}

const serialIn = (value: unknown) => Number(/host-(\d+)/.exec(JSON.stringify(value))?.[1]);

export async function crashes(kills: number): Promise<Row[]> {
  const [discord, sink] = await Promise.all([startDiscord({ checkRequests: false, latencyMs: 5 }), webhookSink()]);
  const channels = CHANNELS.map((name) => discord.guild.addChannel(name));
  const objects = [
    secret('discord', { token: discord.token }),
    manifest('AlertTemplate', 'oncall', {
      destinations: [
        { webhook: { url: sink.url } },
        ...channels.map(({ id }) => ({ discord: { tokenRef: { name: 'discord' }, channel: id } })),
      ],
    }),
    rule('all'),
  ];

  let acknowledged = 0;
  await withRig(objects, ['--discord-api-url', discord.url], async (rig) => {
    for (let kill = 0; kill < kills; kill++) {
      // The worst failure is the one after the far end has acted.
      discord.inject({
        on: POST_MESSAGE,
        skip: kill % 7,
        times: 1,
        afterEffect: kill % 3 > 0,
        ...(kill % 2 ? { drop: true } : { status: 502 }),
      });
      const failing = sink.requests.length + 5 + (kill % 11);
      sink.answer(() => (sink.requests.length !== failing ? 200 : kill % 2 ? 'drop' : 503));
      acknowledged = await live(rig, 200 + ((kill * 37) % 200), acknowledged);
    }
    discord.clearFaults();
    sink.answer(200);
    await drain(rig);
  }).finally(() => Promise.all([discord.close(), sink.close()]));

  const inDiscord = CHANNELS.map((name) => discord.guild.messages(name).flatMap(({ embeds }) => embeds.map(serialIn)));
  const byWebhook = sink.accepted().map(serialIn);
  const lost = [...inDiscord, byWebhook].flatMap((serials) => {
    const arrived = new Set(serials);
    return Array.from({ length: acknowledged }, (_, serial) => serial).filter((serial) => !arrived.has(serial));
  });
  const doubled = (serials: number[]) => serials.length - new Set(serials).size;
  const keys = new Set(sink.requests.map(({ json, headers }) => `${serialIn(json)} ${headers['idempotency-key']}`));
  const strayKeys = keys.size - new Set(sink.requests.map(({ json }) => serialIn(json))).size;
  return [
    [
      `Lost in ${kills} kills, of ${acknowledged} alerts to ${CHANNELS.length + 1} destinations`,
      String(lost.length),
      '0',
    ],
    ['Duplicates by Discord bot', String(inDiscord.reduce((total, serials) => total + doubled(serials), 0)), '0'],
    ['Webhook duplicates under another key', `${strayKeys} (of ${doubled(byWebhook)})`, '0'],
  ];
}
