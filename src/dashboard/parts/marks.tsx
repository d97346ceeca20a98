// Small signs of state. Each has words as well as a colour.
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Condition, Event, Health, Summary } from '../api.ts';
import { linkToObject } from '../location.ts';
import { fromNow, momentOf, readable, spaced } from '../words.ts';
import { Icon, KindIcon } from './icon.tsx';
import { Card, Facts } from './layout.tsx';

export type Tone = 'bad' | 'warn' | 'good' | 'info' | 'odd' | 'quiet';

export const HEALTH_TONES: Readonly<Record<Health, Tone>> = {
  failing: 'bad',
  warning: 'warn',
  pending: 'info',
  healthy: 'good',
  suspended: 'quiet',
};

export function Badge({ tone, children }: { tone: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function HealthBadge({ of: { health, reason } }: { of: Summary }): VNode {
  return <Badge tone={HEALTH_TONES[health]}>{health === 'healthy' ? 'Healthy' : spaced(reason)}</Badge>;
}

export function Verdict({ of }: { of: boolean | undefined }): VNode {
  const [tone, icon, words] =
    of === undefined
      ? (['quiet', 'dash', 'Unknown'] as const)
      : of
        ? (['good', 'check', 'Yes'] as const)
        : (['bad', 'cross', 'No'] as const);
  return (
    <span class={`verdict ${tone}`} role="img" aria-label={words}>
      <Icon name={icon} />
    </span>
  );
}

export function When({ time }: { time: string }): VNode {
  return (
    <time dateTime={time} title={momentOf(time)}>
      {fromNow(time)}
    </time>
  );
}

export function Chips({ of, flagged = [] }: { of: readonly string[]; flagged?: readonly string[] }): VNode {
  return (
    <ul class="chips">
      {of.map((value) => (
        <li class={flagged.includes(value) ? 'bad' : undefined}>
          {value}
          {flagged.includes(value) && <b> weak</b>}
        </li>
      ))}
    </ul>
  );
}

export function ObjectRow({ of }: { of: Summary }): VNode {
  const href = linkToObject(of);
  const [host, port] = (of.subject ?? of.name).split(/(?<=^[^:]*|\])(?=:\d+$)/);
  const title = (
    <>
      {host}
      <span class="port">{port}</span>
    </>
  );
  return (
    <li class="row">
      <KindIcon kind={of.kind} tone={HEALTH_TONES[of.health]} />
      <div class="row-main">
        <p>
          {href ? <a href={href}>{title}</a> : <strong>{title}</strong>}
          <small>
            {of.kind} · {of.namespace}/{of.name}
          </small>
        </p>
        <p class="muted">{readable(of.message)}</p>
      </div>
      <div class="row-end">
        <HealthBadge of={of} />
        {of.expires_at && (
          <small>
            {Date.parse(of.expires_at) < Date.now() ? 'expired' : 'expires'} <When time={of.expires_at} />
          </small>
        )}
      </div>
    </li>
  );
}

export function Conditions({ of }: { of: Condition[] }): VNode {
  return (
    <Card title="Conditions">
      <ul class="checks">
        {of.length === 0 && <li class="muted">The operator has not run it yet.</li>}
        {of
          .filter(({ type }) => type !== 'Stalled' && type !== 'Reconciling')
          .map(({ type, status, message, since }) => (
            <li>
              <Verdict of={status === 'Unknown' ? undefined : status === 'True'} />
              <div>
                <strong>{spaced(type)}</strong>{' '}
                <small>
                  changed <When time={since} />
                </small>
                {(type !== 'Ready' || of.filter((other) => other.message === message).length === 1) && (
                  <p class="muted">{readable(message)}</p>
                )}
              </div>
            </li>
          ))}
      </ul>
    </Card>
  );
}

/** Builds what is inside only once it is opened. */
export function Fold(props: {
  head: ComponentChildren;
  class?: string;
  open?: boolean;
  children: () => ComponentChildren;
}): VNode {
  const [isOpen, setOpen] = useState(props.open ?? false);
  return (
    <details class={props.class} open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <Icon name="chevron" />
        {props.head}
      </summary>
      {isOpen && props.children()}
    </details>
  );
}

export function Json({ title, of }: { title: string; of: unknown }): VNode {
  return (
    <Fold class="json" head={title}>
      {() => <pre tabIndex={0}>{JSON.stringify(of, null, 2)}</pre>}
    </Fold>
  );
}

export function EventDetail({ of }: { of: Event }): VNode {
  return (
    <div class="stack tight">
      {of.summary && <p class="lines">{of.summary}</p>}
      <Facts of={of.facts.map(({ name, value }) => [name, value])} />
      <Json title="All its variables" of={of.data} />
    </div>
  );
}
