// Installs the committed tree in each way that users do, outside the checkout, and has each copy do the main job.
// It downloads packages, so it is not part of `make test`.
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startWorld } from '../demo/world.ts';
import { execute, ROOT, spawnOperator, until, type ProcessOptions } from '../support/process.ts';
import { directorySite } from '../support/site.ts';

const scratch = mkdtempSync(join(tmpdir(), 'belfry-install-'));
const checkout = join(scratch, 'checkout');

async function shell(line: string, options: ProcessOptions = {}) {
  const { code, stdout, stderr } = await execute('sh', ['-c', line], { cwd: scratch, ...options });
  assert.equal(code, 0, `${line}\n${stdout}${stderr}`);
  return stdout.trim();
}

async function doesTheJob(name: string, program: string[], env: Record<string, string> = {}) {
  const folder = mkdtempSync(join(scratch, 'run-'));
  const world = await startWorld();
  await directorySite(join(folder, 'manifests'), '').apply(world.objects);
  const operator = await spawnOperator(['-f', 'manifests', ...world.runArguments], { program, cwd: folder, env });
  try {
    await until('the alert', () => world.alertsIn('payments-alerts')[0]);
    assert.match(await (await fetch(operator.url)).text(), /<title>.*Belfry/);
    assert.equal(await operator.stop(), 0);
    for (const line of operator.log().split('\n')) assert.equal(JSON.parse(line).level, 'info', line);
    console.log(`ok  ${name}`);
  } finally {
    await Promise.all([operator.stop('SIGKILL'), world.close()]);
  }
}

/** Follows the Dockerfile with a folder for each stage, since that needs no container engine. */
async function buildImage(env: Record<string, string>) {
  const image = { root: '', workdir: '/', entrypoint: [] as string[], env: {} as Record<string, string> };
  const stages = new Map<string, string>();
  for (const line of readFileSync(join(checkout, 'Dockerfile'), 'utf8').split('\n')) {
    const [instruction, ...words] = line.split(' ');
    const inImage = (path: string) => join(image.root, resolve(image.workdir, path));
    if (instruction === 'FROM') stages.set(words[2] ?? '', (image.root = mkdtempSync(join(scratch, 'stage-'))));
    if (instruction === 'WORKDIR') mkdirSync(inImage((image.workdir = words[0]!)), { recursive: true });
    if (instruction === 'RUN') await shell(words.join(' '), { cwd: inImage('.'), env });
    if (instruction === 'ENV') image.env = Object.fromEntries(words.map((word) => word.split('=')));
    if (instruction === 'ENTRYPOINT') image.entrypoint = JSON.parse(words.join(' '));
    if (instruction !== 'COPY') continue;
    const from = stages.get(line.match(/--from=(\S+)/)?.[1] ?? 'none') ?? checkout;
    const paths = words.filter((word) => !word.startsWith('--'));
    const target = inImage(paths.pop()!);
    for (const source of paths.map((path) => join(from, path))) {
      cpSync(source, statSync(source).isDirectory() ? target : join(target, basename(source)), {
        recursive: true,
        verbatimSymlinks: true,
      });
    }
  }
  return image;
}

try {
  await shell(`git clone --quiet '${ROOT}' checkout`);

  await shell('npm install --no-audit --prefix from-git ' + `git+${pathToFileURL(checkout)}`);
  await doesTheJob('installed from a Git URL', [join(scratch, 'from-git/node_modules/.bin/belfry')]);

  await shell('npm ci --ignore-scripts --no-audit && npm pack --pack-destination ..', { cwd: checkout });
  await shell('npm install --no-audit --global --prefix from-tarball ./belfry-*.tgz');
  await doesTheJob('installed from npm pack', [join(scratch, 'from-tarball/bin/belfry')]);

  const nodePackage = `node-${process.platform}-${process.arch}`;
  await shell(`npm install --no-audit --prefix node24 ${nodePackage}@24`);
  const env = { PATH: join(scratch, 'node24/node_modules', nodePackage, 'bin') + delimiter + process.env.PATH };
  const version = await shell('node --version', { env });
  assert.match(version, /^v24\./);
  const image = await buildImage(env);
  const state = join(image.root, image.env.BELFRY_STATE!);
  const PATH = join(image.root, 'usr/local/bin') + delimiter + env.PATH;
  await doesTheJob(`the Dockerfile's steps and entry point on Node ${version}`, image.entrypoint, {
    ...image.env,
    PATH,
    BELFRY_STATE: state,
  });
  assert.ok(existsSync(join(state, 'belfry.db')));
  await shell('node_modules/.bin/vitest run --project quick --project full test/store', { cwd: checkout, env });
  console.log(`ok  the store suite on Node ${version}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
