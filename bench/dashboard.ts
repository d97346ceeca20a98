// How long each view takes to show its data in Chromium, with 5,000 monitors and, as the peer, with 50.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { formatTable } from '../src/cli/output.ts';
import { manifest, rule } from '../test/alerts/objects.ts';
import { launchBrowser } from '../test/dashboard/browser.ts';
import { makePki } from '../test/support/certificates.ts';
import { spawnOperator, until } from '../test/support/process.ts';
import { webhookSink } from '../test/support/webhook-sink.ts';
import { startNginx } from '../test/tls/servers.ts';
import { addressOf, medianMs, scratch } from './support.ts';

const SIZES = [50, 5000];
const ADDRESSES = Array.from({ length: 100 }, (_, index) => addressOf(1, index));
const ROUNDS = 5;
/** With what shows once the data is there. */
const VIEWS = [
  ['Overview', '', /\d+ of 100/],
  ['Monitors', 'monitors', /1–50 of|50 monitors/],
  ['Monitors, searched', 'monitors?q=m-49.', /^1 monitor/],
  ['A monitor', 'monitors/CertMonitor/default/m-49', /^Protocols and suites/],
  ['Alerts', 'alerts', /m-\d+\.other\.test/],
  ['Workbench, a rule tried', 'workbench', /would match/],
] as const;

const pki = makePki();
const nginx = await startNginx([pki.issue({ names: ['*.example.test'] })], '', {
  addresses: ['127.0.0.1', ...ADDRESSES],
});
const [sink, browser] = await Promise.all([webhookSink(), launchBrowser()]);

/** One in ten is served a certificate for another name, and raises an alert. */
function objectsFor(count: number) {
  return [
    manifest('AlertTemplate', 'oncall', { destinations: [{ webhook: { url: sink.url } }] }),
    rule('mismatch', { module: 'cert', condition: '!has_error && !hostname_match' }),
    ...Array.from({ length: count }, (_, index) =>
      manifest('CertMonitor', `m-${index}`, {
        commonName: `m-${index}.${index % 10 ? 'example' : 'other'}.test`,
        port: nginx.port,
        targets: [ADDRESSES[index % ADDRESSES.length]],
        rootCA: pki.root.pem,
        deepScan: index === 49,
      }),
    ),
  ];
}

async function timesWith(count: number) {
  const { folder, remove } = scratch();
  const file = join(folder, 'objects.yaml');
  const documents = objectsFor(count).map((object) => stringify({ apiVersion: 'belfry.dev/v1alpha1', ...object }));
  writeFileSync(file, documents.join('---\n'));
  const operator = await spawnOperator(['-f', file, '--state', join(folder, 'state')]);
  try {
    const pending = async () => (await fetch(`${operator.url}/api/monitors?health=pending`)).json() as Promise<any>;
    await until('the alerts', () => sink.requests.length >= count / 10, 180_000);
    await until('every first scan', async () => (await pending()).total === 0, 180_000);
    const { page, visit } = await browser.open(operator.url);
    const times = [];
    for (const [, path, text] of VIEWS) {
      await visit(path);
      const load = () => page.reload().then(() => page.getByText(text).first().waitFor());
      times.push(await medianMs(ROUNDS, load));
    }
    await page.context().close();
    return times;
  } finally {
    await operator.stop('SIGKILL');
    sink.requests.length = 0;
    remove();
  }
}

try {
  const columns: number[][] = [];
  for (const count of SIZES) columns.push(await timesWith(count));
  console.log(
    formatTable([
      ['FROM RELOAD TO DATA', ...SIZES.map((count) => `${count} MONITORS`)],
      ...VIEWS.map(([name], view) => [name, ...columns.map((times) => `${times[view]!.toFixed(0)} ms`)]),
    ]),
  );
} finally {
  await Promise.all([browser.close(), sink.close(), nginx.close()]);
}
