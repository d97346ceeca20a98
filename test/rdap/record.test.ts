import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BelfryError } from '../../src/base/errors.ts';
import { assessLookup } from '../../src/monitors/rdap/assess.ts';
import { readServices } from '../../src/monitors/rdap/bootstrap.ts';
import { MAX_CONTACTS } from '../../src/monitors/rdap/contacts.ts';
import { flatLookup } from '../../src/monitors/rdap/flat.ts';
import { dateOf, MAX_LIST, MAX_TEXT } from '../../src/monitors/rdap/json.ts';
import { rdapModule } from '../../src/monitors/rdap/module.ts';
import type { RdapQuery } from '../../src/monitors/rdap/query.ts';
import { domain, entity, nameservers } from '../standins/rdap/objects.ts';
import { lacksSamples, sample } from '../support/prerequisites.ts';
import { eventOf } from '../support/rule-pack.ts';
import { answerOf, AT, looks, NOW, QUERY } from './support.ts';

const flat = (reply: object, query?: RdapQuery): any => flatLookup({ registry: answerOf(reply, query) }, NOW);

describe.skipIf(lacksSamples())('real answers', () => {
  const EXPECTED: Record<string, [RdapQuery['type'], string, object]> = {
    'domain-google.com-verisign': [
      'domain',
      'google.com',
      {
        name: 'google.com',
        handle: '2138514_DOMAIN_COM-VRSN',
        expiration_date: '2028-09-14T04:00:00Z',
        last_changed_date: null,
        dnssec: true,
        nameservers: [1, 2, 3, 4].map((n) => `ns${n}.google.com`),
        registrar: { name: 'MarkMonitor Inc.', iana_id: '292' },
        entities: { abuse: [{ email: 'abusecomplaints@markmonitor.com', phone: '+1.2083895740' }] },
        terms_of_service_url: expect.stringContaining('verisign.com'),
      },
    ],
    'domain-norway.no-norid': [
      'domain',
      'norway.no',
      {
        expiration_date: null,
        days_to_expiry: null,
        status: [],
        registrar: { name: 'Domeneshop AS', iana_id: '' },
        entities: { registrar: [{ address: 'Christian Krohgs gate 16, Oslo, NO-0186', country: 'NORWAY' }] },
      },
    ],
    'domain-lemonde.fr-afnic': [
      'domain',
      'lemonde.fr',
      {
        last_changed_date: '2024-06-12T22:09:39Z',
        registrar: { name: 'NAMESHIELD', iana_id: '1251' },
        entities: {
          sponsor: [{ handle: 'RAR24-FRNIC' }],
          registrar: [{ phone: '+33.241182828' }],
          registrant: [{ organization: 'SOCIETE EDITRICE DU MONDE', redacted: [] }],
        },
      },
    ],
    'domain-microsoft.click': [
      'domain',
      'microsoft.click',
      {
        url: 'https://rdap.example.test/asked',
        registrar: { handle: '292', iana_id: '' },
        entities: {
          registrant: [
            {
              organization: 'Microsoft Corporation',
              country: 'US',
              redacted: ['handle', 'name', 'email', 'phone', 'address'],
            },
          ],
        },
      },
    ],
    'domain-home.moscow': [
      'domain',
      'home.moscow',
      {
        expiration_date: '2024-10-19T19:28:12Z',
        days_to_expiry: -499,
        whois_server: 'whois.flexireg.net',
        entities: { registrant: [{ name: '', redacted: expect.arrayContaining(['name', 'email']) }] },
      },
    ],
    'domain-example.cz-cznic': [
      'domain',
      'example.cz',
      {
        nameservers: ['ns.pipni.cz', 'ns2.pipni.cz', 'ns3.pipni.cz'],
        registrar: { name: '', handle: 'REG-INTERNET-CZ' },
        rdap_conformance: ['fred_version_0', 'rdap_level_0'],
      },
    ],
    'redacted-icann.org-excerpt': [
      'domain',
      'icann.org',
      {
        handle: '',
        redacted: expect.arrayContaining([{ name: 'Technical Contact', method: 'removal', reason: '' }]),
        entities: {
          registrant: [
            {
              organization: 'Internet Corporation for Assigned Names and Numbers',
              country: 'US',
              redacted: ['handle', 'name', 'email', 'phone', 'address'],
            },
          ],
        },
      },
    ],
    'redacted-rfc9537-example': [
      'domain',
      'example.com',
      {
        redacted: expect.arrayContaining([{ name: 'Technical Fax', method: 'removal', reason: 'Client request' }]),
        entities: {
          registrar: [{ redacted: [] }],
          technical: [{ organization: 'Example Inc.', redacted: ['name', 'email', 'phone'] }],
        },
      },
    ],
    'ip-1.1.1.0-apnic': [
      'ip',
      '1.1.1.1',
      {
        handle: '1.1.1.0 - 1.1.1.255',
        parent_handle: '',
        name: 'APNIC-LABS',
        whois_server: 'whois.apnic.net',
        type: 'ip network',
        terms_of_service_url: 'http://www.apnic.net/db/dbcopyright.html',
        copyright_notice: '',
        description: [
          'APNIC and Cloudflare DNS Resolver project',
          'Routed globally by AS13335/Cloudflare',
          'Research prefix for APNIC Labs',
        ],
        last_changed_date: '2020-07-15T13:10:57Z',
        registration_date: null,
        url: 'https://rdap.apnic.net/ip/1.1.1.0/24',
        rir: 'apnic',
        country: 'AU',
        ip_version: 4,
        assignment_type: 'assigned portable',
        network: '1.1.1.0/24',
        entities: {
          technical: [
            {
              handle: 'AR302-AP',
              url: 'https://rdap.apnic.net/entity/AR302-AP',
              type: 'entity',
              name: 'APNIC RESEARCH',
              email: 'research@apnic.net',
              rir: 'apnic',
            },
          ],
        },
      },
    ],
    'ip-130.59.0.0-ripe': [
      'ip',
      '130.59.31.80',
      {
        network: '130.59.0.0/16',
        rir: 'ripe',
        description: ['Zurich, Switzerland'],
        entities: {
          registrant: [{}, {}, {}],
          abuse: [{ email: 'abuse@switch.ch', address: 'SWITCH, Werdstrasse 2, Postfach, 8021 Zurich, Switzerland' }],
        },
      },
    ],
    'ip-2001-4860-arin': [
      'ip',
      '2001:4860::8888',
      {
        network: '2001:4860::/32',
        ip_version: 6,
        parent_handle: 'NET6-2001-4800-0',
        entities: { abuse: [{ handle: 'ZG39-ARIN' }, { handle: 'ABUSE5250-ARIN' }] },
      },
    ],
    'autnum-13335-arin': [
      'autnum',
      '13335',
      {
        asn_range: [13335, 13335],
        name: 'CLOUDFLARENET',
        registration_date: '2010-07-14T22:35:57Z',
        copyright_notice: expect.stringContaining('American Registry'),
      },
    ],
    'entity-arin-hostmaster': [
      'entity',
      'ARIN-HOSTMASTER',
      { name: 'Registration Services Department', email: 'hostmaster@arin.net', type: 'entity', rir: 'arin' },
    ],
  };
  const bytesOf = (name: string) => readFileSync(sample('rdap', `${name}.json`));

  it.each(Object.entries(EXPECTED))('reads %s, in any order of its lists', (name, [type, value, expected]) => {
    const query = { type, value };
    expect(flat(bytesOf(name), query)).toMatchObject(expected);
    const reversed = JSON.parse(bytesOf(name).toString(), (key, part) =>
      ['entities', 'roles', 'status', 'nameservers', 'events'].includes(key) ? part.reverse() : part,
    );
    const { memory } = assessLookup({ registry: answerOf(bytesOf(name), query) }, { query }, AT);
    expect(assessLookup({ registry: answerOf(reversed, query) }, memory, AT).findings).toMatchObject([
      { type: 'registration' },
    ]);
  });

  it('takes the one other file for the error that it is', () => {
    const others = readdirSync(sample('rdap')).filter((file) => file.endsWith('.json') && !EXPECTED[file.slice(0, -5)]);
    expect(others).toEqual(['error-501-ripe.json']);
    expect(() => flat(bytesOf('error-501-ripe'))).toThrow(
      'answered 501 (501 Not Implemented: Nameserver not supported)',
    );
  });
});

