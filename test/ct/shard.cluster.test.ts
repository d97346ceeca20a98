import { expect, it, onTestFinished } from 'vitest';
import { SHARD_LABEL } from '../../src/api/resource.ts';
import { issue } from '../standins/ct/certificates.ts';
import { startLog, startLogList } from '../standins/ct/logs.ts';
import { lacksPostgres, startPostgres } from '../support/postgres.ts';
import { belfry } from '../support/process.ts';
import { clusterTestbed } from '../support/testbed.ts';

it.skipIf(lacksPostgres())("hands the leader's matches to a monitor in a shard, through PostgreSQL", async () => {
  const [postgres, log] = [await startPostgres(), await startLog('tiled')];
  const list = await startLogList([log]);
  onTestFinished(async () => void (await Promise.all([postgres, log, list].map((server) => server.close()))));
  const bed = await clusterTestbed();
  await bed.apply({
    kind: 'CtMonitor',
    metadata: { name: 'shop', labels: { [SHARD_LABEL]: 'east' } },
    spec: { domain: 'shop.test', source: 'logs', caa: { check: false } },
  });
  const database = ['--database-url', await postgres.createDatabase()];
  const flags = [...database, '--ct-tail', '--ct-log-list-url', list.listUrl, '--ct-tail-interval', '200ms'];
  const [main, shard] = await Promise.all([bed.start(flags), bed.start([...flags, '--shard', 'east'])]);
  await expect.poll(main.metrics).toContain('belfry_ct_log_lag_entries{');

  const issued = log.add(issue(['www.shop.test']));
  log.add(issued, 'certificate');
  await expect
    .poll(async () => (await bed.get('CtMonitor', 'shop')).status)
    .toMatchObject({ issuances: 1, recent: [{ serial: issued.serial }] });
  expect(await shard.metrics()).not.toContain('belfry_ct_log_');
  const [report] = JSON.parse((await belfry(['report', ...database, '-o', 'json'])).stdout);
  expect(report.categories[1]).toMatchObject({ name: 'CT', monitors: 1, score: 100 });
});
