// Nothing here opens a socket: the addresses are only judged.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { AddressGuard, parseNetwork, refusalOf } from '../../src/net/guard.ts';

const policy = (allow: string[] = [], deny: string[] = []) => ({
  allow: allow.map(parseNetwork),
  deny: deny.map(parseNetwork),
});

it.each([
  ['127.0.0.1', 'loopback'],
  ['127.255.0.9', 'loopback'],
  ['::1', 'loopback'],
  ['0.0.0.0', 'unspecified'],
  ['::', 'unspecified'],
  ['169.254.169.254', 'link-local'],
  ['fe80::1%eth0', 'link-local'],
  ['fd00:ec2::254', 'metadata'],
  ['100.100.100.200', 'metadata'],
  ['::ffff:7f00:1', 'loopback'],
  ['64:ff9b::a9fe:a9fe', 'link-local'],
  ['2002:7f00:1::', 'loopback'],
  ['255.255.255.255', 'reserved'],
  ['2130706433', 'not an IP address'],
  ['0x7f.1', 'not an IP address'],
])('refuses %s as %s', (address, why) => {
  expect(refusalOf(address, policy())).toContain(why);
});

it.each(['192.0.2.10', '10.1.2.3', '2001:db8::1', 'fd12::1'])('admits %s', (address) => {
  expect(refusalOf(address, policy())).toBeUndefined();
});

it('lets --allow-networks win over every refusal, for those networks alone', () => {
  const given = policy(['127.0.0.1', '10.1.0.0/16'], ['10.0.0.0/8']);
  expect(['127.0.0.1', '10.1.2.3'].map((address) => refusalOf(address, given))).toEqual([undefined, undefined]);
  expect(['127.0.0.2', '10.2.0.1'].map((address) => refusalOf(address, given))).toEqual([
    'a loopback address',
    'within --deny-networks',
  ]);
});

it('judges an IPv4 address the same in its IPv6 disguise', () => {
  const addresses = fc.tuple(
    fc.constantFrom(0, 10, 127, 169, 192, 224),
    fc.constantFrom(0, 254),
    fc.nat(255),
    fc.nat(255),
  );
  fc.assert(
    fc.property(addresses, (bytes) => {
      const given = policy([], ['10.0.0.0/8']);
      expect(refusalOf(`::ffff:${bytes.join('.')}`, given)).toBe(refusalOf(bytes.join('.'), given));
    }),
    { seed: 1 },
  );
});

it('hands out only the admitted addresses of a name', async () => {
  const answers: Record<string, string[]> = { mixed: ['127.0.0.1', '192.0.2.1'], inner: ['127.0.0.1'] };
  const guard = new AddressGuard(policy(), async (host) => answers[host]!);
  expect(await guard.resolve('mixed')).toEqual(['192.0.2.1']);
  await expect(guard.resolve('inner')).rejects.toThrow('--allow-networks');
});

it.each(['localhost', '127.0.0.1/33', '127.1/8', ''])('refuses "%s" as a network', (text) => {
  expect(() => parseNetwork(text)).toThrow('write it like 127.0.0.0/8');
});
