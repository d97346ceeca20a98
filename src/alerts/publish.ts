// The way in: every event passes through here, on whichever replica took it.
import type { BelfryEvent } from '../api/event.ts';
import type { NewDelivery } from '../store/alerts/deliveries.ts';
import { transact } from '../store/alerts/sql.ts';
import { tryEvents, type Tried } from './match.ts';
import { raise, templateKeyOf, type Raised } from './raise.ts';
import type { AlertServices } from './services.ts';

/** A large batch is committed in parts, so that it does not hold up other writers. */
const MAX_EVENTS_PER_TRANSACTION = 512;

/** To be called once they are committed. */
export function announce({ activity, outboxBell }: AlertServices, deliveries: readonly NewDelivery[]): void {
  for (const { recipient } of deliveries) activity.queueChanged(recipient);
  if (deliveries.length > 0) outboxBell.ring();
}

function account(services: AlertServices, { matches, outcomes, deliveries, changed }: Raised): void {
  const { activity, clock } = services;
  const now = clock.now();
  for (const rule of matches) activity.matched(rule);
  for (const { rule, outcome } of outcomes) activity.decided(rule, outcome, now);
  for (const rule of changed) activity.phaseChanged(rule);
  announce(services, deliveries);
}

async function commit(services: AlertServices, tried: readonly Tried[], isReplay: boolean): Promise<void> {
  const { router, audiences, store } = services;
  const rules = [...new Set(tried.flatMap(({ matched }) => matched))];
  // A channel that was made a moment ago, perhaps by another replica, must not miss the event.
  if (rules.some((rule) => router.get(templateKeyOf(rule))?.spec.destinations.some(({ autocreate }) => autocreate)))
    await audiences.refresh();
  for (let start = 0; start < tried.length;) {
    const part = tried.slice(start, start + MAX_EVENTS_PER_TRANSACTION);
    const raised = await transact(store, (transaction) => raise(services, transaction, part, isReplay));
    account(services, raised);
    start += raised.handled;
  }
}

/** Resolves once all that the events give rise to is committed. After a failure, the same events may be sent again. */
export async function publish(services: AlertServices, events: readonly BelfryEvent[]): Promise<void> {
  const { activity } = services;
  const { tried, errors } = await tryEvents(services, events);
  await commit(services, tried, false);
  activity.received(events);
  for (const [rule, { last, count }] of errors) activity.failedToEvaluate(rule, last, count);
}

/** Offers states that were published before. Only a rule or a lane that is new to them hears anything. */
export async function replay(services: AlertServices, states: readonly BelfryEvent[]): Promise<void> {
  const { tried, errors } = await tryEvents(services, states);
  await commit(services, tried, true);
  for (const [rule, { last }] of errors) services.activity.failedToEvaluate(rule, last, 0);
}
