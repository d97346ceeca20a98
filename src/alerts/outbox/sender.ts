import { backoffMs, withDeadline } from '../../base/async.ts';
import { sleep } from '../../base/clock.ts';
import { messageOf, PermanentError, TransientError } from '../../base/errors.ts';
import { MAX_PACK, type Progress, type Route } from '../../destinations/destination.ts';
import { lockDueQueue, lockQueue, saveQueue, updateOwned, type Queue } from '../../store/alerts/queues.ts';
import { transact } from '../../store/alerts/sql.ts';
import type { Transaction } from '../../store/schema.ts';
import { storable, type DeliveryResult } from '../activity.ts';
import { reroute } from '../reroute.ts';
import type { Whereabouts } from '../router.ts';
import type { OutboxServices } from '../services.ts';
import { dispatchesOf } from './dispatches.ts';
import { beginTurn, endTurn, type Counts, type Outcome, type Turn } from './turn.ts';

/** How long a queue stays with a replica that has fallen silent. */
export const LEASE_MS = 15_000;
/** Then a busy queue goes to the back, so that others get its slot. */
const MAX_TENURE_MS = 5000;
const MAX_ATTEMPT_MS = 5 * 60_000;
const LOOK_AGAIN_MS = { gone: 2000, waiting: 30_000 };
/** A token is revoked before its Secret is updated, and what is raised in between must not fail for good. */
const CREDENTIAL_REASONS = ['DiscordUnauthorized', 'CredentialRefused', 'BadCredential'];
const GONE = 'its destination, channel or thread was removed';

type Found = Extract<Whereabouts, { state: 'found' }>;

export function routeTo({ template, outlet, target }: Found, services: OutboxServices): Route {
  const references = services.referencesIn(template.namespace);
  return { destination: outlet.destination, target, messages: template.spec.messages, references };
}

/** Works on one send queue, one message at a time and in order, for as long as this replica holds its lease. */
export class Sender {
  readonly #services: OutboxServices;
  readonly #owner: string;
  readonly #queue: Queue;
  readonly #abort = new AbortController();
  #leaseEnd = 0;

  constructor(services: OutboxServices, owner: string, queue: Queue) {
    this.#services = services;
    this.#owner = owner;
    this.#queue = queue;
  }

  /** Whether it has claimed the queue, so that its lease is worth renewing. */
  get hasLease(): boolean {
    return this.#leaseEnd > 0;
  }

  renewed(leaseEnd: number): void {
    this.#leaseEnd = Math.max(this.#leaseEnd, leaseEnd);
  }

  /** Cuts the attempt short. It is not counted as a failure. */
  abort(): void {
    this.#abort.abort();
  }

