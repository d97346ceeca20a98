import { describe, expect, it, onTestFinished } from 'vitest';
import { readHistory } from '../../src/store/monitors.ts';
import { openStore } from '../../src/store/open.ts';
import { makeCertificate } from '../support/certificates.ts';
import { freePort } from '../support/process.ts';
import { conditionOf, onCluster, testbed } from '../support/testbed.ts';
import { webhookSink } from '../support/webhook-sink.ts';
import { closing, pki, serve } from './fixtures.ts';

const ours = (kind: string, name: string, spec: object, annotations?: object) => ({
  apiVersion: 'belfry.dev/v1alpha1',
  kind,
  metadata: { name, annotations },
  spec,
});
const secret = (name: string, stringData: object) => ({
  apiVersion: 'v1',
  kind: 'Secret',
  metadata: { name },
  stringData,
});

describe('CertMonitor', () => {
  it('reports each kind of server in status and metrics, alerts, and scans nothing again after a restart', async () => {
    const [bed, sink] = [await testbed(), await webhookSink()];
    onTestFinished(sink.close);
    const expiredLeaf = pki.issue({ days: -3 });
    const good = await serve(pki.issue({ names: ['*.example.test'] }));
    const [expired, selfSigned] = [await serve(expiredLeaf), await serve(makeCertificate())];
    const trusting = { commonName: '127.0.0.1', rootCARef: { name: 'roots' } };
    await bed.apply([
      secret('roots', { 'ca.crt': pki.root.pem }),
      ours('CertMonitor', 'good', {
        ...trusting,
        commonName: 'App.Example.Test',
        port: good.port,
        targets: ['127.0.0.1'],
      }),
      ours('CertMonitor', 'expired', { ...trusting, port: expired.port }),
      ours('CertMonitor', 'self-signed', { commonName: '127.0.0.1', port: selfSigned.port }),
      ours('CertMonitor', 'dead', { commonName: '127.0.0.1', port: await freePort() }),
      ours('CertMonitor', 'refused', { commonName: '127.0.0.2', port: good.port }),
      ours('CertMonitor', 'mistyped', { commonName: 'https://example.test/' }),
      ours('AlertTemplate', 'oncall', { destinations: [{ webhook: { url: sink.url } }] }),
      ours('AlertRule', 'expired', {
        module: 'cert',
        condition: '!has_error && validity_days < 0',
        templateRef: { name: 'oncall' },
      }),
    ]);
    const flags = ['--allow-networks', '127.0.0.1/32'];
    const operator = await bed.start(flags);

    const { status, metadata } = await bed.ready('CertMonitor', 'good');
    expect(status).toMatchObject({
      state: 'Valid',
      issuer: 'CN=Example Issuing CA, O=Example',
      targets: [{ address: '127.0.0.1', chainLength: 2, deepScan: 'complete', protocols: ['TLSv1.2', 'TLSv1.3'] }],
      frameworks: expect.arrayContaining([{ name: 'pci_dss_4', version: '4.0.1', result: 'pass' }]),
    });
    const late = await bed.ready('CertMonitor', 'expired');
    expect(late.status).toMatchObject({ state: 'Expired', targets: [{ certificate: { sha256: expiredLeaf.sha256 } }] });
    expect(conditionOf(late, 'CertificateHealthy')).toMatchObject({ status: 'False', reason: 'Expired' });
    expect((await bed.ready('CertMonitor', 'self-signed')).status.targets[0].message).toContain('self-signed');
    expect(conditionOf(await bed.ready('CertMonitor', 'dead'), 'Reachable').reason).toBe('ConnectionRefused');
    expect((await bed.ready('CertMonitor', 'refused')).status.targets).toEqual([
      { address: '127.0.0.2', state: 'AddressRefused', message: expect.stringContaining('--allow-networks') },
    ]);
    await expect
      .poll(async () => conditionOf(await bed.get('CertMonitor', 'mistyped'), 'Stalled')?.message)
      .toMatch(/^spec\.commonName: must be a host name/);
    await expect.poll(() => sink.accepted().length).toBe(1);
    expect(JSON.stringify(sink.accepted())).toContain(expiredLeaf.sha256);

    const expiry = `belfry_cert_not_after_timestamp_seconds{namespace="${bed.namespace}",name="expired",address="127.0.0.1"} ${expiredLeaf.notAfter / 1000}`;
    expect(await operator.metrics()).toContain(expiry);

    await operator.stop();
    const connections = good.connections();
    const restarted = await bed.start(flags);
    await expect.poll(restarted.metrics).toContain(expiry);
    await expect.poll(restarted.metrics).toMatch(/belfry_cert_chain_valid\{.*name="good".*\} 1/);
    expect(good.connections()).toBe(connections);
    expect((await bed.get('CertMonitor', 'good')).metadata.resourceVersion).toBe(metadata.resourceVersion);

    await bed.remove('CertMonitor', 'expired');
    await bed.apply(ours('CertMonitor', 'self-signed', { commonName: '127.0.0.2', port: selfSigned.port }));
    await expect.poll(restarted.metrics).not.toMatch(/belfry_cert_.*name="(expired"|self-signed",address="127.0.0.1")/);
  });

  it('shows a server as stale from the renewal of its Secret until it reloads, and writes nothing in between', async () => {
    const bed = await testbed();
    const [old, renewed] = [pki.issue({ days: 30 }), pki.issue({ days: 90 })];
    const server = await serve(old);
    const spec = { commonName: '127.0.0.1', port: server.port, rootCA: pki.root.pem, interval: '1s' };
    await bed.apply(ours('CertMonitor', 'web', { ...spec, expectedSecretRef: { name: 'web-tls' } }));
    await bed.start();
    const upToDate = async () => conditionOf(await bed.get('CertMonitor', 'web'), 'UpToDate')?.reason;
    expect((await bed.ready('CertMonitor', 'web')).status.state).toBe('Valid');
    expect(await upToDate()).toBe('NoExpectedCertificate');

    await bed.apply(secret('web-tls', { 'tls.crt': old.cert, 'tls.key': old.key }));
    await expect.poll(upToDate).toBe('Current');
    const [{ metadata }, connections] = [await bed.get('CertMonitor', 'web'), server.connections()];
    await expect.poll(server.connections).toBeGreaterThanOrEqual(connections + 2);
    expect((await bed.get('CertMonitor', 'web')).metadata.resourceVersion).toBe(metadata.resourceVersion);

    await bed.apply(secret('web-tls', { 'tls.crt': renewed.cert, 'tls.key': renewed.key }));
    await expect.poll(upToDate).toBe('Stale');
    expect((await bed.get('CertMonitor', 'web')).status).toMatchObject({ state: 'Stale', targets: [{ stale: true }] });
    server.serve(renewed);
    await expect.poll(upToDate).toBe('Current');

    const { db } = await closing(openStore({ state: bed.state }));
    const monitor = { kind: 'CertMonitor', namespace: bed.namespace, name: 'web' };
    expect(
      (await readHistory(db, monitor, { offset: 0, limit: 10 })).entries.map(({ event }) => event.data),
    ).toMatchObject([
      { changed: true, previous_fingerprint: old.sha256, stale: false },
      { stale: true },
      { stale: false },
    ]);
  });

  it('keeps a monitor for each TLS host of an annotated Ingress or route', async () => {
    const bed = await testbed();
    const server = await serve(pki.issue({ names: ['shop.example.test', '*.apps.example.test'] }));
    const overrides = JSON.stringify({ port: server.port, targets: ['127.0.0.1'], rootCA: pki.root.pem });
    const ingress = (hosts: string[], more: object = {}) => ({
      apiVersion: 'networking.k8s.io/v1',
      kind: 'Ingress',
      metadata: {
        name: 'shop',
        annotations: { 'belfry.dev/monitor': 'true', 'belfry.dev/monitor-spec': overrides, ...more },
      },
      spec: {
        tls: [{ hosts, secretName: 'shop-tls' }],
        rules: [{ host: 'a.apps.example.test' }, { host: 'plain.example.test' }],
      },
    });
    await bed.apply(ingress(['shop.example.test', '*.apps.example.test']));
    const operator = await bed.start();
    const names = async () =>
      [...(await operator.metrics()).matchAll(/^belfry_cert_chain_valid\{.*name="(.*?)".* 1$/gm)]
        .map(([, name]) => name!)
        .sort();

    await expect
      .poll(names)
      .toEqual([expect.stringMatching(/^a-apps-example-test-/), expect.stringMatching(/^shop-example-test-/)]);
    const [, shop = ''] = await names();
    const made = await bed.ready('CertMonitor', shop);
    expect(made).toMatchObject({
      metadata: { ownerReferences: [{ kind: 'Ingress', name: 'shop', controller: true }] },
      spec: { commonName: 'shop.example.test', expectedSecretRef: { name: 'shop-tls' } },
      status: { state: 'Valid' },
    });

    await bed.apply(ingress(['shop.example.test'], { 'belfry.dev/monitor-spec': 'intervall: 5m' }));
    await expect.poll(operator.log).toContain('intervall: unknown field; did you mean interval?');
    expect(await names()).toHaveLength(2);

    await bed.apply(ingress(['shop.example.test']));
    await expect.poll(names).toEqual([shop]);
    expect((await bed.get('CertMonitor', shop)).metadata.resourceVersion).toBe(made.metadata.resourceVersion);
    await bed.apply(ingress(['shop.example.test'], { 'belfry.dev/monitor': 'false' }));
    await expect.poll(names).toEqual([]);

    await bed.apply(ingress(['shop.example.test']));
    await expect.poll(names).toEqual([shop]);
    await bed.remove('Ingress', 'shop');
    await expect.poll(names).toEqual([]);

    // The test cluster does not serve Gateway API.
    if (onCluster) return;
    const apiVersion = 'gateway.networking.k8s.io/v1';
    const gateway = (protocol: string) => ({
      apiVersion,
      kind: 'Gateway',
      metadata: { name: 'edge' },
      spec: { listeners: [{ name: 'web', protocol, port: 443 }] },
    });
    const spec = { hostnames: ['b.apps.example.test'], parentRefs: [{ name: 'edge' }] };
    await bed.apply([gateway('HTTPS'), { ...ingress([]), apiVersion, kind: 'HTTPRoute', spec }]);
    await expect.poll(names).toEqual([expect.stringMatching(/^b-apps-example-test-/)]);
    await bed.apply(gateway('HTTP'));
    await expect.poll(names).toEqual([]);
  });
});
