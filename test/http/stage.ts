// The examples and the showcase under one operator, for the tests of the API and of the dashboard.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startShowcase } from '../demo/showcase.ts';
import { startWorld } from '../demo/world.ts';
import { spawnOperator } from '../support/process.ts';
import { directorySite, manifestsOf } from '../support/site.ts';

export const TOKEN = 'a-token-for-the-tests';

export async function startCast(otherNamespace?: string) {
  const world = await startWorld();
  const showcase = await startShowcase(world, otherNamespace);
  // Without times, its buffer is not emptied in the middle of a test that happens to run in the morning.
  const schedule = manifestsOf({ kind: 'SummarySchedule', metadata: { name: 'mornings' }, spec: {} });
  const all = [...world.objects, ...showcase.objects, ...schedule];
  return {
    world,
    play: showcase.play,
    objects: [...new Map(all.map((object) => [`${object.kind}/${object.metadata.name}`, object])).values()],
    runArguments: [...world.runArguments, ...showcase.runArguments, '--discord-gateway=false'],
    close: () => Promise.all([world.close(), showcase.close()]),
  };
}

export type Stage = Awaited<ReturnType<typeof startStage>>;

/** On a folder, behind `TOKEN`. */
export async function startStage(more: { objects?: object[]; runArguments?: string[] } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'belfry-'));
  const state = join(folder, 'state');
  const [site, cast] = [directorySite(join(folder, 'manifests'), state), await startCast()];
  await site.apply([...cast.objects, ...manifestsOf(more.objects ?? [])]);
  const flags = [`--state=${state}`, `--api-token=${TOKEN}`, ...(more.runArguments ?? [])];
  const operator = await spawnOperator([...site.runArguments, ...cast.runArguments, ...flags]);
  async function close() {
    await operator.stop('SIGKILL');
    await cast.close();
    rmSync(folder, { recursive: true, force: true });
  }
  await cast.play(site, operator.url).catch(async (error) => {
    console.error(operator.log());
    await close();
    throw error;
  });
  return { site, operator, world: cast.world, close };
}
