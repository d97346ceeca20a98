import type { Clock } from '../base/clock.ts';
import type { Logger } from '../base/log.ts';
import type { Courier, ReferenceReader } from '../destinations/destination.ts';
import type { Store } from '../store/schema.ts';
import type { Activity } from './activity.ts';
import type { Bell } from './bell.ts';
import type { Router } from './router.ts';
import type { Rulebook } from './rulebook.ts';
import type { Audiences } from './subscriptions/audiences.ts';
import type { Schedules } from './summaries/schedules.ts';

/** What every stage on the way from an event to a message works with. */
export interface AlertServices {
  store: Store;
  clock: Clock;
  log: Logger;
  rules: Rulebook;
  router: Router;
  audiences: Audiences;
  summaries: Schedules;
  activity: Activity;
  /** Rung when something has been queued, so that this replica need not wait for its next poll. */
  outboxBell: Bell;
}

export interface OutboxServices extends AlertServices {
  courier: Courier;
  referencesIn(namespace: string): ReferenceReader;
  /** How long a delivery is retried before it counts as failed. */
  deadlineMs: number;
}
