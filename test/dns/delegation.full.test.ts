import packet, { type Answer } from 'dns-packet';
import { expect, it } from 'vitest';
import { addresses, monitorOf, scriptedServer } from './support.ts';

const delegation = (name: string): Answer[] => [{ name, type: 'NS', data: `ns.${name}` }];

// One nsd would answer for both zones itself, and never refer.
it('follows a referral to the servers of a zone below the domain', async () => {
  const parent = await scriptedServer((_, { name }) => [
    name.endsWith('eu.example.test') ? { flags: 0, authorities: delegation('eu.example.test') } : {},
  ]);
  await scriptedServer((_, { name }) => [{ answers: addresses(name, ['192.0.2.7'], 90) }], {
    address: '127.0.0.2',
    port: parent.port,
  });
  const known: Record<string, Answer[]> = {
    'example.test NS': delegation('example.test'),
    'eu.example.test NS': delegation('eu.example.test'),
    'ns.example.test A': addresses('ns.example.test', ['127.0.0.1']),
    'ns.eu.example.test A': addresses('ns.eu.example.test', ['127.0.0.2']),
  };
  const resolver = await scriptedServer((_, { name, type }) => [
    { flags: packet.RECURSION_AVAILABLE, answers: known[`${name} ${type}`] },
  ]);
  const reach = { resolver: `127.0.0.1:${resolver.port}`, port: parent.port };
  const spec = { checkMail: false, records: [{ name: 'shop.eu', type: 'A' }] };

  expect((await monitorOf(spec, reach)()).known).toMatchObject({
    'shop.eu.example.test A': { values: ['192.0.2.7'], ttl: 90 },
  });
  const confined = await monitorOf({ ...spec, nameservers: [`127.0.0.1:${parent.port}`] }, reach)();
  expect(confined.find('error')!.data.metadata.query_status).toBe('NOTAUTH');
});
