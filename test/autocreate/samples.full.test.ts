import { describe, expect, it } from 'vitest';
import { readTextFile } from '../../src/base/files.ts';
import { parseJsonc } from '../../src/base/jsonc.ts';
import { BIT } from '../standins/discord/index.ts';
import { lacksSamples, sample } from '../support/prerequisites.ts';
import { plain, ruleSite } from './fixture.ts';

describe.skipIf(lacksSamples())("Poracle's own files", () => {
  it.each([
    ['channelTemplate.json', 'newSection', { channels: 6, threads: 0, webhooks: 2, pickers: 0 }],
    ['channelTemplate-threads.json', 'area', { channels: 2, threads: 4, webhooks: 0, pickers: 1 }],
    ['channelTemplate-threads.json', 'stress', { channels: 1, threads: 30, webhooks: 0, pickers: 2 }],
  ])('%s builds %s', async (file, name, expected) => {
    const templates = parseJsonc(await readTextFile(sample('poracle', 'channel-templates', file))) as any[];
    // One of them denies Manage Permissions, which only an administrator may do.
    const { site, guild, sync, expectSettled } = await ruleSite(
      ['Aalst'],
      name === 'newSection' ? { permissions: BIT.administrator } : {},
    );
    site.template(templates.find((template) => template.name === name).definition);
    site.rule({ params: ['{{name}}', '{{group}}'] });
    expect(await sync()).toMatchObject({ errors: [], created: ['Aalst'] });
    const { channels, threads, webhooks } = guild;
    expect({
      channels: channels.length,
      threads: threads.length,
      webhooks: webhooks.length,
      pickers: guild.messages().length,
    }).toEqual(expected);
    await expectSettled();
  });

  it.each([
    ['tallinn.json', 2, 59.4],
    ['augsburg.geojson', 42, 48.4],
    ['bremen.geojson', 88, 53.1],
  ])('%s gives %i channels and fences', async (file, count, latitude) => {
    const { site, sync, expectSettled } = await ruleSite();
    site.put('ConfigMap', 'fences', { data: { [file]: await readTextFile(sample('poracle', 'geofences', file)) } });
    site.template(plain({ channelName: '{1}', controlType: 'bot', commands: ['area add {1}'] }));
    site.rule({ params: ['City', '"{{name}}"'], source: { configMapRef: { name: 'fences', key: file } } });
    expect(await sync()).toMatchObject({ errors: [], skipped: [], counts: { created: count } });
    const { fences, targets } = (await site.targets())!;
    expect(fences).toHaveLength(count);
    expect(targets[0]?.position?.latitude).toBeCloseTo(latitude, 1);
    await site.loseDatabase();
    site.loseStatus();
    await expectSettled();
  });
});
