import type { VNode } from 'preact';
import { useApi, type MonitorPage } from '../api.ts';
import { linkTo, refine, type Place } from '../location.ts';
import { Copy, Pager, Search, Segments, Select } from '../parts/controls.tsx';
import { Empty, Loaded, PageHead } from '../parts/layout.tsx';
import { ObjectRow } from '../parts/marks.tsx';
import { count, KIND_NAMES } from '../words.ts';

export const MONITORS_PER_PAGE = 50;

const HEALTHS = {
  '': 'Any',
  failing: 'Failing',
  warning: 'Warning',
  pending: 'Pending',
  healthy: 'Healthy',
  suspended: 'Suspended',
};
const ORDERS = { '': 'Worst first', expiry: 'Soonest expiry', name: 'Name' };

const FIRST_MONITOR = `apiVersion: belfry.dev/v1alpha1
kind: CertMonitor
metadata:
  name: www
spec:
  commonName: www.example.com
`;

export function NoMonitors(): VNode {
  return (
    <Empty icon="CertMonitor" title="Start with one certificate">
      <p>Apply this with kubectl, or save it in the folder that Belfry runs on.</p>
      <pre>{FIRST_MONITOR}</pre>
      <Copy text={FIRST_MONITOR} />
      <small>If you expected monitors here, your token may lack the right to list them.</small>
    </Empty>
  );
}

export function Monitors({ query }: { query: Place['query'] }): VNode {
  const { namespace, kind, health, q, sort, page } = query;
  const filters = { namespace, kind, health, q, sort, page, page_size: MONITORS_PER_PAGE };
  const answer = useApi<MonitorPage>('monitors', filters);
  const nothing =
    (kind ?? health ?? q) ? (
      <Empty icon="search" title="No monitor matches">
        <a href={linkTo('monitors')}>Clear the filters</a>
      </Empty>
    ) : (
      <NoMonitors />
    );
  return (
    <>
      <PageHead above={namespace ?? 'All namespaces'} title="Monitors" />
      <div class="toolbar">
        <Search label="Search by name, host or state" value={q} onChange={(value) => refine({ q: value })} />
        <Select label="Health" options={HEALTHS} value={health} onChange={(value) => refine({ health: value })} />
        <Select label="Order" options={ORDERS} value={sort} onChange={(value) => refine({ sort: value })} />
      </div>
      <section class="card" aria-label="Monitors" aria-busy={answer.isBehind}>
        <header>
          <Segments
            label="Kind"
            options={{ '': 'All', ...KIND_NAMES }}
            value={kind}
            onChange={(value) => refine({ kind: value })}
          />
          <span class="aside" role="status">
            {answer.data && count(answer.data.total, 'monitor')}
          </span>
        </header>
        <Loaded answer={answer}>
          {(found) => (
            <>
              {found.total === 0 && nothing}
              <ul class="rows">
                {found.monitors.map((summary) => (
                  <ObjectRow key={`${summary.kind}/${summary.namespace}/${summary.name}`} of={summary} />
                ))}
              </ul>
              <Pager
                of={found}
                onChange={(next) => {
                  refine({ page: next });
                  scrollTo(0, 0);
                }}
              />
            </>
          )}
        </Loaded>
      </section>
    </>
  );
}
