import type { ObjectKey } from '../../api/resource.ts';
import { requeueFailed } from '../../store/alerts/deliveries.ts';
import { makeDue } from '../../store/alerts/queues.ts';
import { transact } from '../../store/alerts/sql.ts';
import type { AlertServices } from '../services.ts';

const PAGE = 1000;

/** Ends the backoff of a template's queues, and has its batches look at their interval and size again. */
export async function retryNow(
  { store, clock, outboxBell }: AlertServices,
  { namespace, name }: ObjectKey,
): Promise<void> {
  await transact(store, async (transaction) => {
    for (const kind of ['batch', 'send'] as const)
      await makeDue(transaction, { kind, namespace, template: name }, clock.now());
  });
  outboxBell.ring();
}

/** Queues a template's failed deliveries again, and returns how many there were. */
export async function resendFailed({ store, clock, outboxBell }: AlertServices, template: ObjectKey): Promise<number> {
  let total = 0;
  for (let after: number | undefined = 0; after !== undefined;) {
    const page: { now: number; after: number; limit: number } = { now: clock.now(), after, limit: PAGE };
    const ids = await transact(store, (transaction) => requeueFailed(transaction, template, page));
    total += ids.length;
    after = ids.at(PAGE - 1);
  }
  outboxBell.ring();
  return total;
}
