import { render, type VNode } from 'preact';
import { useEffect, useErrorBoundary, useState } from 'preact/hooks';
import { SIGN_IN_EVENT, useApi, type ApiError, type Session } from './api.ts';
import { linkTo, usePlace, type Place } from './location.ts';
import { Empty, Notice } from './parts/layout.tsx';
import { applyTheme, Shell } from './shell.tsx';
import { Alerts } from './views/alerts.tsx';
import { AutocreateRules, AutocreateRuleView } from './views/channels.tsx';
import { MonitorView } from './views/monitor/monitor.tsx';
import { Monitors } from './views/monitors.tsx';
import { OverviewView } from './views/overview/overview.tsx';
import { SignIn } from './views/sign-in.tsx';
import { Workbench } from './views/workbench/workbench.tsx';

function View({ place }: { place: Place }): VNode {
  const [fault] = useErrorBoundary() as [unknown, unknown];
  const [section, ...rest] = place.path;
  const { query } = place;
  if (fault) return <Notice tone="bad">This page cannot be shown. Reload it, and report the fault if it stays.</Notice>;
  switch (section) {
    case undefined:
      return <OverviewView namespace={query.namespace} />;
    case 'monitors':
      return rest.length > 0 ? <MonitorView path={rest.join('/')} /> : <Monitors query={query} />;
    case 'channels':
      return rest.length > 0 ? <AutocreateRuleView path={rest.join('/')} /> : <AutocreateRules query={query} />;
    case 'alerts':
      return <Alerts query={query} />;
    case 'workbench':
      return <Workbench query={query} />;
    default:
      return (
        <Empty icon="search" title="There is no such page">
          <a href={linkTo('')}>Go to the overview</a>
        </Empty>
      );
  }
}

function SignedIn(): VNode {
  const place = usePlace();
  const session = useApi<Session>('session');
  return (
    <Shell place={place} session={session.data}>
      <View key={place.path.join('/')} place={place} />
    </Shell>
  );
}

function App(): VNode {
  const [challenge, setChallenge] = useState<ApiError>();
  useEffect(
    () => addEventListener(SIGN_IN_EVENT, (event) => setChallenge((event as CustomEvent<ApiError>).detail)),
    [],
  );
  return challenge ? <SignIn challenge={challenge} onDone={() => setChallenge(undefined)} /> : <SignedIn />;
}

applyTheme();
render(<App />, document.body);
