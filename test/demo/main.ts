// The main job from end to end. --cluster runs it on a real API server; --stay adds a showcase and its dashboard.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { paint } from '../../src/cli/output.ts';
import { startControlPlane } from '../cluster/control-plane.ts';
import { kubernetesSite } from '../cluster/site.ts';
import { belfry, spawnOperator, until } from '../support/process.ts';
import { directorySite, type Site } from '../support/site.ts';
import { startShowcase } from './showcase.ts';
import { startWorld } from './world.ts';

const { values: mode } = parseArgs({ options: { cluster: { type: 'boolean' }, stay: { type: 'boolean' } } });
const folder = mkdtempSync(join(tmpdir(), 'belfry-demo-'));
const state = join(folder, 'state');
const cleanUps: (() => unknown)[] = [() => rmSync(folder, { recursive: true, force: true })];

const section = (title: string, body: string) =>
  console.log(`\n${paint('bold', title)}\n${body.trimEnd().replace(/^/gm, '  ')}`);

/** Much as Discord would show it. */
function show({ embeds }: any) {
  const lines = embeds.flatMap(({ title, description, fields = [], footer }: any) => [
    title,
    description,
    ...fields.map(({ name, value }: any) => `${name}: ${value}`),
    footer?.text,
  ]);
  return lines
    .filter(Boolean)
    .join('\n')
    .replace(/<t:(\d+):R>/g, (_: string, seconds: string) =>
      new Intl.RelativeTimeFormat('en').format(Math.trunc((Number(seconds) - Date.now() / 1000) / 86_400), 'day'),
    )
    .replace(/<t:(\d+)(:\w)?>/g, (_: string, seconds: string) => new Date(Number(seconds) * 1000).toUTCString())
    .replace(/\\(\W)/g, '$1')
    .replace(/^/gm, '┃ ');
}

async function command(args: string[]) {
  const { code, stdout, stderr } = await belfry(args);
  if (code !== 0) throw new Error(`belfry ${args.join(' ')} failed:\n${stderr}`);
  return stdout;
}

/** Only for a person at a terminal with a desktop. Without an opener, the address is on the screen anyway. */
function openBrowser(url: string) {
  const hasDesktop = process.platform !== 'linux' || process.env.DISPLAY || process.env.WAYLAND_DISPLAY;
  if (!process.stdout.isTTY || !hasDesktop) return;
  const opener = { darwin: 'open', win32: 'explorer' }[process.platform as string] ?? 'xdg-open';
  spawn(opener, [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}

async function openSite(): Promise<{ site: Site; statusTitle: string; status(): Promise<string> }> {
  if (!mode.cluster) {
    const site = directorySite(join(folder, 'manifests'), state);
    return { site, statusTitle: '$ belfry status', status: () => command(['status', ...site.commandArguments]) };
  }
  console.log('Starting etcd, kube-apiserver and the controller manager.');
  const plane = await startControlPlane();
  cleanUps.push(plane.stop);
  const site = await kubernetesSite(folder, plane);
  cleanUps.push(site.close);
  return {
    site,
    statusTitle: '$ kubectl get belfry',
    status: () => plane.admin.kubectl(['get', 'belfry', `--namespace=${site.namespace}`]),
  };
}

async function demonstrate() {
  if (mode.stay && mode.cluster) throw new Error('--stay runs on a folder; leave out --cluster');
  const world = await startWorld();
  cleanUps.push(world.close);
  const showcase = mode.stay ? await startShowcase(world) : undefined;
  cleanUps.push(() => showcase?.close());
  const { site, statusTitle, status } = await openSite();
  console.log(
    `Applying examples/${mode.cluster ? ' with kubectl' : ''}, against a stand-in Discord and two local TLS servers.`,
  );
  await site.apply(world.objects);
  const operator = await spawnOperator([
    ...site.runArguments,
    `--state=${state}`,
    ...world.runArguments,
    ...(showcase?.runArguments ?? []),
  ]);
  cleanUps.push(operator.stop);

  try {
    const alert = await until('the alert', () => world.alertsIn('payments-alerts')[0]);
    await until('the alert to be counted', async () => (await site.get('AlertTemplate', 'oncall')).status.sent > 0);
    section(statusTitle, await status());
    section('The Discord server', world.discord.guild.tree());
    section('The alert, in #payments-alerts', show(alert));
    await command(['summary', 'now', 'mornings', ...site.commandArguments]);
    section(
      'The digest, in payments-digest, after `belfry summary now mornings`',
      show(await until('the digest', () => world.alertsIn('payments-digest')[0])),
    );
  } catch (error) {
    console.error(operator.log());
    throw error;
  }
  if (!showcase) return;
  console.log('\nAdding more servers, domains and events, and making some of them change.');
  await site.apply(showcase.objects);
  await showcase.play(site, operator.url);
  openBrowser(`${operator.url}/`);
  section(
    `The dashboard is at ${operator.url}/`,
    `Edit the manifests in ${join(folder, 'manifests')} to see it follow. Ctrl-C stops everything.`,
  );
  await operator.exited;
}

try {
  await Promise.race([demonstrate(), once(process, 'SIGINT'), once(process, 'SIGTERM')]);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
for (const cleanUp of cleanUps.reverse()) await cleanUp();
process.exit();
