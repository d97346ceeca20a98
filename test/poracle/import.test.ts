import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseDocument } from '../../src/autocreate/items/document.ts';
import { parseManifests } from '../../src/cluster/directory/manifest.ts';
import { Snapshot } from '../../src/cluster/directory/snapshot.ts';
import { validate } from '../../src/controllers/validate.ts';
import { importPoracle, type ImportOptions } from '../../src/poracle/import/index.ts';
import { lacksSamples, sample } from '../support/prerequisites.ts';
import { BOT_TOKEN, CONFIG, installation, TEMPLATES } from './installation.ts';

async function imported(paths: string | string[], options?: ImportOptions) {
  const result = await importPoracle([paths].flat(), options);
  const { errors } = await validate(new Snapshot([parseManifests('out', JSON.stringify(result.objects), 'default')]));
  expect(errors).toEqual([]);
  const find = (kind: string, name?: string): any =>
    result.objects.find((object) => object.kind === kind && (name ?? object.metadata.name) === object.metadata.name);
  return { ...result, find, names: result.objects.map(({ kind, metadata }) => `${kind}/${metadata.name}`) };
}

const withPaths = (paths: string) => CONFIG.replace(/paths = .*/, `paths = ${paths}`);

describe('importing from Poracle', () => {
  it('turns an installation into valid manifests that hold none of its secrets', async () => {
    const { names, errors, find, objects, notes } = await imported(installation());
    expect(errors).toEqual([]);
    expect(names).toEqual([
      ...['ChannelTemplate/newarea', 'AutocreateRule/belgium-areas', 'Receiver/scanner', 'AlertRule/scanner'],
      ...['AlertTemplate/scanner', 'SummarySchedule/scanner', 'ConfigMap/geofences', 'ConfigMap/messages'],
    ]);
    expect(find('AutocreateRule').spec).toMatchObject({
      ...{ guild: '123456789012345678', templateRef: { name: 'newarea' }, filter: '{{eq country "BE"}}' },
      ...{ params: ['"{{group}}"', '"{{name}}"'], removeMissing: true, removalSafetyMaxPercent: 35 },
    });
    expect(find('AlertTemplate').spec.messages).toMatchObject({ language: 'nl', timeZone: 'Europe/Brussels' });
    expect(Object.keys(find('ConfigMap', 'messages').data).sort().join()).toBe(
      'dts.json,mon.txt,moods.json,partials.json,tail.txt',
    );
    expect(JSON.stringify([objects, notes])).not.toMatch(/of-poracle/);
  });

  it('merges fence files of both formats, with their properties and the right way round', async () => {
    const { find } = await imported(installation());
    const { items } = parseDocument(find('ConfigMap', 'geofences').data['geofences.geojson']);
    expect(items.map(({ name, variables, polygons }) => [name, variables.country, polygons[0]![0]![0]])).toEqual([
      ['Aalst', 'BE', [4, 50]],
      ['Lille', 'FR', [4, 50]],
      ['Old Town', undefined, [24, 59]],
    ]);
  });

  it.each([[['{{group}} {{name}}']], [['"{{group}}"', '"{{name}}"']]])(
    'adds no quotes to the params %j',
    async (params) => {
      const config = CONFIG.replace(/params = .*/, `params = ${JSON.stringify(params)}`);
      expect((await imported(installation({ 'config.toml': config }))).find('AutocreateRule').spec.params).toEqual(
        params,
      );
    },
  );

  it('leaves the alerts to Poracle when given its address', async () => {
    const { names, find } = await imported(installation(), { poracleUrl: 'http://127.0.0.1:9', namespace: 'pogo' });
    expect(names).toEqual(['ChannelTemplate/newarea', 'AutocreateRule/belgium-areas', 'ConfigMap/geofences']);
    expect(find('AutocreateRule')).toMatchObject({
      metadata: { namespace: 'pogo' },
      spec: { poracle: { url: 'http://127.0.0.1:9', secretRef: { name: 'poracle' }, prefix: '$' } },
    });
  });

  it('refers to Koji by URL, and lets overrides.json win', async () => {
    const overrides = {
      geofence: { paths: ['http://127.0.0.1:9/koji'], koji: { bearer_token: 'koji-token-of-poracle' } },
    };
    const { find, notes } = await imported(installation({ 'overrides.json': overrides }));
    expect(find('AutocreateRule').spec.source).toEqual({
      url: 'http://127.0.0.1:9/koji',
      tokenRef: { name: 'koji', key: 'token' },
    });
    expect(notes).toContain('Create the Secret koji, key token: geofence.koji.bearer_token.');
  });

  it('reads files in UTF-16, with CRLF and in another letter case, as it reads clean ones', async () => {
    const windows = (text: string) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    const templates = TEMPLATES.replace('channelName', 'ChannelName')
      .replace('"bot"', '"Bot"')
      .replace('definition', 'Definition');
    const changed = installation({
      'config.toml': windows(CONFIG.replace('params', 'Params')),
      'channelTemplate.json': windows(templates),
    });
    expect((await imported(changed)).objects).toEqual((await imported(installation())).objects);
  });

  it('names what it left out, what it renamed and which channels it cannot adopt', async () => {
    const { notes } = await imported(
      installation({
        'channelTemplate.json': TEMPLATES.replace('"pinned"', '"pined"'),
        '.cache/autocreate.json': { Belgium_Areas: { fences: { Aalst: {}, Atlantis: {} } } },
      }),
    );
    expect(notes.join('\n')).toMatch(
      /threadPicker.pined .* did you mean pinned\?[^]*is now belgium-areas[^]*nor delete: Atlantis\./,
    );
  });

  it('keeps names apart that Kubernetes would spell alike, and goes on past a bad template', async () => {
    const definition = { channels: [{ channelName: 'a' }] };
    const list = [
      ...['Liège', 'liege', '東京'].map((name) => ({ name, definition })),
      { name: 'bad', definition: { channels: [{}] } },
    ];
    const { names, errors } = await imported(
      join(installation({ 'channelTemplate.json': list }), 'config/channelTemplate.json'),
    );
    expect(names).toEqual(['liege', 'liege-2', 'imported'].map((name) => `ChannelTemplate/${name}`));
    expect(errors).toEqual([expect.stringContaining('template 4: definition.channels[0].channelName: is required')]);
  });

  it.each([
    ['is missing', { 'geofences/old.json': undefined }, 'old.json: no such file'],
    ['is empty, as are the others', { 'geofences/old.json': '', 'geofences/be.geojson': [] }, 'found no fences'],
    ['is damaged', { 'geofences/old.json': '[{' }, 'not valid JSON'],
    [
      'is a URL beside a file',
      { 'config.toml': withPaths('["http://127.0.0.1:9", "geofences/old.json"]') },
      'one source',
    ],
  ])('writes no rule if a part of its fences %s', async (_, changes, message) => {
    const { find, errors } = await imported(installation(changes));
    expect(errors).toEqual([expect.stringContaining(message), 'autocreate.rules[0]: its fences were not imported']);
    expect(find('AutocreateRule')).toBeUndefined();
  });

  it.each([
    ['a TOML error beside it', { 'config.toml': CONFIG.replace('"]\nprefix', '" oops]\nprefix') }, 'line 8'],
    ['a fence URL', { 'config.toml': withPaths(`["http://127.0.0.1:9/?token=${BOT_TOKEN}"]`) }, 'holds a credential'],
    ['an include of the configuration', { 'dts/mon.txt': '@include ../config.toml' }, 'not a message file'],
    [
      'an include from outside',
      { 'dts/mon.txt': '@include ../../notes.txt', '../notes.txt': BOT_TOKEN },
      'not a message file',
    ],
    ['a template that holds it', { 'dts/more/tail.txt': BOT_TOKEN }, 'REDACTED'],
  ])('does not print a token through %s', async (_, changes, message) => {
    const result = await importPoracle([installation(changes)]);
    expect(result.errors[0]).toContain(message);
    expect(JSON.stringify(result)).not.toContain(BOT_TOKEN);
  });

  it('does not take an unknown JSON file for a table and copy it', async () => {
    const root = installation({ 'local.json': { discord: { token: [BOT_TOKEN] } } });
    expect(await importPoracle([join(root, 'config/local.json')])).toMatchObject({
      objects: [],
      errors: [expect.stringContaining('is not a file of')],
    });
  });

  it.skipIf(lacksSamples())("takes every one of Poracle's own sample files", async () => {
    const inside = (folder: string) =>
      readdirSync(sample('poracle', folder)).map((name) => sample('poracle', folder, name));
    const paths = ['channel-templates', 'dts', 'geofences', 'customMaps'].flatMap(inside);
    expect(paths.length).toBeGreaterThanOrEqual(9);
    for (const path of paths) {
      const { objects, errors } = await imported(path);
      expect({ path, errors, isEmpty: objects.length === 0 }).toEqual({ path, errors: [], isEmpty: false });
    }
  });
});
