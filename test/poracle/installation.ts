import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from '../support/scratch.ts';

export const BOT_TOKEN = 'MTIzNDU2Nzg5.bot-token.of-poracle';

export const CONFIG = `
[processor]
api_secret = "the-api-secret-of-poracle"
[general]
locale = "nl"
default_timezone = "Europe/Brussels"
[discord]
token = ["${BOT_TOKEN}"]
prefix = "$"
[geofence]
paths = ["geofences/be.geojson", "geofences/old.json"]
[autocreate]
removal_safety_max_percent = 35
[[autocreate.rules]]
name = "Belgium_Areas"
guild = 123456789012345678
template = "newArea"
filter = "{{eq country \\"BE\\"}}"
params = ["{{group}}", "{{name}}"]
remove_missing = true
`;

export const TEMPLATES = `[{
  "name": "newArea", // the usual one
  "definition": {
    "category": {"categoryName": "{0}", "roles": [{"name": "@everyone", "view": true, "send": null}]},
    "channels": [{
      "channelName": "{1}-master", "controlType": "bot", "commands": ["area add {1}"],
      "threadPicker": {"embedTitle": "{1}", "pinned": true},
      "threads": [{"name": "{1}-Hundo", "buttonLabel": "Hundos", "commands": ["area add {1}", "track everything iv100 summary"]}],
    }],
  },
}]`;

const square = [
  [4, 50],
  [5, 50],
  [5, 51],
  [4, 51],
  [4, 50],
];
const feature = (name: string, country: string) => ({
  type: 'Feature',
  properties: { name, group: 'Flanders', country },
  geometry: { type: 'Polygon', coordinates: [square] },
});

const FILES = {
  'config.toml': CONFIG,
  'channelTemplate.json': TEMPLATES,
  'geofences/be.geojson': { type: 'FeatureCollection', features: [feature('Aalst', 'BE'), feature('Lille', 'FR')] },
  'geofences/old.json': [
    {
      name: 'Old Town',
      path: [
        [59, 24],
        [60, 24],
        [60, 25],
      ],
    },
  ],
  'dts.json': [
    { id: 1, type: 'monster', platform: 'discord', default: true, template: { content: '@include mon.txt' } },
  ],
  'dts/mon.txt': "{{> title}} {{map 'moods' 1}}\n@include more/tail.txt",
  'dts/more/tail.txt': 'The end',
  'dts/unused.txt': 'Nothing includes this',
  'partials.json': { title: '{{name}}' },
  'customMaps/moods.json': { 1: 'glad' },
};

/** Writes a Poracle's folder, with these files of config/ changed, or left out if undefined. */
export function installation(changes: Record<string, unknown> = {}) {
  const root = scratchFolder();
  for (const [name, content] of Object.entries<unknown>({ ...FILES, ...changes })) {
    if (content === undefined) continue;
    const path = join(root, 'config', name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  }
  return root;
}
