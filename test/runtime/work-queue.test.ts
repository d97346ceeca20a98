import { expect, it } from 'vitest';
import { WorkQueue } from '../../src/runtime/work-queue.ts';
import { sleep } from '../../src/base/clock.ts';
import { FakeClock } from '../support/fake-clock.ts';

const observer = { added() {}, retried() {}, started() {}, finished() {} };

/** A queue whose every run takes `workMs`, with a record of each start as `key@time`. */
function timeline(concurrency: number, workMs: number) {
  const clock = new FakeClock('1970-01-01T00:00:00Z');
  const starts: string[] = [];
  const work = (key: string) => (starts.push(`${key}@${clock.now()}`), sleep(clock, workMs));
  return { clock, starts, queue: new WorkQueue({ clock, concurrency, observer, work }) };
}

it('collapses duplicates, and runs a key once more if it was added while running', async () => {
  const { clock, queue, starts } = timeline(1, 10);
  for (const key of ['n/a', 'n/b', 'n/b', 'n/a', 'n/a']) queue.add(key);
  await clock.advance(100);
  expect(starts).toEqual(['n/a@0', 'n/b@10', 'n/a@20']);
});

it('keeps the earlier of two delays', async () => {
  const { clock, queue, starts } = timeline(1, 1);
  for (const delayMs of [500, 200, 900]) queue.addAfter('n/a', delayMs);
  await clock.advance(2000);
  expect(starts).toEqual(['n/a@200']);
});

it('backs off from 750 ms to 15 minutes, and starts over after a success', async () => {
  const { clock, queue, starts } = timeline(1, 0);
  const delayOfRetry = async (atLeastMs?: number) => {
    const from = clock.now();
    queue.retry('n/a', atLeastMs);
    await clock.advance(3_600_000);
    return Number(starts.at(-1)!.split('@')[1]) - from;
  };
  const delays = [];
  for (let failures = 0; failures < 13; failures++) delays.push(await delayOfRetry());
  expect([...delays.slice(0, 3), delays.at(-1)]).toEqual([750, 1500, 3000, 900_000]);
  queue.resetBackoff('n/a');
  expect([await delayOfRetry(), await delayOfRetry(60_000)]).toEqual([750, 60_000]);
});

it('keeps a worker free for other namespaces while one floods it with slow work', async () => {
  const { clock, queue, starts } = timeline(4, 1000);
  for (let index = 0; index < 100; index++) queue.add(`flood/${index}`);
  await clock.advance(5);
  queue.add('calm/a');
  await clock.advance(0);
  expect(starts).toEqual(['flood/0@0', 'flood/1@0', 'flood/2@0', 'calm/a@5']);
});

it('finishes running work on stop, and starts nothing more', async () => {
  const { clock, queue, starts } = timeline(1, 10);
  queue.add('n/a');
  queue.add('n/b');
  queue.addAfter('n/c', 5);
  const stoppedAt = queue.stop().then(() => clock.now());
  await clock.advance(100);
  expect([starts, await stoppedAt]).toEqual([['n/a@0'], 10]);
});

it('lets the event loop turn while it drains work that never waits', async () => {
  let done = 0;
  const work = async () => void done++;
  const queue = new WorkQueue({ clock: new FakeClock(), concurrency: 1000, observer, work });
  for (let index = 0; index < 500; index++) queue.add(`n/${index}`);
  await new Promise(setImmediate);
  expect(done).toBeLessThan(100);
  await expect.poll(() => done).toBe(500);
});
