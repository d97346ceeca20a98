import { describe, expect, it } from 'vitest';
import type { RawObject } from '../../src/api/resource.ts';
import { gatewayHosts, ingressHosts, routeHosts } from '../../src/monitors/tls/discovery/hosts.ts';
import { monitorsFor, wantsMonitors } from '../../src/monitors/tls/discovery/monitors.ts';

const object = (kind: string, spec: object, more: object = {}): RawObject => ({
  apiVersion: 'v1',
  kind,
  metadata: { namespace: 'shop', name: 'web', uid: '1', resourceVersion: '1', ...more },
  spec,
});
const specsOf = (owner: RawObject, hosts = ingressHosts(owner)) => [...monitorsFor(owner, hosts).values()];
const expecting = (commonName: string, name: string, port = 443) => ({ commonName, port, expectedSecretRef: { name } });

describe('an Ingress', () => {
  it('gets one monitor for each TLS host, expecting the Secret that its controller would pick', () => {
    const ingress = object('Ingress', {
      tls: [
        { secretName: 'default' },
        { hosts: ['*.a.test'], secretName: 'wild' },
        { hosts: ['x.a.test'], secretName: 'x' },
      ],
      rules: [{ host: 'x.a.test' }, { host: 'y.a.test' }, { host: 'deep.y.a.test' }, { host: '*.a.test' }, {}],
    });
    expect(specsOf(ingress)).toEqual([
      expecting('x.a.test', 'x'),
      expecting('y.a.test', 'wild'),
      expecting('deep.y.a.test', 'default'),
    ]);
    expect(specsOf(object('Ingress', { rules: [{ host: 'plain.test' }] }))).toEqual([]);
  });

  const annotated = (annotations: object) =>
    object('Ingress', { tls: [{ hosts: ['a.test'], secretName: 'a' }] }, { annotations });

  it('takes further fields from an annotation, in which null removes one', () => {
    const ingress = annotated({ 'belfry.dev/monitor-spec': 'interval: 5m\nexpectedSecretRef: null' });
    expect(specsOf(ingress)).toEqual([{ commonName: 'a.test', port: 443, interval: '5m' }]);
  });

  it.each([
    ['{ broken', 'must be a YAML map'],
    ['15m', 'must be a YAML map'],
    ['commonName: b.test', 'cannot set commonName'],
    ['interval: soon', 'belfry.dev/monitor-spec.interval: write it like 30s'],
  ])('is told what is wrong with the annotation %s', (text, words) => {
    expect(() => specsOf(annotated({ 'belfry.dev/monitor-spec': text }))).toThrow(words);
  });

  it('opts in with true, and is told of any other word', () => {
    expect([wantsMonitors(annotated({ 'belfry.dev/monitor': 'True' })), wantsMonitors(annotated({}))]).toEqual([
      true,
      false,
    ]);
    expect(() => wantsMonitors(annotated({ 'belfry.dev/monitor': 'on' }))).toThrow('must be "true" or "false"');
  });
});

describe('Gateway API', () => {
  const all = { namespaces: { from: 'All' } };
  const tls = (name: string) => ({ certificateRefs: [{ name }] });
  const listeners = [
    { name: 'http', protocol: 'HTTP', port: 80 },
    { name: 'wild', protocol: 'HTTPS', port: 443, hostname: '*.a.test', tls: tls('wild'), allowedRoutes: all },
    { name: 'www', protocol: 'HTTPS', port: 443, hostname: 'www.a.test', tls: tls('www'), allowedRoutes: all },
    { name: 'admin', protocol: 'HTTPS', port: 8443, tls: tls('admin') },
    { name: 'raw', protocol: 'TLS', port: 9443, tls: { mode: 'Passthrough' } },
  ];
  const monitorsOf = (kind: string, hostnames: string[], parent: object) => {
    const route = object(kind, { hostnames, parentRefs: [{ name: 'edge', ...parent }] });
    const gatewayAt = ({ namespace, name }: { namespace: string; name: string }) =>
      name === 'edge' ? object('Gateway', { listeners }, { namespace }) : undefined;
    return specsOf(route, routeHosts(route, gatewayAt));
  };

  it("monitors a route's hosts on each TLS listener that takes them", () => {
    expect(monitorsOf('HTTPRoute', ['www.a.test', 'x.y.a.test'], { port: 443 })).toEqual([
      expecting('www.a.test', 'www'),
      expecting('x.y.a.test', 'wild'),
    ]);
    expect(monitorsOf('GRPCRoute', ['b.test'], {})).toEqual([expecting('b.test', 'admin', 8443)]);
    expect(monitorsOf('HTTPRoute', [], { sectionName: 'www' })).toEqual([expecting('www.a.test', 'www')]);
    expect(monitorsOf('HTTPRoute', ['b.test'], { sectionName: 'http' })).toEqual([]);
    expect(monitorsOf('TLSRoute', ['b.test'], {})).toEqual([{ commonName: 'b.test', port: 9443 }]);
    expect(monitorsOf('HTTPRoute', ['b.test'], { name: 'unseen' })).toEqual([{ commonName: 'b.test', port: 443 }]);
  });

  it("learns neither Secrets nor host names from another namespace's Gateway", () => {
    expect(monitorsOf('HTTPRoute', ['x.a.test'], { namespace: 'infra' })).toEqual([
      { commonName: 'x.a.test', port: 443 },
    ]);
    expect(monitorsOf('HTTPRoute', ['*.a.test'], { namespace: 'infra' })).toEqual([]);
  });

  it("monitors a Gateway's own named listeners", () => {
    const gateway = object('Gateway', { listeners });
    expect(specsOf(gateway, gatewayHosts(gateway))).toEqual([expecting('www.a.test', 'www')]);
  });
});
