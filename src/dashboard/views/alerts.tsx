import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { useApi, type AlertPage, type SummaryList } from '../api.ts';
import { linkTo, refine, type Place } from '../location.ts';
import { Select } from '../parts/controls.tsx';
import { Icon } from '../parts/icon.tsx';
import { Card, Empty, Loaded, PageHead, Table } from '../parts/layout.tsx';
import { When } from '../parts/marks.tsx';
import { count, MODULE_NAMES, SEVERITY_NAMES } from '../words.ts';
import { AlertEntry } from './alert.tsx';

const FILTERS = {
  status: [
    'Outcome',
    {
      sent: 'Sent',
      pending: 'Pending or retrying',
      failed: 'Failed',
      dropped: 'Dropped',
      buffered: 'Buffered for a summary',
      batched: 'Waiting for a batch',
      held: 'Held',
      deduplicated: 'With duplicates',
      silenced: 'Silenced',
      unrouted: 'Unrouted',
    },
  ],
  severity: ['Severity', SEVERITY_NAMES],
  module: ['Module', MODULE_NAMES],
  hours: ['Time', { 1: 'Last hour', 24: 'Last day', 168: 'Last week' }],
} as const;

/** Shown only while something waits, and only to those who may see it. */
function Buffers({ namespace }: { namespace?: string }): VNode | null {
  const { data } = useApi<SummaryList>('summaries', { namespace });
  const rows = (data?.schedules ?? []).flatMap((schedule) =>
    schedule.buffers.map(({ destination, buffered }) => [
      `${schedule.namespace}/${schedule.name}`,
      destination,
      count(buffered, 'alert'),
      schedule.next_at ? <When time={schedule.next_at} /> : 'on request',
    ]),
  );
  if (rows.length === 0) return null;
  return (
    <Card title="Waiting for a summary" aside={rows.length > 20 && `the first 20 of ${rows.length} buffers`}>
      <Table columns={['Schedule', 'Destination', 'Holds', 'Goes out']} rows={rows.slice(0, 20)} />
    </Card>
  );
}

export function Alerts({ query }: { query: Place['query'] }): VNode {
  const { namespace, status, severity, module, hours, rule, template, id, before } = query;
  const since = useMemo(
    () => (hours && hours in FILTERS.hours[1] ? new Date(Date.now() - Number(hours) * 3_600_000).toISOString() : ''),
    [hours],
  );
  const filters = { status, severity, module, since, rule, template, id };
  const answer = useApi<AlertPage>('alerts', { namespace, ...filters, before, page_size: 25 });
  const nothing = Object.values(filters).some(Boolean) ? (
    <Empty icon="search" title="No alert matches">
      <a href={linkTo('alerts')}>Clear the filters</a>
    </Empty>
  ) : (
    <Empty icon="alerts" title="No rule has fired">
      <p>An alert appears here when an event meets the condition of an AlertRule.</p>
      <a href={linkTo('workbench')}>Write a rule in the workbench</a>
    </Empty>
  );
  return (
    <>
      <PageHead above={namespace ?? 'All namespaces'} title="Alerts" />
      <div class="toolbar">
        {Object.entries(FILTERS).map(([name, [label, options]]) => (
          <Select<string>
            label={label}
            options={{ '': 'Any', ...options }}
            value={query[name]}
            onChange={(value) => refine({ [name]: value })}
          />
        ))}
        {Object.entries({ rule, template, id }).map(
          ([name, value]) =>
            value && (
              <button aria-label={`Stop filtering by ${name} ${value}`} onClick={() => refine({ [name]: undefined })}>
                {name}: {value} <Icon name="cross" />
              </button>
            ),
        )}
      </div>
      <section class="card" aria-label="History" aria-busy={answer.isBehind}>
        <Loaded answer={answer}>
          {({ alerts, next }) => (
            <>
              {alerts.length === 0 && nothing}
              {alerts.map((alert) => (
                <AlertEntry key={`${alert.id} ${id ?? ''}`} of={alert} open={id !== undefined} />
              ))}
              {(before ?? next) && (
                <nav class="pager" aria-label="Pages">
                  <button disabled={!before} onClick={() => refine({})}>
                    Newest
                  </button>
                  <button
                    disabled={!next}
                    onClick={() => location.assign(linkTo('alerts', { ...query, before: next }))}
                  >
                    Older
                  </button>
                </nav>
              )}
            </>
          )}
        </Loaded>
      </section>
      <Buffers namespace={namespace} />
    </>
  );
}
