// Servers whose answers vary while nothing has changed.
import { expect, it } from 'vitest';
import { addresses, hurriedClock, monitorOf, scriptedServer } from './support.ts';

const range = (from: number, count: number) => Array.from({ length: count }, (_, index) => `192.0.2.${from + index}`);

async function watch(next: (turn: number) => { values: string[]; ttl?: number }, record: object = {}) {
  let turn = 0;
  const { port } = await scriptedServer((_, { name, type }) => {
    if (type !== 'A') return [{}];
    const { values, ttl } = next(turn++);
    return [{ answers: addresses(name, values, ttl) }];
  });
  const spec = { nameservers: [`127.0.0.1:${port}`], checkMail: false, records: [{ type: 'A', ...record }] };
  const look = monitorOf(spec, { clock: hurriedClock() });
  const changesOver = async (looks: number) => {
    const changes = [];
    for (let count = 0; count < looks; count++) changes.push(...(await look()).changes);
    return changes;
  };
  return { look, changesOver };
}

it('finds out a rotating pool, and reports only its replacement', async () => {
  let pool = range(1, 40);
  const { look, changesOver } = await watch((turn) => ({ values: [pool[turn % 40]!, pool[(turn * 7 + 3) % 40]!] }));
  expect(await changesOver(6)).toEqual([]);
  pool = range(100, 40);
  const found = await look({ keep: false });
  expect((await look()).find('change')!.fingerprint).toBe(found.find('change')!.fingerprint);
  expect(await changesOver(3)).toEqual([]);
});

it('lets a pool rest on one member, but not on a stranger', async () => {
  let fixed: string | undefined = undefined;
  const { changesOver } = await watch((turn) => ({ values: [fixed ?? range(1, 2)[turn % 2]!] }));
  await changesOver(1);
  for (fixed of range(1, 2)) expect(await changesOver(2)).toEqual([]);
  fixed = '192.0.2.66';
  expect(await changesOver(2)).toEqual(['example.test A: 192.0.2.2 > 192.0.2.66']);
});

it('reports a change once while it spreads over the machines behind one address', async () => {
  let served = ['192.0.2.1'];
  const { changesOver } = await watch((turn) => ({ values: [served[turn % served.length]!] }));
  await changesOver(1);
  served = ['192.0.2.66', '192.0.2.1'];
  const during = await changesOver(2);
  served = ['192.0.2.66'];
  expect([...during, ...(await changesOver(11))]).toEqual(['example.test A: 192.0.2.1 > 192.0.2.1,192.0.2.66']);
  served = ['192.0.2.1'];
  expect(await changesOver(1)).toEqual(['example.test A: 192.0.2.66 > 192.0.2.1']);
});

it('takes the word of `rotating` for a slow pool, and still checks it against `expect`', async () => {
  let values = ['192.0.2.1'];
  const { look } = await watch(() => ({ values }), { rotating: true, expect: ['192.0.2.0/28'] });
  await look();
  values = ['192.0.2.9'];
  expect(await look()).toMatchObject({ changes: [], alerts: [] });
  values = ['192.0.2.66'];
  expect(await look()).toMatchObject({ changes: [], alerts: ['dns-unexpected-values'] });
  values = [];
  expect((await look()).changes).toEqual(['example.test A: 192.0.2.66 > ']);
});

it('ignores a TTL that an authoritative server counts down', async () => {
  const { changesOver } = await watch((turn) => ({ values: ['192.0.2.1'], ttl: 300 - turn }));
  expect(await changesOver(3)).toEqual([]);
});

it('does not take a type that the server mishandles for an outage, unless it is listed', async () => {
  const { port } = await scriptedServer((_, { type }) => [String(type) === 'UNKNOWN_65' ? { flags: 4 } : {}]);
  const look = monitorOf({ nameservers: [`127.0.0.1:${port}`], checkMail: false, discover: true }, {});
  expect((await look()).alerts).toEqual([]);
  expect((await look({ edit: { records: [{ type: 'HTTPS' }] } })).find('error')!.data.failed_records).toEqual([
    { name: 'example.test', type: 'HTTPS', status: 'NOTIMP' },
  ]);
});
