// From the moment an event is due to be posted until its webhook has been received, at a steady rate.
import { setTimeout as pause } from 'node:timers/promises';
import { manifest, rule } from '../../test/alerts/objects.ts';
import { until } from '../../test/support/process.ts';
import { webhookSink } from '../../test/support/webhook-sink.ts';
import { alert, client, withRig, type Row } from './rig.ts';

const PER_SECOND = 200;
const WARM_UP_SECONDS = 15;
const WARM_UP = WARM_UP_SECONDS * PER_SECOND;
const MEASURED = 30 * PER_SECOND;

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
    return arrivals.map((time, serial) => time - dueAt(serial));
  }).finally(() => sink.close());

  const percentiles = (some: number[]) => {
    const sorted = some.toSorted((a, b) => a - b);
    return [0.5, 0.99].map((share) => `${sorted[Math.floor(sorted.length * share)]?.toFixed(1)} ms`).join(', ');
  };
  return [
    [`Event to webhook at ${PER_SECOND}/s, p50 and p99`, percentiles(delays.slice(WARM_UP)), 'p99 under 50 ms'],
    [`  in the first ${WARM_UP_SECONDS} s of the process`, percentiles(delays.slice(0, WARM_UP)), ''],
  ];
}