it.each([
  ['2027-01-02T03:04:05', '2027-01-02T03:04:05Z'],
  ['2027-01-02 03:04:05.123456+0000', '2027-01-02T03:04:05Z'],
  ['2027-01-02T03:04:05.1+03:00', '2027-01-02T00:04:05Z'],
  ['2027-01-02', '2027-01-02T00:00:00Z'],
  ['9999-12-31T23:59:59-05:00', '9999-12-31T23:59:59Z'],
  ['0001-01-01T00:00:00Z', null],
  ['2027-13-01T00:00:00Z', null],
  ['soon', null],
])('reads the date %s as %s', (text, expected) => {
  expect(dateOf(text)).toBe(expected);
});

it('shows a range that is no prefix by its ends, and an IDN in both forms', () => {
  const range = { objectClassName: 'ip network', handle: 'N', startAddress: '192.0.2.0', endAddress: '192.0.2.130' };
  expect(flat(range, { type: 'ip', value: '192.0.2.1' }).network).toBe('192.0.2.0 - 192.0.2.130');
  const idn = { type: 'domain', value: 'xn--bcher-kva.test' } as const;
  expect(flat(domain({ ldhName: 'XN--BCHER-KVA.TEST.' }), idn)).toMatchObject({
    name: idn.value,
    unicode_name: 'bücher.test',
  });
});

