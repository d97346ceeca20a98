// Bundles src/dashboard into dist/dashboard. An operator that runs from source calls `bundleDashboard` itself.
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const OUT = join(ROOT, 'dist/dashboard');

export async function bundleDashboard() {
  const licence = await readFile(join(ROOT, 'node_modules/preact/LICENSE'), 'utf8');
  const { outputFiles } = await build({
    absWorkingDir: join(ROOT, 'src/dashboard'),
    entryPoints: ['app.tsx', 'app.css', 'index.html', 'icon.svg'],
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox120', 'safari17.5'],
    footer: { js: `/*! Includes Preact.\n${licence}*/` },
    outdir: OUT,
    write: false,
  });
  return new Map(outputFiles.map(({ path, contents }) => [basename(path), contents]));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  await mkdir(OUT, { recursive: true });
  for (const [name, contents] of await bundleDashboard()) await writeFile(join(OUT, name), contents);
}
