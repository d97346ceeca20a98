import { describe, expect, it } from 'vitest';
import { DeepQueue } from '../../src/monitors/tls/deep-queue.ts';
import { Dialer } from '../../src/monitors/tls/dialer.ts';
import { afterTicks } from '../../src/monitors/tls/limits.ts';
import { systemClock } from '../../src/base/clock.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { loopbackGuard } from '../support/scratch.ts';
import { rawServer } from './fixtures.ts';

const never = () => new Promise<never>(() => {});

describe('the dialer', () => {
  it('holds to the caps per port, per host, per tenant and overall', async () => {
    const dialer = new Dialer(loopbackGuard(), new FakeClock(), { overall: 8, perHost: 4 });
    const { signal } = new AbortController();
    async function crowd(address: string, tenant: string) {
      const { port, connections } = await rawServer(() => {}, address);
      const line = dialer.lineTo({ address, port, serverName: '', starttls: 'none', timeoutMs: 1000 }, tenant, signal);
      for (let call = 0; call < 5; call++) void line.call(never);
      return connections;
    }
    const crowds = [
      await crowd('127.0.0.1', 'a'),
      await crowd('127.0.0.1', 'a'),
      await crowd('127.0.0.2', 'a'),
      await crowd('127.0.0.3', 'b'),
    ];
    await expect.poll(() => crowds.map((connections) => connections())).toEqual([3, 1, 2, 2]);
  });

  it('lets those in line for an address share one timeout in connecting', async () => {
    const { port } = await rawServer(() => {});
    // Every timer fires before a connection can be made.
    const hasty = { ...systemClock, after: (_: number, callback: () => void) => (queueMicrotask(callback), () => {}) };
    const dialer = new Dialer(loopbackGuard(), hasty, { overall: 8, perHost: 4 });
    const endpoint = { address: '127.0.0.1', port, serverName: '', starttls: 'none', timeoutMs: 1000 } as const;
    const line = dialer.lineTo(endpoint, 'a', new AbortController().signal);
    const errors = await Promise.all(Array.from({ length: 20 }, () => line.call(never).catch((error) => error)));
    expect(new Set(errors.map(({ message }) => message))).toEqual(new Set(['timed out after 1s while connecting']));
    expect(new Set(errors).size).toBeLessThanOrEqual(3);
  });
});

describe('the queue of deep scans', () => {
  it('leaves room for another tenant, sends away those who wait too long, and spaces their return', async () => {
    const clock = new FakeClock();
    const queue = new DeepQueue(4, clock);
    for (let scan = 0; scan < 3; scan++) void queue.run('a', never);
    const late = queue.run('a', async () => 'ran');
    expect(await queue.run('b', async () => 'ran')).toBe('ran');
    await clock.advance(5000);
    expect(await late).toBeUndefined();
    expect([queue.book(), queue.book(), queue.book()]).toEqual([10_000, 11_000, 12_000]);
  });
});

describe('a timeout', () => {
  it('does not count the time in which the process itself stood still', async () => {
    const order: string[] = [];
    const timedOut = new Promise<void>((resolve) => afterTicks(systemClock, 10, 5, resolve)).then(() =>
      order.push('timeout'),
    );
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
    setImmediate(() => setImmediate(() => order.push('answer')));
    await timedOut;
    expect(order).toEqual(['answer', 'timeout']);
  });
});
