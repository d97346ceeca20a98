import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { lacksDnsServers, startDnsServers } from '../support/dns-server.ts';
import { ROOT } from '../support/process.ts';
import { conditionOf, testbed } from '../support/testbed.ts';
import { webhookSink } from '../support/webhook-sink.ts';

const ZONE = '@ TXT "v=spf1 -all"\n@ MX 10 mail\nshop A 192.0.2.1\n';

it.skipIf(lacksDnsServers())(
  'shows the records in status, alerts on an edit, and resolves what is mended',
  async () => {
    const [bed, sink, dns] = [await testbed(), await webhookSink(), await startDnsServers({ 'example.test': ZONE })];
    onTestFinished(sink.close);
    onTestFinished(dns.stop);
    const records = [
      { name: 'shop', type: 'A', expect: ['192.0.2.1'] },
      { name: 'old', type: 'A' },
    ];
    const spec = { domain: 'example.test', nameservers: [dns.authoritative], discover: true, records, interval: '1s' };
    const alerts = () =>
      sink
        .accepted()
        .map(({ rule_name, state }) => `${rule_name} ${state}`)
        .sort();
    await bed.apply(readFileSync(`${ROOT}examples/rules/dns.yaml`, 'utf8'));
    await bed.apply([
      {
        kind: 'AlertTemplate',
        metadata: { name: 'oncall' },
        spec: { destinations: [{ webhook: { url: sink.url } }] },
      },
      { kind: 'DnsMonitor', metadata: { name: 'zone' }, spec },
      { kind: 'DnsMonitor', metadata: { name: 'typo' }, spec: { ...spec, domain: 'example..test' } },
    ]);
    const operator = await bed.start();

    const { status } = await bed.ready('DnsMonitor', 'zone');
    expect(status).toMatchObject({ watched: 6, spf: 'present', dmarc: 'missing' });
    expect(status.records.slice(0, 3)).toEqual([
      {
        name: 'shop.example.test',
        type: 'A',
        origin: 'listed',
        result: 'NOERROR',
        values: ['192.0.2.1'],
        asExpected: true,
      },
      { name: 'old.example.test', type: 'A', origin: 'listed', result: 'NXDOMAIN', values: [] },
      { name: 'example.test', type: 'MX', origin: 'discovered', result: 'NOERROR', values: ['10 mail.example.test'] },
    ]);
    await expect
      .poll(async () => conditionOf(await bed.get('DnsMonitor', 'typo'), 'Stalled')?.message)
      .toContain('spec.domain');
    await expect.poll(alerts).toEqual(['dns-dmarc-missing firing']);

    await dns.setZone(
      'example.test',
      `${ZONE}shop A 192.0.2.66\n@ MX 5 mx.thief.test.\n_dmarc TXT "v=DMARC1; p=reject"`,
    );
    await expect
      .poll(alerts)
      .toEqual([
        'dns-delegation-or-mail-changed firing',
        'dns-dmarc-missing firing',
        'dns-dmarc-missing resolved',
        'dns-unexpected-values firing',
      ]);
    await expect
      .poll(async () => conditionOf(await bed.get('DnsMonitor', 'zone'), 'AsExpected').message)
      .toBe('Not as expected: shop.example.test A');
    expect(await operator.metrics()).toMatch(/belfry_dns_mismatched_records\{.*name="zone"\} 1/);
  },
);
