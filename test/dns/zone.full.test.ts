import { describe, expect, it, onTestFinished } from 'vitest';
import { RECORD_TYPES } from '../../src/api/kinds/dns-monitor.ts';
import { AddressGuard } from '../../src/net/guard.ts';
import { lacksDnsServers, startDnsServers, type Zones } from '../support/dns-server.ts';
import { hurriedClock, monitorOf } from './support.ts';

const MAIL = '@ TXT "v=spf1 -all"\n_dmarc TXT "v=DMARC1; p=reject"\n';
const ZONE = `${MAIL}@ A 192.0.2.1\n@ A 192.0.2.2\n@ MX 10 mail\n`;
const DIGEST = 'AB'.repeat(32);

async function serve(zones: Zones, options?: { cacheSeconds: number }) {
  const servers = await startDnsServers(zones, options);
  onTestFinished(servers.stop);
  const clock = hurriedClock();
  const reach = { resolver: servers.resolver, port: servers.authoritativePort, clock };
  const edit = (records: string) => servers.setZone('example.test', records);
  return { ...servers, clock, reach, edit, monitor: (spec: object = {}) => monitorOf(spec, reach) };
}

describe.skipIf(lacksDnsServers())('against nsd and unbound', () => {
  // The name, the type, the value as a zone file and `expect` have it, and as the monitor shows it.
  const RECORDS = [
    ['@', 'A', '192.0.2.1', '192.0.2.1'],
    ['@', 'AAAA', '2001:DB8:0:0::1', '2001:db8::1'],
    ['www', 'CNAME', 'Example.TEST.', 'example.test'],
    ['@', 'MX', '0 .', '0 .'],
    ['@', 'NS', 'ns1.example.test.', 'ns1.example.test'],
    ['@', 'TXT', '"say \\"hi\\" " "there"', 'say "hi" there'],
    ['@', 'CAA', '128 issue "ca.test; a=b"', '128 issue "ca.test; a=b"'],
    [
      '@',
      'SOA',
      'ns1.example.test. hostmaster.example.test. 77 7200 900 1209600 300',
      'ns1.example.test hostmaster.example.test 7200 900 1209600 300',
    ],
    ['_sip._tls', 'SRV', '10 5 5061 sip.example.test.', '10 5 5061 sip.example.test'],
    ['@', 'DS', `7 13 2 ${DIGEST}`, `7 13 2 ${DIGEST.toLowerCase()}`],
    ['@', 'DNSKEY', '257 3 13 AAEC AwQF', '257 3 13 AAECAwQF'],
    ['_443._tcp', 'TLSA', `3 1 1 ${DIGEST}`, `3 1 1 ${DIGEST.toLowerCase()}`],
    [
      '@',
      'HTTPS',
      '1 . mandatory=alpn alpn="h2,h3" port=8443 ipv4hint=192.0.2.9,192.0.2.1 ech=AAEC ipv6hint=2001:db8::1',
      '1 . mandatory=alpn alpn=h2,h3 port=8443 ipv4hint=192.0.2.1,192.0.2.9 ech ipv6hint=2001:db8::1',
    ],
  ];

  it('discovers and expects every type alike by NS records, a named server and a resolver', async () => {
    expect(RECORDS.map(([, type]) => type)).toEqual(RECORD_TYPES);
    const inZone = RECORDS.filter(([, type]) => type !== 'SOA' && type !== 'DS').map((record) =>
      record.slice(0, 3).join(' '),
    );
    const { monitor, authoritative, resolver } = await serve({
      test: `example NS ns1.example\nns1.example A 127.0.0.1\nexample DS 7 13 2 ${DIGEST}`,
      'example.test': [...inZone, 'ns1 A 127.0.0.1'].join('\n'),
    });
    const shown = RECORDS.map(([name, type, , value]) => ({
      name: `${name}.example.test`.replace('@.', ''),
      type,
      values: [value],
    }));
    const records = RECORDS.map(([name, type, typed]) => ({ name, type, expect: [typed] }));
    for (const vantage of [{}, { nameservers: [authoritative] }, { resolvers: [resolver] }]) {
      const found = (await monitor(vantage)()).find('records')!.data.records;
      expect(found).toEqual(expect.arrayContaining(shown));
      expect(found).toHaveLength(shown.length);
      const listed = await monitor({ ...vantage, records, checkMail: false })();
      expect(listed.find('records')!.data.records).toEqual(shown);
      expect(listed.alerts).toEqual([]);
    }
  });

  it('reports an edit once, anew when it recurs, and never the order or the serial', async () => {
    const { monitor, edit } = await serve({ 'example.test': ZONE });
    const look = monitor();
    expect(await look()).toMatchObject({ changes: [], alerts: [] });
    await edit(ZONE.split('\n').reverse().join('\n'));
    expect((await look()).changes).toEqual([]);

    const hijacked = ZONE.replace('10 mail', '10 mx.thief.test.').replace('192.0.2.2', '192.0.2.66');
    await edit(hijacked);
    const [lost, found] = [await look({ keep: false }), await look()];
    expect(found.find('change')!.fingerprint).toBe(lost.find('change')!.fingerprint);
    expect(found.alerts).toEqual(['dns-delegation-or-mail-changed']);
    expect(found.notice('change')).toMatchObject({
      title: '2 DNS record sets of example.test changed (A, MX)',
      facts: [
        { name: 'example.test A', value: 'added 192.0.2.66; removed 192.0.2.2' },
        { name: 'example.test MX', value: '10 mail.example.test → 10 mx.thief.test' },
      ],
    });
    expect((await look()).changes).toEqual([]);
    await edit(ZONE);
    await look();
    await edit(hijacked);
    expect((await look()).find('change')!.fingerprint).not.toBe(found.find('change')!.fingerprint);
    await edit(hijacked);
    expect((await look({ edit: { compareSerial: true } })).changes).toEqual([
      expect.stringContaining('example.test SOA'),
    ]);
  });

  it("counts a zone's new TTL, but not a cache's countdown", async () => {
    const { monitor, edit, resolver } = await serve({ 'example.test': ZONE }, { cacheSeconds: 300 });
    const [direct, cached] = [monitor(), monitor({ resolvers: [resolver] })];
    await direct();
    expect((await cached()).known['example.test MX']).toEqual({
      status: 'NOERROR',
      values: ['10 mail.example.test'],
      rotating: false,
      origin: 'discovered',
    });
    await edit(ZONE.replace('@ MX', '@ 60 MX'));
    expect((await direct({ keep: false, edit: { compareTtl: false } })).changes).toEqual([]);
    const look = await direct();
    expect(look.notice('change')).toMatchObject({
      title: 'The MX records of example.test have a new TTL',
      facts: [{ value: 'TTL 300 → 60' }],
    });
    expect(look.alerts).toEqual([]);
    expect((await cached()).changes).toEqual([]);
  });

  it("sees the domain's own new records at once, and a new usual host within a day", async () => {
    const { monitor, edit, clock } = await serve({ 'example.test': `${ZONE}www A 192.0.2.3` });
    const look = monitor();
    await look();
    await edit(`${ZONE}@ CAA 0 issue ";"\nwww CNAME cdn.other.test.\nvpn A 192.0.2.4`);
    expect((await look()).changes).toEqual([
      'example.test CAA:  > 0 issue ";"',
      'www.example.test A: 192.0.2.3 > ',
      'www.example.test CNAME:  > cdn.other.test',
    ]);
    clock.aheadMs = 86_400_000;
    expect((await look()).changes).toEqual(['vpn.example.test A:  > 192.0.2.4']);
  });

  it('keeps NXDOMAIN, no data and SERVFAIL apart', async () => {
    const { monitor, resolver } = await serve({
      'example.test': ZONE,
      'broken.example.test': null,
      'broken.test': null,
    });
    const records = [{ type: 'AAAA' }, { name: 'absent', type: 'A' }, { name: 'broken', type: 'A' }];
    for (const vantage of [{}, { resolvers: [resolver] }]) {
      const look = await monitor({ ...vantage, records })();
      expect(look.known).toMatchObject({
        'example.test AAAA': { status: 'NODATA' },
        'absent.example.test A': { status: 'NXDOMAIN' },
      });
      expect(look.notice('error').title).toBe('Cannot look up 1 DNS record set of example.test (SERVFAIL)');
      expect((await monitor({ ...vantage, domain: 'absent.test' })()).alerts).toEqual(['dns-domain-gone']);
      const broken = await monitor({ ...vantage, domain: 'broken.test' })();
      expect(broken.alerts).toEqual(['dns-lookup-failing']);
      expect(broken.notice('error').title).toBe('Cannot look up broken.test in the DNS (SERVFAIL)');
    }
  });

  it('keeps the baseline and its alerts while the domain is gone, but not for another domain', async () => {
    const { monitor, setZone } = await serve({ test: 'example A 192.0.2.1\nother A 192.0.2.2' });
    const look = monitor();
    await look();
    await setZone('test', '');
    expect(await look()).toMatchObject({
      changes: [],
      alerts: ['dns-spf-missing', 'dns-dmarc-missing', 'dns-domain-gone'],
    });
    await setZone('test', 'example A 192.0.2.66\nother A 192.0.2.2');
    expect((await look()).changes).toEqual(['example.test A: 192.0.2.1 > 192.0.2.66']);
    expect(Object.keys((await look({ edit: { domain: 'other.test' } })).known)).not.toContain('example.test A');
  });

  it('raises one alert for an edit that breaks an expectation', async () => {
    const { monitor, edit } = await serve({ 'example.test': ZONE });
    const look = monitor({ records: [{ type: 'MX', expect: ['10 MAIL.example.test.'] }] });
    await look();
    await edit(ZONE.replace('10 mail', '10 mx.thief.test.'));
    const broken = await look();
    expect(broken.changes).toHaveLength(1);
    expect(broken.alerts).toEqual(['dns-unexpected-values']);
    expect(broken.notice('mismatch').facts).toContainEqual({ name: 'Unexpected', value: '10 mx.thief.test' });
  });

  it('follows SPF and DMARC through aliases and up to the registered domain', async () => {
    const { monitor, edit } = await serve({
      'example.test': '@ TXT "v=spf10"\n_dmarc CNAME policy.vendor.test.\nshop TXT "v=spf1 " "-all"',
      'vendor.test': 'policy TXT "v=DMARC1; p=none"',
    });
    expect((await monitor()()).alerts).toEqual(['dns-spf-missing']);
    const shop = await monitor({ domain: 'shop.example.test' })();
    expect(shop.find('records')!.data).toMatchObject({ spf: 'v=spf1 -all', dmarc: 'v=DMARC1; p=none' });
    await edit('@ TXT "v=spf1 -all"\n@ TXT "v=spf1 mx -all"');
    const look = await monitor({ records: [{ type: 'A' }] })();
    expect([look.notice('spf').title, look.notice('dmarc').title]).toEqual([
      'example.test has no usable SPF record',
      'example.test has no DMARC record',
    ]);
    expect((await monitor({ checkMail: false })()).alerts).toEqual([]);
  });

  it('reads a long answer over TCP, up to the limit', async () => {
    const texts = (name: string, count: number) =>
      Array.from({ length: count }, (_, index) => `${name} TXT "${index}${'x'.repeat(240)}"\n`).join('');
    const { monitor } = await serve({ 'example.test': ZONE + texts('long', 40) + texts('huge', 200) });
    const look = await monitor({ records: ['long', 'huge'].map((name) => ({ name, type: 'TXT' })) })();
    expect(look.known['long.example.test TXT']!.values).toHaveLength(40);
    expect(look.find('error')!.data.failed_records).toEqual([
      { name: 'huge.example.test', type: 'TXT', status: 'TOOLARGE' },
    ]);
  });

  it('refuses a cache as an authority, and the hosts of NS records that the guard forbids', async () => {
    const { monitor, reach, resolver } = await serve({ 'example.test': ZONE });
    expect((await monitor({ nameservers: [resolver] })()).alerts).toEqual(['dns-lookup-failing']);
    const look = await monitorOf({}, { ...reach, guard: new AddressGuard({ allow: [], deny: [] }) })();
    expect(look.find('error')!.data.error).toContain('127.0.0.1 is a loopback address');
  });
});
