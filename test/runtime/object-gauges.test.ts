import { Registry } from 'prom-client';
import { expect, it } from 'vitest';
import { ObjectGauges } from '../../src/runtime/object-gauges.ts';

it("exports each object's latest samples, every series once, and none of a deleted object", async () => {
  const registry = new Registry();
  const gauges = new ObjectGauges(registry, { up: { help: 'Up.', labels: ['address'] } });
  const sample = (address: string, value: number) => ({ gauge: 'up' as const, labels: { address }, value });
  for (const name of ['kept', 'gone']) gauges.set({ namespace: 'n', name }, [sample('old', 1)]);
  await registry.metrics();
  gauges.set({ namespace: 'n', name: 'kept' }, [sample('a', 0), sample('"b"', 1), sample('a', 1)]);
  gauges.delete({ namespace: 'n', name: 'gone' });
  expect((await registry.metrics()).trim().split('\n')).toEqual([
    '# HELP up Up.',
    '# TYPE up gauge',
    'up{namespace="n",name="kept",address="a"} 1',
    'up{namespace="n",name="kept",address="\\"b\\""} 1',
  ]);
});
