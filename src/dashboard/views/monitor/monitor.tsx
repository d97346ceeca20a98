import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useApi, type Monitor } from '../../api.ts';
import { linkTo } from '../../location.ts';
import { Card, Facts, Loaded, Notice, PageHead } from '../../parts/layout.tsx';
import { Conditions, HealthBadge, Json, When } from '../../parts/marks.tsx';
import { KIND_NAMES, readable } from '../../words.ts';
import { Certificates, Frameworks, scanOf, type BodyProps } from './certificates.tsx';
import { Issuances, Records, Registration } from './domains.tsx';
import { History } from './history.tsx';

const BODIES: Readonly<Record<string, (props: BodyProps) => VNode>> = {
  CertMonitor: Certificates,
  RdapMonitor: Registration,
  DnsMonitor: Records,
  CtMonitor: Issuances,
};

function Settings({ spec }: { spec: Monitor['spec'] }): VNode {
  const text = (value: unknown): string =>
    [value]
      .flat()
      .filter((each) => typeof each === 'string')
      .join(', ');
  const { interval, areas, notes } = spec;
  return (
    <Card title="Settings">
      <div class="body stack tight">
        <Facts
          of={[
            ['Interval', text(interval)],
            ['Areas', text(areas)],
            ['Notes', text(notes)],
          ]}
        />
        <Json title="The whole spec" of={spec} />
      </div>
    </Card>
  );
}

function Page({ monitor, path }: { monitor: Monitor; path: string }): VNode {
  const { kind, namespace, name, subject, health, message, looked_at } = monitor;
  const [chosen, choose] = useState<string>();
  const scan = scanOf(monitor, chosen);
  const Body = BODIES[kind];
  return (
    <>
      <PageHead
        above={<a href={linkTo('monitors', { kind })}>Monitors / {KIND_NAMES[kind]}</a>}
        title={subject ?? name}
        aside={<HealthBadge of={monitor} />}
      >
        {kind} {namespace}/{name} ·{' '}
        {looked_at ? (
          <>
            last looked <When time={looked_at} />
          </>
        ) : (
          'has not looked yet'
        )}
      </PageHead>
      {health !== 'healthy' && (
        <Notice tone={health === 'failing' ? 'bad' : health === 'warning' ? 'warn' : 'info'}>
          {readable(message)}
        </Notice>
      )}
      <div class="columns">
        <div class="stack">
          {Body && looked_at && <Body monitor={monitor} scan={scan} choose={choose} />}
          <History path={path} />
        </div>
        <div class="stack">
          {scan && <Frameworks scan={scan} />}
          <Conditions of={monitor.conditions} />
          <Settings spec={monitor.spec} />
        </div>
      </div>
    </>
  );
}

export function MonitorView({ path }: { path: string }): VNode {
  const answer = useApi<Monitor>(`monitors/${path}`);
  return <Loaded answer={answer}>{(monitor) => <Page monitor={monitor} path={path} />}</Loaded>;
}
