import { expect, test } from 'vitest';
import { KINDS } from '../../src/api/kinds.ts';
import { parseResource } from '../../src/api/parse.ts';
import { columnsOf, crdOf } from '../../src/api/schema/crd.ts';
import { collectionPath } from '../../src/cluster/kubernetes/objects.ts';
import { clusterTestbed } from '../support/testbed.ts';
import { object } from './scenario.ts';

const ref = { name: 'a' };
const rule = { guild: '123456789012345678', tokenRef: ref, templateRef: ref, source: { items: [] }, params: ['x'] };

/** The least that each kind accepts. */
const MINIMAL: Record<string, object> = {
  ChannelTemplate: { channels: [{ channelName: '{0}' }] },
  AutocreateRule: rule,
  CertMonitor: { commonName: 'example.test' },
  RdapMonitor: { query: 'example.test' },
  DnsMonitor: { domain: 'example.test' },
  CtMonitor: { domain: 'example.test' },
  Receiver: { secretRef: ref },
  AlertRule: { module: 'cert', condition: 'true', templateRef: ref },
  AlertTemplate: { destinations: [{ webhook: { urlRef: ref } }] },
  SummarySchedule: {},
};

const BROKEN: [kind: string, change: object, message: RegExp][] = [
  ['AutocreateRule', { source: {} }, /exactly one of items/],
  ['AutocreateRule', { source: { items: [], url: 'https://example.test' } }, /exactly one of items/],
  ['AutocreateRule', { source: { items: [], tokenRef: ref } }, /tokenRef goes with url/],
  ['AutocreateRule', { tokenRef: { name: 'a', namespace: 'other' } }, /namespace/],
  ['CertMonitor', { port: 70_000 }, /spec\.port/],
  ['CertMonitor', { interval: 'hourly' }, /spec\.interval/],
  ['CertMonitor', { rootCA: 'x', rootCARef: ref }, /rootCA/],
  ['RdapMonitor', { server: 'https://example.test', rir: 'ripe' }, /server/],
  ['DnsMonitor', { nameservers: ['a'], resolvers: ['b'] }, /nameservers/],
  ['CtMonitor', { match: 'some' }, /spec\.match/],
  ['AlertRule', { module: 'weather' }, /spec\.module/],
  ['AlertTemplate', { destinations: [{}] }, /exactly one of autocreate/],
  ['AlertTemplate', { destinations: [{ discord: { tokenRef: ref } }] }, /set channel with tokenRef/],
];

test('the API server fills in the same defaults as the operator, and prints every column', async () => {
  const bed = await clusterTestbed();
  await bed.apply(KINDS.map(({ kind }) => object(kind, 'least', MINIMAL[kind]!)));
  for (const kind of KINDS) {
    const stored = await bed.get(kind.kind, 'least');
    const { spec } = parseResource(kind, { ...stored, spec: MINIMAL[kind.kind] });
    expect(parseResource(kind, stored).spec, kind.kind).toEqual(spec);
    // Those inside list items are left to the operator.
    expect(Object.keys(stored.spec).sort(), kind.kind).toEqual(Object.keys(spec as object).sort());
    expect(stored.status, kind.kind).toEqual({ observedGeneration: -1 });
    const { columnDefinitions } = await bed.site.admin.api.request<any>({
      path: collectionPath(kind, bed.namespace),
      accept: 'application/json;as=Table;g=meta.k8s.io;v=v1',
    });
    expect(columnDefinitions.map(({ name }: any) => name)).toEqual([
      'Name',
      ...columnsOf(kind).map(({ name }) => name),
    ]);
  }
  const { kubectl } = bed.site.admin;
  const all = await kubectl(['get', 'belfry', '-n', bed.namespace, '-o', 'name']);
  expect(all.trim().split('\n')).toHaveLength(KINDS.length);
  // A short name that another resource has too would bring that one, or a warning.
  const shortNames = KINDS.flatMap(({ shortNames = [] }) => shortNames);
  const short = await bed.site.admin.run('kubectl', ['get', shortNames.join(), '-n', bed.namespace, '-o', 'name']);
  expect([short.stderr, short.stdout.match(/belfry\.dev\/least/g)?.length]).toEqual(['', shortNames.length]);
});

test.each(KINDS)('each column of $kind leads to a field', (kind) => {
  const root = (crdOf(kind) as any).spec.versions[0].schema.openAPIV3Schema;
  for (const { jsonPath } of kind.columns) {
    const steps = jsonPath
      .replace(/\[.*?\]/g, '')
      .split('.')
      .slice(1);
    expect(
      steps.reduce((node, step) => (node?.items ?? node)?.properties?.[step], root),
      jsonPath,
    ).toBeDefined();
  }
});

test('the API server refuses what the operator would, and names the field', async () => {
  const { site, namespace } = await clusterTestbed();
  for (const [name, change, message] of BROKEN) {
    const broken: any = object(name, 'broken', { ...MINIMAL[name], ...change }, { namespace });
    await expect(site.admin.put(broken), JSON.stringify(change)).rejects.toThrow(message);
    expect(() =>
      parseResource(
        KINDS.find(({ kind }) => kind === name)!,
        broken,
      ),
    ).toThrow(message);
  }
});

test('kubectl apply refuses a guild id without quotes', async () => {
  const { site, namespace } = await clusterTestbed();
  const manifest = JSON.stringify(object('AutocreateRule', 'a', rule, { namespace })).replace(/"(\d{18})"/, '$1');
  await expect(site.admin.kubectl(['apply', '-f', '-'], manifest)).rejects.toThrow(
    /spec\.guild.*must be of type string/,
  );
});
