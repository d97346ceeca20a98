import { expect, test } from 'vitest';
import { EventCorrelator } from '../../src/cluster/kubernetes/event-correlator.ts';

const MINUTE = 60_000;

function correlator() {
  const events = new EventCorrelator();
  return (message: string, now = 0, uid = 'a') =>
    events.correlate({ name: 'api', uid }, { type: 'Warning', reason: 'Failed', message }, now);
}

test('a repeat raises the count of the same Event', () => {
  const emit = correlator();
  const first = emit('down');
  expect(emit('down', 5)).toEqual({ ...first, count: 2, lastAt: 5 });
  expect(emit('slow')?.name).not.toBe(first?.name);
  expect(emit('down', 0, 'b')?.count).toBe(1);
});

test('from the tenth message for one reason, Events are combined, until ten quiet minutes pass', () => {
  const emit = correlator();
  const series = Array.from({ length: 12 }, (_, index) => emit(`try ${index}`));
  expect(new Set(series.map((each) => each?.name)).size).toBe(10);
  expect(series.at(-1)).toMatchObject({ count: 3, message: '(combined from similar events): try 11' });
  expect(emit('later', 11 * MINUTE)).toMatchObject({ count: 1, message: 'later' });
});

test('an object gets a burst of 25, then one every five minutes, and takes nothing from the others', () => {
  const emit = correlator();
  expect(Array.from({ length: 30 }, () => emit('down')).filter(Boolean)).toHaveLength(25);
  expect(emit('down', 0, 'b')).toBeDefined();
  expect(emit('down', 4 * MINUTE)).toBeUndefined();
  expect(emit('down', 5.1 * MINUTE)?.count).toBe(32);
  expect(emit('down', 6 * MINUTE)).toBeUndefined();
});
