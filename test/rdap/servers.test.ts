import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readServices } from '../../src/monitors/rdap/bootstrap.ts';
import { parseQuery } from '../../src/monitors/rdap/query.ts';
import { bootstrapFileFor, chooseServer, type ServerOptions } from '../../src/monitors/rdap/servers.ts';
import { lacksSamples, sample } from '../support/prerequisites.ts';

const DEFAULTS = { overrides: true, allowHttp: false };

it.each([
  [' Example.COM. ', 'domain', 'example.com'],
  ['www.shop.example.com.br', 'domain', 'example.com.br'],
  ['com.br', 'domain', 'com.br'],
  ['https://www.Bücher.de/a?b', 'domain', 'xn--bcher-kva.de'],
  ['*.пример.рф', 'domain', 'xn--e1afmkfd.xn--p1ai'],
  ['2.0.192.in-addr.arpa', 'domain', '2.0.192.in-addr.arpa'],
  ['1.example.com', 'domain', 'example.com'],
  ['192.0.2.77/24', 'ip', '192.0.2.0/24'],
  ['2001:DB8:0::1', 'ip', '2001:db8::1'],
  ['as64496', 'autnum', '64496'],
  ['64496', 'autnum', '64496'],
  ['AS5089-MNT', 'entity', 'AS5089-MNT'],
  ['SB:EXAMPLE', 'entity', 'SB:EXAMPLE'],
])('reads the query "%s" as %s %s', async (text, type, value) => {
  expect(await parseQuery(text)).toEqual({ type, value });
});

it('takes a query as typed when its type is given', async () => {
  expect(await parseQuery('shop.uk.com', 'domain')).toEqual({ type: 'domain', value: 'shop.uk.com' });
  expect(await parseQuery('292', 'entity')).toEqual({ type: 'entity', value: '292' });
});

it.each([
  ['192.0.2.256', 'not an IP address'],
  ['192.0.2.0/33', 'not an IP address'],
  ['fe80::1%eth0', 'not a domain'],
  ['AS4294967296', 'not an AS number'],
  ['a..example.com', 'not a domain name'],
  ['example.com/../../help', 'not a domain name'],
  ['two words', 'not a domain, IP address'],
])('refuses the query "%s"', async (text, message) => {
  await expect(parseQuery(text)).rejects.toThrow(message);
});

it('prefers the longest match, on whole labels, and an entry of IANA to a built-in one', () => {
  const entries = [['br', 'de'], ['com.br'], ['192.0.0.0/8'], ['192.0.2.0/24']];
  const services = readServices({ services: entries.map((keys, index) => [keys, [`https://${index}.test/`]]) });
  const serverOf = (type: 'domain' | 'ip', value: string) => chooseServer({ type, value }, services, DEFAULTS);
  expect(['a.com.br', 'telecom.br', 'a.de'].map((name) => serverOf('domain', name))).toEqual([
    'https://1.test/',
    'https://0.test/',
    'https://0.test/',
  ]);
  expect(['192.0.2.1', '192.0.2.0/23'].map((network) => serverOf('ip', network))).toEqual([
    'https://3.test/',
    'https://2.test/',
  ]);
});

describe.skipIf(lacksSamples())("with IANA's files", () => {
  async function serverOf(text: string, given: Partial<ServerOptions> = {}) {
    const [query, options] = [await parseQuery(text), { ...DEFAULTS, ...given }];
    const file = readFileSync(sample('rdap', 'bootstrap', `${bootstrapFileFor(query, options)}.json`), 'utf8');
    return chooseServer(query, readServices(JSON.parse(file)), options);
  }

  it.each([
    ['example.com', {}, 'https://rdap.verisign.com/com/v1/'],
    ['example.com.br', {}, 'https://rdap.registro.br/'],
    ['example.zone', {}, 'https://rdap.identitydigital.services/rdap/'],
    ['example.de', {}, 'https://rdap.denic.de/'],
    ['example.kg', { allowHttp: true }, 'http://rdap.cctld.kg/'],
    ['1.1.1.0/24', {}, 'https://rdap.apnic.net/'],
    ['2001:4860::8888', {}, 'https://rdap.arin.net/registry/'],
    ['AS2043', {}, 'https://rdap.db.ripe.net/'],
    ['AS13335', {}, 'https://rdap.arin.net/registry/'],
    ['DH21326R-NORID', {}, 'https://rdap.norid.no/'],
    ['AR302-AP', {}, 'https://rdap.apnic.net/'],
    ['RIPE-NCC-MNT', {}, 'https://rdap.db.ripe.net/'],
    ['ORG-X1-AFRINIC', {}, 'https://rdap.afrinic.net/rdap/'],
    ['AS5089-MNT', { rir: 'ripe' }, 'https://rdap.db.ripe.net/'],
    ['1.1.1.1', { rir: 'lacnic' }, 'https://rdap.lacnic.net/rdap/'],
  ] as const)('finds the server of %s %j', async (text, options, url) => {
    expect(await serverOf(text, options)).toBe(url);
  });

  it.each([
    ['example.de', { overrides: false }, 'no RDAP server is known for example.de'],
    ['example.kg', {}, 'only plain HTTP; accept that with allowHttp'],
    ['10.0.0.1', {}, 'no RDAP server is known'],
    ['AS5089-MNT', {}, 'name it with rir'],
  ])('says what to do about %s %j', async (text, options, message) => {
    await expect(serverOf(text, options)).rejects.toThrow(message);
  });
});
