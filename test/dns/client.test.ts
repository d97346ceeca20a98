import packet from 'dns-packet';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { systemClock } from '../../src/base/clock.ts';
import { BelfryError } from '../../src/base/errors.ts';
import { formatSvcb } from '../../src/monitors/dns/svcb.ts';
import { formatValue } from '../../src/monitors/dns/values.ts';
import { asciiName, DnsClient, parseServer, readReply } from '../../src/net/dns.ts';
import { AddressGuard } from '../../src/net/guard.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { loopbackGuard } from '../support/scratch.ts';
import { addresses, scriptedServer } from './support.ts';

const name = 'example.test';
const QUESTION = { name, type: 'A' } as const;
const GOOD = { answers: addresses(name, ['192.0.2.1']) };
const [FORMERR, SERVFAIL] = [{ flags: 1 }, { flags: 2 }];
const client = new DnsClient(loopbackGuard(), systemClock, []);

it('waits for the reply to its own question', async () => {
  const answers = addresses(name, ['192.0.2.66']);
  const server = await scriptedServer(({ id = 0 }) => [
    Buffer.from('noise'),
    { answers, id: id ^ 1 },
    { answers, questions: [{ name: 'another.test', type: 'A' }] },
    { answers, questions: [] },
    { answers, type: 'query' },
    { ...GOOD, questions: [{ name: 'EXAMPLE.test', type: 'A' }] },
  ]);
  expect((await client.query([server], QUESTION)).records).toMatchObject([{ data: '192.0.2.1' }]);
});

it('asks again without EDNS a server that chokes on it', async () => {
  const server = await scriptedServer(({ additionals }) => [
    additionals?.length ? { ...FORMERR, questions: [] } : GOOD,
  ]);
  expect((await client.query([server], QUESTION)).records).toHaveLength(1);
});

it('goes on past a failing server, and reports the failure only if no other answers', async () => {
  const [failing, good] = [await scriptedServer(() => [SERVFAIL]), await scriptedServer(() => [GOOD])];
  expect(await client.query([failing, good], QUESTION)).toMatchObject({ conclusive: true, server: good });
  expect(await client.query([failing], QUESTION)).toMatchObject({ conclusive: false, rcode: 'SERVFAIL' });
});

it('tries a silent server twice, then times out', async () => {
  const clock = new FakeClock();
  let queries = 0;
  const server = await scriptedServer(() => (queries++, []));
  const failure = new DnsClient(loopbackGuard(), clock, []).query([server], QUESTION).catch((error) => error);
  for (const count of [1, 2]) {
    await expect.poll(() => queries).toBe(count);
    await clock.advance(2000);
  }
  expect(await failure).toMatchObject({
    reason: 'Timeout',
    message: expect.stringContaining(`:${server.port}: timed out`),
  });
});

it("holds chosen servers against the guard, but trusts the operator's own", async () => {
  const server = await scriptedServer(() => [GOOD]);
  const chosen = [`127.0.0.1:${server.port}`];
  const guarded = new DnsClient(new AddressGuard({ allow: [], deny: [] }), systemClock, chosen);
  await expect(guarded.resolvers(chosen)).rejects.toMatchObject({ reason: 'AddressRefused' });
  expect(await guarded.resolvers()).toEqual([server]);
});

it('reads servers and names as people write them', () => {
  expect(['192.0.2.1', 'NS1.example.test.:5353', '2001:db8::1', '[2001:db8::1]:54'].map(parseServer)).toEqual([
    { host: '192.0.2.1', port: 53 },
    { host: 'ns1.example.test', port: 5353 },
    { host: '2001:db8::1', port: 53 },
    { host: '2001:db8::1', port: 54 },
  ]);
  for (const text of ['a:0', 'a:65536', 'udp://a', '[a]:53', '192.0.2.300'])
    expect(() => parseServer(text)).toThrow('write a DNS server like');
  expect(['Bücher.Test.', '_25._tcp.a', '*.a'].map(asciiName)).toEqual(['xn--bcher-kva.test', '_25._tcp.a', '*.a']);
  expect(['', 'a..b', 'a b', 'a/b', 'a.*.b', '192.0.2.1', `${'a'.repeat(64)}.b`].filter(asciiName)).toEqual([]);
});

it('reads any damaged reply, or refuses it', () => {
  const bytes = Buffer.from('0123456789abcdef');
  const records: any[] = [
    { type: 'A', data: '192.0.2.1' },
    { type: 'AAAA', data: '2001:db8::1' },
    { type: 'TXT', data: ['one', 'two'] },
    { type: 'MX', data: { preference: 1, exchange: name } },
    { type: 'CAA', data: { tag: 'issue', value: 'ca.test' } },
    { type: 'DS', data: { keyTag: 1, algorithm: 13, digestType: 2, digest: bytes } },
    { type: 'TLSA', data: { usage: 3, selector: 1, matchingType: 1, certificate: bytes } },
    { type: 'UNKNOWN_65', data: Buffer.from('00010000010003026832', 'hex') },
  ];
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 });
  let read = 0;
  fc.assert(
    fc.property(fc.constantFrom(...records), damage, fc.nat(4), (record, edits, cut) => {
      const message = packet.encode({ type: 'response', answers: [{ name, ...record }] });
      for (const [at, byte] of edits) message[at % message.length] = byte;
      try {
        const question = { name, type: record.type === 'UNKNOWN_65' ? 'HTTPS' : record.type };
        const { records } = readReply(message.subarray(0, message.length - cut), question, { address: '', port: 0 });
        read += records.map(formatValue).length;
      } catch (error) {
        expect(error).toBeInstanceOf(BelfryError);
      }
    }),
    { seed: 8, numRuns: 1500 },
  );
  expect(read).toBeGreaterThan(100);
});

it('ends at a loop of aliases', () => {
  const alias = (from: string, data: string) => ({ name: from, type: 'CNAME' as const, data });
  const message = packet.encode({ answers: [alias(name, 'b.test'), alias('b.test', name)] });
  expect(readReply(message, QUESTION, { address: '', port: 0 }).records).toEqual([]);
});

it('gives any bytes in an HTTPS record a text of bounded length', () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.nat(7), fc.nat(255)), { maxLength: 200, size: 'max' }), (bytes) => {
      expect(formatSvcb(Buffer.from(bytes)).length).toBeLessThan(10 + 10 * bytes.length);
    }),
    { seed: 8, numRuns: 500 },
  );
});
