import { CtMonitor } from '../../api/kinds/ct-monitor.ts';
import { sleep } from '../../base/clock.ts';
import { ctMonitorController } from '../../controllers/ct-monitor.ts';
import { FilterIndex } from '../../monitors/ct/filter.ts';
import type { Watch } from '../../monitors/ct/logs/follow.ts';
import { Tail } from '../../monitors/ct/logs/tail.ts';
import { loadFilterReader } from '../../monitors/ct/spec.ts';
import { DnsClient } from '../../net/dns.ts';
import { intentChanged } from '../../runtime/changes.ts';
import type { Catalog } from '../../runtime/catalog.ts';
import { readTailHealth } from '../../store/ct-cursors.ts';
import { waitingIssuances } from '../../store/issuances.ts';
import type { MonitoringOperator, Task, Waker } from '../feature.ts';

const NEWS_CHECK_MS = 1000;

/** The filters of the monitors that tail, of every shard, indexed again only after one has changed. */
async function liveFilters(catalog: Catalog): Promise<() => FilterIndex<Watch>> {
  const filterOf = await loadFilterReader();
  let index: FilterIndex<Watch> | undefined;
  catalog.subscribe(CtMonitor, (_key, before, after) => {
    if (intentChanged(before, after)) index = undefined;
  });
  const watches = (): Watch[] =>
    catalog.resources(CtMonitor).flatMap(({ metadata: { namespace, name }, spec }) => {
      const filter = filterOf(spec);
      return spec.source !== 'logs' || spec.suspend || 'path' in filter
        ? []
        : { ...filter, monitor: { namespace, name } };
    });
  return () => (index ??= new FilterIndex(watches()));
}

/** The tail may be in another process, so its news is found in the database. */
function wakeOnNews(operator: MonitoringOperator, monitors: Waker): Task {
  const { catalog, clock, store } = operator;
  return async (signal) => {
    let known: string | undefined;
    let told = new Set<string>();
    while (!signal.aborted) {
      await sleep(clock, NEWS_CHECK_MS, signal);
      if (!operator.isLeading()) continue;
      const { problem } = await readTailHealth(store.db);
      if (problem !== known) for (const { metadata } of catalog.list(CtMonitor)) monitors.wake(metadata);
      known = problem;
      // Once for each change, or a stalled monitor would run every second.
      const waiting = new Map((await waitingIssuances(store.db)).map((row) => [JSON.stringify(row), row]));
      for (const [news, monitor] of waiting) if (!told.has(news)) monitors.wake(monitor);
      told = new Set(waiting.keys());
    }
  };
}

export function installTransparency(operator: MonitoringOperator): void {
  const { settings, guard, clock, catalog } = operator;
  const { certSpotterUrl, ctTail, ctLogListUrl: listUrl, ctTailInterval: intervalMs } = settings;
  const dns = new DnsClient(guard, clock, settings.dnsResolvers);
  const monitors = operator.addController(ctMonitorController({ ...operator, dns, certSpotterUrl, isTailing: ctTail }));
  if (!ctTail) return;

  let tail: Tail | undefined;
  operator.addTask('ct-tail', 'leader', async (signal) => {
    tail ??= new Tail({ ...operator, listUrl, intervalMs, filters: await liveFilters(catalog) });
    await tail.run(signal);
  });
  operator.addTask('ct-news', 'everywhere', wakeOnNews(operator, monitors));
}
