import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { reply } from '../standins/rdap/index.ts';
import { domain, expiring, nameservers } from '../standins/rdap/objects.ts';
import { ROOT } from '../support/process.ts';
import { conditionOf, testbed } from '../support/testbed.ts';
import { webhookSink } from '../support/webhook-sink.ts';
import { rdapStandIn } from './support.ts';

const PATH = 'domain/example.test';

it('alerts once on expiry and once on a change, through an outage and a crash', async () => {
  const expiresAt = new Date(Date.now() + 20 * 86_400_000).toISOString().replace(/\.\d+/, '');
  const events = expiring(expiresAt);
  const registry = await rdapStandIn({
    [PATH]: domain({ events }),
    'ip/192.0.2.1': { objectClassName: 'ip network', handle: 'NET-1', name: 'EXAMPLE-NET' },
  });
  const [bed, sink] = [await testbed(), await webhookSink()];
  onTestFinished(sink.close);
  const monitor = (name: string, query: string) => ({
    kind: 'RdapMonitor',
    metadata: { name },
    spec: { query, allowHttp: true, interval: '1s' },
  });
  const verdict = async (name: string, type: string) => conditionOf(await bed.get('RdapMonitor', name), type);
  const alerts = () => sink.accepted().map(({ rule_name }) => rule_name);
  const start = () => bed.start(['--rdap-bootstrap-url', registry.bootstrapUrl, '--rdap-rate=6000']);

  await bed.apply(readFileSync(`${ROOT}examples/rules/domains.yaml`, 'utf8'));
  await bed.apply([
    { kind: 'AlertTemplate', metadata: { name: 'oncall' }, spec: { destinations: [{ webhook: { url: sink.url } }] } },
    monitor('shop', 'www.example.test'),
    monitor('typo', '192.0.2.300'),
    monitor('unlisted', 'example.invalid'),
  ]);
  const first = await start();
  const shop = await bed.ready('RdapMonitor', 'shop');
  expect(shop.status).toMatchObject({
    name: 'example.test',
    expiresAt,
    registrar: 'Example Registrar',
    conformance: ['rdap_level_0'],
  });
  expect(conditionOf(shop, 'RegistrationCurrent').reason).toBe('ExpiresSoon');
  await expect.poll(async () => (await verdict('typo', 'Stalled'))?.message).toContain('spec.query: not an IP address');
  await expect.poll(async () => (await verdict('unlisted', 'Stalled'))?.reason).toBe('NoRdapServer');
  await expect.poll(alerts).toEqual(['domain-expiring']);
  expect(await first.metrics()).toContain(`name="shop",domain="example.test"} ${Date.parse(expiresAt) / 1000}`);

  registry.entries[PATH] = reply(503);
  await expect
    .poll(async () => (await verdict('shop', 'LookupSucceeded')).message)
    .toBe(`${registry.host} answered 503`);
  expect((await bed.ready('RdapMonitor', 'shop')).status.expiresAt).toBe(expiresAt);
  expect(await first.metrics()).toMatch(/belfry_rdap_lookup_success\{.*name="shop"\} 0/);
  await first.stop('SIGKILL');

  registry.entries[PATH] = domain({ events, nameservers: nameservers('ns.thief.test') });
  await start();
  await expect.poll(alerts).toEqual(['domain-expiring', 'domain-delegation-changed']);
  expect(sink.accepted()[1].event_data.rdap).toMatchObject({
    previous: { nameservers: ['ns1.example.test', 'ns2.example.test'] },
    current: { ldhName: 'example.test', nameservers: ['ns.thief.test'] },
  });

  await bed.apply(monitor('shop', '192.0.2.1'));
  await expect.poll(async () => (await bed.get('RdapMonitor', 'shop')).status.type).toBe('ip');
  await expect.poll(() => registry.requests.filter((path) => path.startsWith('ip/')).length).toBeGreaterThan(1);
  expect((await bed.get('RdapMonitor', 'shop')).status.expiresAt).toBeUndefined();
  expect(alerts()).toHaveLength(2);
  expect(registry.requests.filter((path) => path === 'bootstrap/dns.json')).toHaveLength(1);
});