it.each([
  ['an empty object', {}, 'something other than the record'],
  ['another domain', domain({ ldhName: 'other.test' }), 'something other than the record'],
  ['another class', domain({ objectClassName: 'nameserver' }), 'something other than the record'],
  ['an error under status 200', { errorCode: 404 }, 'has no record of example.test'],
  ['a web page', Buffer.from('<html>'), 'something other than JSON'],
  ['a list', [domain()], 'not an object'],
  ['deep nesting', Buffer.from(`{"entities":${'['.repeat(100_000)}${']'.repeat(100_000)}}`), 'over 64 levels deep'],
  ['a flood of values', domain({ notices: Array(200_000).fill(0) }), 'with over 200000 values'],
])('never takes %s for a record', (_, reply, message) => {
  expect(() => answerOf(reply)).toThrow(message);
});

it('does not count the brackets within a text, and skips a byte-order mark', () => {
  const handle = `\\"${'['.repeat(100)}\\`;
  expect(answerOf(Buffer.from(`\uFEFF${JSON.stringify(domain({ handle }))}`)).record.handle).toBe(handle);
});

it('bounds what it keeps of an oversized answer', () => {
  const many = Array.from({ length: 5000 }, (_, index) => `ns${index}.example.test`);
  const { record } = answerOf(
    domain({
      handle: 'x'.repeat(100_000),
      status: many,
      nameservers: nameservers(...many),
      entities: many.map((fn) => entity(['technical'], { fn })),
    }),
  );
  const sizes = [record.handle, record.status, record.nameservers, record.contacts].map(({ length }) => length);
  expect(sizes).toEqual([MAX_TEXT, MAX_LIST, MAX_LIST, MAX_CONTACTS]);
});

it('makes well-typed events of any JSON in any member, or refuses the answer', () => {
  const card = {
    name: { components: [{ kind: 'given', value: 'A' }] },
    phones: { a: { number: '1', features: {} } },
    addresses: { a: { full: 'x' } },
  };
  const rich = domain({
    entities: [
      entity(
        ['registrant'],
        { fn: 'A', adr: ['', '', 'B'], tel: '1' },
        { jscard: card, remarks: [{ title: 'x' }], entities: [{}] },
      ),
    ],
    redacted: [{ name: { type: 'Registrant Name' }, method: 'emptyValue' }],
    secureDNS: { dsData: [{ keyTag: 1, digest: 'AB' }] },
    notices: [{ title: 'Terms', links: [{ href: 'https://example.test' }] }],
    startAddress: '192.0.2.0',
    endAddress: '192.0.2.255',
  });
  let accepted = 0;
  fc.assert(
    fc.property(fc.dictionary(fc.nat(90).map(String), fc.jsonValue({ maxDepth: 3 }), { maxKeys: 6 }), (swaps) => {
      let position = 0;
      const mangled = JSON.parse(JSON.stringify(rich), (key, part) =>
        key !== '' && position++ in swaps ? swaps[position - 1] : part,
      );
      try {
        flat(mangled);
      } catch (error) {
        return void expect(error).toBeInstanceOf(BelfryError);
      }
      accepted++;
      const [, changed, again] = looks(rich, mangled, mangled);
      for (const finding of changed!.findings) {
        rdapModule.data.parse(finding.data);
        expect(rdapModule.describe(eventOf('rdap', finding)).title).toContain(QUERY.value);
      }
      expect(again!.findings).toHaveLength(1);
    }),
    { seed: 8, numRuns: 150 },
  );
  expect(accepted).toBeGreaterThan(100);
});

it('finds only usable URLs in any bootstrap file', () => {
  const entry = fc.oneof(fc.jsonValue(), fc.tuple(fc.jsonValue(), fc.array(fc.oneof(fc.webUrl(), fc.string()))));
  fc.assert(
    fc.property(fc.array(entry), (services) =>
      readServices({ services }).every(({ urls }) => urls.every((url) => new URL(url).protocol.startsWith('http'))),
    ),
    { seed: 8, numRuns: 50 },
  );
});
