// From the moment an event is due to be posted until its webhook has been received, at a steady rate.
import { setTimeout as pause } from 'node:timers/promises';
import { manifest, rule } from '../../test/alerts/objects.ts';
import { until } from '../../test/support/process.ts';
import { webhookSink } from '../../test/support/webhook-sink.ts';
import { alert, client, withRig, type Row } from './rig.ts';

const PER_SECOND = 200;
const WARM_UP = 3 * PER_SECOND;
const MEASURED = 10 * PER_SECOND;

export async function latency(): Promise<Row[]> {
  const sink = await webhookSink();
  const arrivals: number[] = [];
  sink.answer(({ json }) => {
    arrivals[Number(json.event_data.labels.instance.slice('host-'.length))] = performance.now();
    return 200;
  });
  const objects = [
    manifest('AlertTemplate', 'oncall', { destinations: [{ webhook: { url: sink.url } }] }),
    rule('all'),
  ];
  const delays = await withRig(objects, [], async ({ start }) => {
    const { post, close } = client((await start()).url, undefined, 16);
    const startedAt = performance.now();
    const dueAt = (serial: number) => startedAt + (serial * 1000) / PER_SECOND;
    const posts = [];
    for (let serial = 0; serial < WARM_UP + MEASURED; serial++) {
      if (dueAt(serial) > performance.now()) await pause(dueAt(serial) - performance.now());
      posts.push(post([alert(serial, 'payments')]));
    }
    await Promise.all(posts).finally(close);
    await until('every webhook', () => sink.requests.length >= posts.length);
    return arrivals.map((time, serial) => time - dueAt(serial)).slice(WARM_UP);
  }).finally(() => sink.close());

  if (process.env.DBG)
    console.log(
      delays
        .filter((_, i) => i % 40 == 0)
        .map(Math.round)
        .join(' '),
    );
  delays.sort((a, b) => a - b);
  const at = (share: number) => `${delays[Math.floor(delays.length * share)]?.toFixed(1)} ms`;
  return [[`Event to webhook at ${PER_SECOND}/s, p50 and p99`, `${at(0.5)}, ${at(0.99)}`, 'p99 under 50 ms']];
}
