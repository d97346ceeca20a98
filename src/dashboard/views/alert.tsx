// One alert: its event, and the story of what became of it.
import type { VNode } from 'preact';
import type { Alert, Delivery } from '../api.ts';
import { linkTo, linkToObject } from '../location.ts';
import { Badge, EventDetail, Fold, Verdict, When, type Tone } from '../parts/marks.tsx';
import { count, momentOf, readable } from '../words.ts';

const SEVERITY_TONES = { critical: 'bad', high: 'warn', medium: 'info', low: 'quiet' } as const;
const TONES: Readonly<Record<Delivery['status'] | 'retrying', Tone>> = {
  failed: 'bad',
  dropped: 'bad',
  retrying: 'warn',
  held: 'warn',
  pending: 'info',
  batched: 'info',
  buffered: 'info',
  sent: 'good',
};

function stateOf({ status, attempts }: Delivery): keyof typeof TONES {
  return status === 'pending' && attempts.some(({ error }) => error) ? 'retrying' : status;
}

function Outcomes({ of: { outcome, deliveries, duplicates } }: { of: Alert }): VNode {
  const states = deliveries.map(stateOf);
  return (
    <span class="outcomes">
      {duplicates > 0 && <Badge tone="quiet">{count(duplicates, 'duplicate')}</Badge>}
      {outcome !== 'routed' && <Badge tone="odd">{outcome}</Badge>}
      {Object.entries(TONES).map(([state, tone]) => {
        const amount = states.filter((each) => each === state).length;
        return amount > 0 && <Badge tone={tone}>{amount > 1 ? `${amount} ${state}` : state}</Badge>;
      })}
    </span>
  );
}

function DeliveryStep({ of }: { of: Delivery }): VNode {
  const state = stateOf(of);
  return (
    <li class={TONES[state]}>
      <h3>
        {of.destination} <Badge tone={TONES[state]}>{state}</Badge>
      </h3>
      {of.reason && of.reason !== of.attempts.at(-1)?.error && <p class="muted">{of.reason}</p>}
      <ol class="attempts">
        {of.attempts.map(({ time, error, warnings = [] }) => (
          <li>
            <Verdict of={!error} />
            <time dateTime={time} title={momentOf(time)}>
              {new Date(time).toLocaleTimeString()}
            </time>
            <span>{[error ?? 'Accepted', ...warnings].join('. ')}</span>
          </li>
        ))}
      </ol>
    </li>
  );
}

function Story({ of }: { of: Alert }): VNode {
  const { namespace, rule, template, state, outcome, reason, duplicates } = of;
  const verb = { firing: 'matched', resolved: 'no longer matches', report: 'made its report' }[state];
  return (
    <ol class="steps">
      <li>
        <h3>
          <a href={linkTo('alerts', { namespace, rule })}>{rule}</a> {verb}
        </h3>
        <p class="muted">
          {momentOf(of.time)}, for AlertTemplate <a href={linkTo('alerts', { namespace, template })}>{template}</a>
        </p>
      </li>
      {outcome !== 'routed' && (
        <li class="odd">
          <h3>Not sent</h3>
          <p class="muted">{readable(reason ?? '')}</p>
        </li>
      )}
      {of.deliveries.map((delivery) => (
        <DeliveryStep of={delivery} />
      ))}
      {duplicates > 0 && (
        <li>
          <h3>{count(duplicates, 'duplicate')} suppressed</h3>
          <p class="muted">
            The rule matched the same news on the same subject again, last <When time={of.last_seen} />.
            {of.dedup_window && ` The template's dedupWindow of ${of.dedup_window} keeps it from being repeated.`}
          </p>
        </li>
      )}
    </ol>
  );
}

export function AlertEntry({ of, open }: { of: Alert; open: boolean }): VNode {
  const { event, state, severity, namespace, rule, id } = of;
  const head = (
    <>
      <span class={`severity ${state === 'firing' ? SEVERITY_TONES[severity] : 'good'}`}>
        {state === 'firing' ? severity : state}
      </span>
      <span class="grow">
        <strong>{event?.title ?? 'An event that you may not read'}</strong>
        <small class="detail">
          {namespace}/{rule} · <When time={of.time} />
        </small>
      </span>
      <Outcomes of={of} />
    </>
  );
  return (
    <Fold class="entry" head={head} open={open}>
      {() => (
        <div class="halves">
          <div class="body stack tight">
            <h3 class="eyebrow">The event</h3>
            {event ? (
              <>
                <a href={linkToObject(event.source)}>
                  {event.source.kind} {event.source.namespace}/{event.source.name}
                </a>
                <EventDetail of={event} />
              </>
            ) : (
              <p class="muted">Your token may not list the kind of object that it came from, in that namespace.</p>
            )}
            <a href={linkTo('alerts', { namespace, id })}>Link to alert {id}</a>
          </div>
          <div>
            <h3 class="eyebrow">What became of it</h3>
            <Story of={of} />
          </div>
        </div>
      )}
    </Fold>
  );
}
