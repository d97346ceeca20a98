// Writes every generated file from its source. With --check it writes nothing and fails if any is out of date.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { stringify } from 'yaml';
import { KINDS } from '../src/api/kinds.ts';
import { crdOf } from '../src/api/schema/crd.ts';

const files = new Map<string, string>();
for (const kind of KINDS) {
  const text = stringify(crdOf(kind), { version: '1.1', lineWidth: 0, aliasDuplicateObjects: false });
  files.set(`crds/${kind.plural}.yaml`, `# Generated from src/api by \`make generate\`.\n${text}`);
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
