// The buffers of SummarySchedules: what is in them, and releasing it. Any replica can do both.
import { keyOf, type ObjectKey } from '../../api/resource.ts';
import { listQueues, makeDue, type Queue, type QueueFilter } from '../../store/alerts/queues.ts';
import { transact } from '../../store/alerts/sql.ts';
import { dropStale } from '../outbox/expiry.ts';
import type { AlertServices } from '../services.ts';

export interface ChannelSummary {
  schedule: ObjectKey;
  buffered: number;
  times: string[];
  timeZone: string;
  /** Epoch milliseconds. Unset if the schedule has no times, or is suspended. */
  nextAt?: number;
}

export interface SummaryBuffer {
  schedule: string;
  template: string;
  /** The destination, with the channel or thread if it has several. */
  destination: string;
  buffered: number;
}

export function bufferOf({ namespace, name }: ObjectKey): QueueFilter {
  return { kind: 'buffer', namespace, schedule: name };
}

export function scheduleOf({ namespace, schedule }: Queue): ObjectKey {
  return { namespace, name: schedule };
}

export function sizeOf(queues: readonly Queue[]): number {
  return queues.reduce((total, { size }) => total + size, 0);
}

/** Drops what has expired or waited too long, and returns the queues that are left. */
export async function tidyBuffers(services: AlertServices, filter: QueueFilter): Promise<Queue[]> {
  const { store, summaries } = services;
  for (const queue of await listQueues(store.db, filter)) {
    const summary = summaries.get(scheduleOf(queue));
    await dropStale(services, queue, summary?.maxAgeMs);
  }
  return listQueues(store.db, filter);
}

/** Returns how many alerts are now on their way. */
export async function flushBuffers(services: AlertServices, filter: QueueFilter): Promise<number> {
  await tidyBuffers(services, filter);
  const count = await transact(services.store, (transaction) => makeDue(transaction, filter, services.clock.now()));
  services.outboxBell.ring();
  return count;
}

/** The schedules that a channel's `summary` subscriptions follow, and any other that holds something for it. */
export async function summariesOfChannel(services: AlertServices, channelId: string): Promise<ChannelSummary[]> {
  const { router, audiences, summaries, clock } = services;
  await audiences.refresh();
  const queues = await tidyBuffers(services, { kind: 'buffer', target: channelId });
  const subscribed = router.list().flatMap((template) =>
    template.spec.destinations.flatMap((destination) => {
      const name = destination.autocreate?.summaryRef?.name;
      const isServed = name !== undefined && router.audienceOf(template, destination)?.wantsSummaries(channelId);
      return isServed ? { namespace: template.namespace, name } : [];
    }),
  );
  const holding = queues.map(scheduleOf);
  return [...new Map([...subscribed, ...holding].map((schedule) => [keyOf(schedule), schedule]))].map(
    ([, schedule]) => {
      const summary = summaries.get(schedule);
      return {
        schedule,
        buffered: sizeOf(
          queues.filter((queue) => queue.namespace === schedule.namespace && queue.schedule === schedule.name),
        ),
        times: summary?.spec.times ?? [],
        timeZone: summary?.spec.timeZone ?? 'UTC',
        nextAt: summary?.spec.suspend ? undefined : summary?.nextAfter(clock.now()),
      };
    },
  );
}

export async function listBuffers({ store, router }: AlertServices, namespace: string): Promise<SummaryBuffer[]> {
  return (await listQueues(store.db, { kind: 'buffer', namespace })).map((queue) => {
    const place = router.locate(queue);
    const label = place.state === 'found' ? place.outlet.label : queue.destination;
    const destination = place.state === 'found' && place.target ? `${label} #${place.target.name}` : label;
    return { schedule: queue.schedule, template: queue.template, destination, buffered: queue.size };
  });
}