  /** After `stop` aborts, the message in hand is still finished. */
  async run(stop: AbortSignal): Promise<void> {
    const { clock } = this.#services;
    const tenureEnd = clock.monotonic() + MAX_TENURE_MS;
    let turn = await this.#step(async (transaction, now, counts) => {
      const queue = await lockDueQueue(transaction, this.#queue.key, now);
      return queue && this.#begin(transaction, queue, { now, counts });
    });
    while (turn) {
      this.renewed(turn.queue.due_at ?? 0);
      const place = await this.#locate(turn.queue);
      if (place.state !== 'found') return this.#divert(turn.queue, place, stop);
      const outcome = await this.#attempt(turn, place);
      if (!outcome) return this.#release(clock.now());
      turn = await this.#record(outcome, !stop.aborted && clock.monotonic() < tenureEnd);
    }
  }

  #begin(transaction: Transaction, queue: Queue, step: { now: number; counts: Counts }): Promise<Turn | undefined> {
    const { router, courier } = this.#services;
    const place = router.locate(queue);
    const maxPack = place.state === 'found' && !courier.canPack(routeTo(place, this.#services)) ? 1 : MAX_PACK;
    return beginTurn(transaction, { ...queue, owner: this.#owner, due_at: step.now + LEASE_MS }, { ...step, maxPack });
  }

  async #step<T>(work: (transaction: Transaction, now: number, counts: Counts) => Promise<T>): Promise<T> {
    const { store, clock, activity } = this.#services;
    const counts: Counts = {};
    // The next message need not wait for the disk. At worst, a power cut repeats the last few under their own keys.
    const result = await transact(store, (transaction) => work(transaction, clock.now(), counts), { lazy: true });
    for (const [name, count] of Object.entries(counts)) activity.delivered(this.#queue, name as DeliveryResult, count);
    return result;
  }

  async #locate(queue: Queue): Promise<Whereabouts> {
    const { router, audiences } = this.#services;
    const place = router.locate(queue);
    if (place.state === 'found') return place;
    await audiences.refresh();
    return router.locate(queue);
  }

  async #divert(queue: Queue, place: Exclude<Whereabouts, Found>, stop: AbortSignal): Promise<void> {
    const { clock } = this.#services;
    // It must be gone twice: another replica may have queued for a destination that our watch has yet to show.
    if (place.state === 'gone' && queue.error === GONE) await reroute(this.#services, queue, stop);
    await this.#release(clock.now() + LOOK_AGAIN_MS[place.state], place.state === 'gone' ? GONE : place.reason);
  }

  async #release(dueAt: number, error?: string): Promise<void> {
    await this.#update({ owner: null, due_at: dueAt, error });
  }

  async #update(change: Partial<Queue>): Promise<boolean> {
    const claim = { owner: this.#owner, keys: [this.#queue.key] };
    return (
      (await this.#services.store.transaction((transaction) => updateOwned(transaction, claim, change))).length > 0
    );
  }

  /** Undefined if it was cut short, or the queue may have passed to another replica. */
  async #attempt({ queue, head: begun, rows: shareable }: Turn, place: Found): Promise<Outcome | undefined> {
    const { courier, clock, activity, log } = this.#services;
    let [head, rows] = [begun, shareable];
    const onProgress = async (progress: Progress): Promise<void> => {
      head = { ...head, progress };
      if (!(await this.#update({ head: JSON.stringify(head) }))) this.abort();
      this.#abort.signal.throwIfAborted();
    };
    try {
      const route = routeTo(place, this.#services);
      const queued = await dispatchesOf(this.#services, place.template, rows);
      const dispatches =
        head.isPacked || queued.length < 2 ? queued : queued.slice(0, await courier.pack(route, queued));
      rows = rows.slice(0, Math.max(1, dispatches.length));
      head = { ...head, ids: rows.map(({ id }) => id), isPacked: true };
      // A replica that was frozen must find out before it sends.
      if (clock.now() >= this.#leaseEnd) return undefined;
      const receipt = await withDeadline({ clock, timeoutMs: MAX_ATTEMPT_MS, signal: this.#abort.signal }, (signal) =>
        courier.send(route, { dispatches, progress: head.progress, onProgress, signal }),
      );
      for (const { queued_at } of rows) activity.accepted(place.outlet.kind, clock.now() - queued_at);
      for (const warning of receipt.warnings) activity.warned(place.template, warning);
      return { result: 'sent', rows, receipt };
    } catch (cause) {
      if (this.#abort.signal.aborted) return undefined;
      const isPermanent = cause instanceof PermanentError && !CREDENTIAL_REASONS.includes(cause.reason);
      const fields = { err: cause, namespace: queue.namespace, template: queue.template, destination: rows[0]?.label };
      log.warn(fields, isPermanent ? 'delivery failed' : 'delivery failed, will retry');
      const error = storable(messageOf(cause));
      if (isPermanent) return { result: 'failed', rows, error };
      return {
        result: 'retried',
        rows,
        error,
        head,
        retryAfterMs: cause instanceof TransientError ? cause.retryAfterMs : undefined,
      };
    }
  }

  /** Gives the next turn. It outlasts a database outage, or the message would go twice. */
  async #record(outcome: Outcome, goesOn: boolean): Promise<Turn | undefined> {
    const { clock, log, deadlineMs } = this.#services;
    for (let failures = 1; ; failures++) {
      try {
        return await this.#step(async (transaction, now, counts) => {
          const locked = await lockQueue(transaction, this.#queue.key);
          // The head shows whether an earlier try of this very step was committed after all.
          if (locked?.owner !== this.#owner || !isHeadOf(locked, outcome)) return undefined;
          const queue = await endTurn(transaction, locked, outcome, { now, deadlineMs, counts });
          if (queue.owner !== null && goesOn) return this.#begin(transaction, queue, { now, counts });
          await saveQueue(transaction, queue.owner === null ? queue : { ...queue, owner: null, due_at: now });
          return undefined;
        });
      } catch (error) {
        if (this.#abort.signal.aborted) throw error;
        log.error({ err: error }, 'cannot record a delivery, will retry');
        await sleep(clock, backoffMs(failures, 250, 5000), this.#abort.signal);
      }
    }
  }
}

function isHeadOf({ head }: Queue, { rows }: Outcome): boolean {
  return head !== null && (JSON.parse(head) as Turn['head']).ids[0] === rows[0]?.id;
}
