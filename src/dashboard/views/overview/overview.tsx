import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useApi, type Health, type Overview } from '../../api.ts';
import { linkTo } from '../../location.ts';
import { Icon, type IconName } from '../../parts/icon.tsx';
import { Card, Empty, Loaded, PageHead } from '../../parts/layout.tsx';
import { HEALTH_TONES, ObjectRow } from '../../parts/marks.tsx';
import { count, KIND_NAMES } from '../../words.ts';
import { NoMonitors } from '../monitors.tsx';
import { Grade } from './grade.tsx';
import { Timeline } from './timeline.tsx';

const ATTENTION_SHOWN = 6;

function sumOf(kinds: Overview['kinds'], ...healths: Health[]): number {
  return kinds.flatMap(({ health }) => healths.map((name) => health[name])).reduce((a, b) => a + b, 0);
}

function Tile({ of: { kind, total, health } }: { of: Overview['kinds'][number] }): VNode {
  const parts = (Object.entries(health) as [Health, number][]).filter(([, amount]) => amount > 0);
  const troubles = parts.filter(([name]) => name !== 'healthy');
  const words = troubles.map(([name, amount]) => `${amount.toLocaleString('en')} ${name}`).join(', ');
  return (
    <a class="tile" href={linkTo('monitors', { kind })}>
      <span class="tile-name">
        <Icon name={kind as IconName} />
        {KIND_NAMES[kind]}
      </span>
      <strong>{total.toLocaleString('en')}</strong>
      <span class="bar">
        {parts.map(([name, amount]) => (
          <i class={HEALTH_TONES[name]} style={{ flexGrow: amount }} />
        ))}
      </span>
      <small>{words || (total > 0 ? 'all healthy' : 'none yet')}</small>
    </a>
  );
}

function Attention({ of, total }: { of: Overview['attention']; total: number }): VNode {
  const [showsAll, setShowsAll] = useState(false);
  const more = of.length > ATTENTION_SHOWN && (
    <button class="link" aria-expanded={showsAll} onClick={() => setShowsAll(!showsAll)}>
      {showsAll ? 'Show fewer' : `Show ${total > of.length ? 'the worst' : 'all'} ${of.length}`}
    </button>
  );
  return (
    <Card title="Needs attention" aside={more}>
      {of.length === 0 ? (
        <Empty icon="check" title="Nothing is failing">
          <p>Whatever expires, changes or stops answering will be listed here, worst first.</p>
        </Empty>
      ) : (
        <ul class="rows">
          {(showsAll ? of : of.slice(0, ATTENTION_SHOWN)).map((summary) => (
            <ObjectRow of={summary} />
          ))}
        </ul>
      )}
    </Card>
  );
}

function Board({ overview, namespace }: { overview: Overview; namespace?: string }): VNode {
  const { kinds, attention, expiries } = overview;
  const monitors = kinds.filter(({ kind }) => kind in KIND_NAMES);
  const watched = monitors.reduce((sum, { total }) => sum + total, 0);
  const troubled = sumOf(kinds, 'failing', 'warning');
  const waiting = sumOf(monitors, 'pending');
  if (watched + troubled === 0)
    return (
      <>
        <PageHead above="Overview" title="Nothing is watched yet" />
        <div class="card">
          <NoMonitors />
        </div>
      </>
    );
  const calm = waiting > 0 ? 'Taking a first look' : 'All is quiet';
  return (
    <>
      <PageHead
        above={`${namespace ?? 'All namespaces'} · ${count(watched, 'monitor')}`}
        title={troubled > 0 ? `${count(troubled, 'thing needs', 'things need')} attention` : calm}
      />
      <div class="tiles">
        {monitors.map((kind) => (
          <Tile of={kind} />
        ))}
      </div>
      <div class="columns even-height">
        <Attention of={attention} total={troubled} />
        <Grade namespace={namespace} />
      </div>
      <Timeline of={expiries} />
    </>
  );
}

export function OverviewView({ namespace }: { namespace?: string }): VNode {
  const answer = useApi<Overview>('overview', { namespace });
  return <Loaded answer={answer}>{(overview) => <Board overview={overview} namespace={namespace} />}</Loaded>;
}
