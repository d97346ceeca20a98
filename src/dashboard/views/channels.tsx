import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useApi, type AutocreateRule, type AutocreateRulePage, type Sync } from '../api.ts';
import { linkTo, refine, type Place } from '../location.ts';
import { Pager, Segments, Toggle } from '../parts/controls.tsx';
import { Card, Empty, Facts, Loaded, Notice, PageHead } from '../parts/layout.tsx';
import { Conditions, HealthBadge, ObjectRow } from '../parts/marks.tsx';
import { Tree } from './tree.tsx';

const MAX_REMARKS_SHOWN = 10;

export function AutocreateRules({ query: { namespace, page } }: { query: Place['query'] }): VNode {
  const answer = useApi<AutocreateRulePage>('autocreate/rules', { namespace, page });
  return (
    <>
      <PageHead above={namespace ?? 'All namespaces'} title="Channels">
        Each AutocreateRule builds a ChannelTemplate in a Discord server, once for every item, and keeps it so.
      </PageHead>
      <Card title="AutocreateRules">
        <Loaded answer={answer}>
          {(found) => (
            <>
              {found.total === 0 && (
                <Empty icon="channels" title="No AutocreateRule yet">
                  <a href={linkTo('workbench', { tool: 'channels' })}>Draft its ChannelTemplate in the workbench</a>
                </Empty>
              )}
              <ul class="rows">
                {found.rules.map((rule) => (
                  <ObjectRow of={rule} />
                ))}
              </ul>
              <Pager of={found} onChange={(next) => refine({ page: next })} />
            </>
          )}
        </Loaded>
      </Card>
    </>
  );
}

function Outcome({ of }: { of: Sync }): VNode {
  const some = (all: string[]): string[] =>
    all.length > MAX_REMARKS_SHOWN
      ? [...all.slice(0, MAX_REMARKS_SHOWN), `and ${all.length - MAX_REMARKS_SHOWN} more`]
      : all;
  return (
    <>
      {of.note && <Notice tone="warn">{of.note}</Notice>}
      {of.errors.length > 0 && <Notice tone="bad">{some(of.errors).join('\n')}</Notice>}
      {of.skipped.length > 0 && <Notice tone="warn">{`Skipped:\n${some(of.skipped).join('\n')}`}</Notice>}
      <Tree of={of} />
    </>
  );
}

/** Not refreshed by itself, since every plan reads Discord. */
function Plan({ path }: { path: string }): VNode {
  const [removals, setRemovals] = useState(false);
  const answer = useApi<Sync>(`autocreate/rules/${path}/plan`, { removals }, false);
  return (
    <div aria-busy={answer.isBehind}>
      <div class="strip">
        <span class="grow muted">A plan only reads Discord, and changes nothing.</span>
        <Toggle label="With removals" value={removals} onChange={setRemovals} />
        <button onClick={answer.retry}>Plan again</button>
      </div>
      <Loaded answer={answer}>{(plan) => <Outcome of={plan} />}</Loaded>
    </div>
  );
}

function Page({ rule, path }: { rule: AutocreateRule; path: string }): VNode {
  const [shown, show] = useState('last');
  const last = rule.last_sync ? (
    <Outcome of={rule.last_sync} />
  ) : (
    <Empty icon="channels" title="It has not synced yet">
      <p>{rule.message}</p>
    </Empty>
  );
  const options = { last: 'Last sync', plan: 'What a sync would do' };
  return (
    <>
      <PageHead above={<a href={linkTo('channels')}>Channels</a>} title={rule.name} aside={<HealthBadge of={rule} />}>
        AutocreateRule {rule.namespace}/{rule.name}
      </PageHead>
      <div class="columns">
        <Card title="Discord server" aside={<Segments label="Show" options={options} value={shown} onChange={show} />}>
          {shown === 'plan' ? <Plan path={path} /> : last}
        </Card>
        <div class="stack">
          <Conditions of={rule.conditions} />
          <Card title="Settings">
            <div class="body stack tight">
              <Facts
                of={[
                  ['Server', rule.guild && <code>{rule.guild}</code>],
                  ['Template', rule.template],
                ]}
              />
              <p class="muted">To sync it now:</p>
              <pre>{`belfry sync ${rule.name} -n ${rule.namespace}`}</pre>
            </div>
          </Card>
        </div>
      </div>
    </>
  );
}

export function AutocreateRuleView({ path }: { path: string }): VNode {
  const answer = useApi<AutocreateRule>(`autocreate/rules/${path}`);
  return <Loaded answer={answer}>{(rule) => <Page rule={rule} path={path} />}</Loaded>;
}
