import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { formatProblem } from '../../src/base/errors.ts';
import { Snapshot } from '../../src/cluster/directory/snapshot.ts';
import { validate } from '../../src/controllers/validate.ts';
import { scratchFolder } from '../support/scratch.ts';
import { manifestsOf } from '../support/site.ts';

async function errorsOf(spec: object, commands = ['area add {0}']) {
  const common = { guild: '1', tokenRef: { name: 'discord' }, templateRef: { name: 'team' }, params: ['{{name}}'] };
  const objects = manifestsOf([
    { kind: 'ConfigMap', metadata: { name: 'list' }, data: { broken: '[\n{' } },
    {
      kind: 'ChannelTemplate',
      metadata: { name: 'team' },
      spec: { channels: [{ channelName: '{0}', controlType: 'bot', commands }] },
    },
    {
      kind: 'AutocreateRule',
      metadata: { name: 'teams' },
      spec: { ...common, source: { items: [{ name: 'a' }] }, ...spec },
    },
  ]);
  const file = join(scratchFolder(), 'all.yaml');
  writeFileSync(file, objects.map((object) => stringify(object)).join('---\n'));
  return (await validate(await Snapshot.read([file]), 'belfry')).errors.map(formatProblem);
}

it.each<[object, string[] | undefined, RegExp]>([
  [{ filter: '{{eqq a b}}' }, undefined, /^spec.filter: .*eqq/],
  [
    { source: { items: [{ name: 'Old Town' }, { name: 'Old Port' }] } },
    undefined,
    /^spec.source.items\[1]: .*needs quotes/,
  ],
  [{ source: { namespaces: {} } }, undefined, /^spec.source.namespaces: only a rule in the operator's namespace/],
  [{ source: { configMapRef: { name: 'list', key: 'broken' } } }, undefined, /^spec.source.configMapRef: line 2/],
  [
    { source: { url: 'http://127.0.0.1:9/list' } },
    ['trak everything'],
    /spec.channels\[0].commands\[0]: .*did you mean track/,
  ],
  [{}, ['track everything severity:{0}'], /the severities are/],
])('finds offline what is wrong with %j and %j', async (spec, commands, message) => {
  expect(await errorsOf(spec, commands)).toEqual([expect.stringMatching(message)]);
});

it('leaves the commands of a rule with spec.poracle to PoracleNG', async () => {
  expect(await errorsOf({ poracle: { url: 'http://poracle:3030' } }, ['language de'])).toEqual([]);
});
