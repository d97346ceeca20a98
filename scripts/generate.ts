// Writes every generated file from its source. With --check it writes nothing and fails if any is out of date.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { stringify } from 'yaml';
import { KINDS } from '../src/api/kinds.ts';
import { crdOf } from '../src/api/schema/crd.ts';
import { readChartValues } from './chart-values.ts';
import { anyKindSchema, editorSchema } from './editor-schemas.ts';
import { commandReference, kindReference, valuesReference, variableReference } from './reference.ts';

const json = (value: unknown) => `${JSON.stringify(value, null, 2)}\n`;
// kubectl and Helm read YAML 1.1, in which more plain words than `true` are booleans.
const yaml = (value: unknown) =>
  `# Generated from src/api by \`make generate\`.\n${stringify(value, { version: '1.1', lineWidth: 0, aliasDuplicateObjects: false })}`;

const chart = readChartValues();
const files = new Map<string, string>([
  ['charts/belfry/values.schema.json', json(chart.schema)],
  ['schemas/belfry.json', json(anyKindSchema(KINDS))],
  ['docs/reference/chart.md', valuesReference(chart.values)],
  ['docs/reference/cli.md', commandReference()],
  ['docs/reference/variables.md', variableReference()],
]);
for (const kind of KINDS) {
  files.set(`crds/${kind.plural}.yaml`, yaml(crdOf(kind)));
  files.set(`charts/belfry/files/crds/${kind.plural}.yaml`, yaml(crdOf(kind)));
  files.set(`schemas/${kind.kind.toLowerCase()}.json`, json(editorSchema(kind)));
  files.set(`docs/reference/${kind.kind.toLowerCase()}.md`, kindReference(kind));
}

for (const [path, text] of files) {
  if (existsSync(path) && readFileSync(path, 'utf8') === text) continue;
  if (process.argv.includes('--check')) {
    console.error(`${path} is out of date; run \`make generate\``);
    process.exitCode = 1;
  } else {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}
