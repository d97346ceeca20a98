import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useApi, type Change, type MonitorHistoryPage } from '../../api.ts';
import { Pager } from '../../parts/controls.tsx';
import { Card, Empty, Facts, Loaded } from '../../parts/layout.tsx';
import { EventDetail, Fold, Json, When } from '../../parts/marks.tsx';
import { count } from '../../words.ts';

const MAX_KEPT_SHOWN = 3;

function Diff({ of: { removed, added, kept } }: { of: Change }): VNode {
  return (
    <div class="diff">
      {removed.map((value) => (
        <del>{value}</del>
      ))}
      {added.map((value) => (
        <ins>{value}</ins>
      ))}
      {(kept.length > MAX_KEPT_SHOWN ? [`${kept.length} unchanged`] : kept).map((value) => (
        <span>{value}</span>
      ))}
    </div>
  );
}

function Entry({ of: { event, changes }, open }: { of: MonitorHistoryPage['entries'][number]; open: boolean }): VNode {
  const head = (
    <>
      <span class="grow">
        {event.title} {event.module === 'cert' && <small>{event.subject}</small>}
      </span>
      {changes.length > 0 && <span class="badge info">{count(changes.length, 'change')}</span>}
      <small>
        <When time={event.time} />
      </small>
    </>
  );
  return (
    <Fold class="entry" head={head} open={open}>
      {() => (
        <div class="body stack tight">
          {changes.length > 0 ? (
            <>
              <Facts of={changes.map((change) => [change.label, <Diff of={change} />])} />
              <Json title="The whole snapshot" of={event.data} />
            </>
          ) : (
            <EventDetail of={event} />
          )}
        </div>
      )}
    </Fold>
  );
}

export function History({ path }: { path: string }): VNode {
  const [page, setPage] = useState(1);
  const answer = useApi<MonitorHistoryPage>(`monitors/${path}/history`, { page, page_size: 10 });
  return (
    <Card title="History" aside="only looks that found something new">
      <Loaded answer={answer}>
        {(history) => (
          <>
            {history.total === 0 && <Empty icon="SummarySchedule" title="Nothing has happened yet" />}
            {history.entries.map((entry) => (
              <Entry
                key={entry.id}
                of={entry}
                open={entry === history.entries.find(({ changes }) => changes.length > 0)}
              />
            ))}
            <Pager of={history} onChange={setPage} />
          </>
        )}
      </Loaded>
    </Card>
  );
}
