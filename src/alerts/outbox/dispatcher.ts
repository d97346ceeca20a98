import { randomUUID } from 'node:crypto';
import { sleep } from '../../base/clock.ts';
import { listDueQueues, releaseAllClaims, updateOwned, type Queue } from '../../store/alerts/queues.ts';
import { transact } from '../../store/alerts/sql.ts';
import type { OutboxServices } from '../services.ts';
import { gather } from './gather.ts';
import { LEASE_MS, Sender } from './sender.ts';

/** How many queues one replica sends from at once. The lower two keep a slow destination or namespace from taking all. */
const MAX_SENDERS = { total: 1024, perNamespace: 128, perDestination: 16 };
const POLL_MS = 500;
const SHUTDOWN_GRACE_MS = 5000;

interface Work {
  queue: Queue;
  sender: Sender;
  done: Promise<void>;
}

/** Finds the queues that are due and starts the work on each. It runs on every replica. */
export class Dispatcher {
  readonly #services: OutboxServices;
  readonly #owner = randomUUID();
  readonly #working = new Map<string, Work>();
  readonly #gathering = new Map<string, Promise<unknown>>();
  #hasStarted = false;

  constructor(services: OutboxServices) {
    this.#services = services;
  }

  async run(signal: AbortSignal): Promise<void> {
    const { store, clock, outboxBell } = this.#services;
    if (!this.#hasStarted && store.dialect === 'sqlite')
      await store.transaction((transaction) => releaseAllClaims(transaction, clock.now()));
    this.#hasStarted = true;
    try {
      while (!signal.aborted) {
        await this.#startDue(signal);
        await outboxBell.wait(POLL_MS, signal);
      }
    } finally {
      if (signal.aborted) await this.#finish();
    }
  }

  /** Keeps the leases of slow attempts, and stops those whose queue has passed to another replica. */
  async renewLeases(signal: AbortSignal): Promise<void> {
    const { store, clock } = this.#services;
    while (!signal.aborted) {
      await sleep(clock, LEASE_MS / 3, signal);
      const leased = [...this.#working.values()].filter(({ sender }) => sender.hasLease);
      if (leased.length === 0) continue;
      const claim = { owner: this.#owner, keys: leased.map(({ queue }) => queue.key).sort() };
      const due_at = clock.now() + LEASE_MS;
      const kept = new Set(await transact(store, (transaction) => updateOwned(transaction, claim, { due_at })));
      for (const { queue, sender } of leased) {
        if (kept.has(queue.key)) sender.renewed(due_at);
        else sender.abort();
      }
    }
  }

  async #startDue(signal: AbortSignal): Promise<void> {
    const { store, clock } = this.#services;
    for (const queue of await listDueQueues(store.db, clock.now(), MAX_SENDERS.perDestination)) {
      if (queue.kind === 'batch' || queue.kind === 'buffer') this.#gather(queue);
      else if (queue.kind === 'send' && this.#hasRoomFor(queue)) this.#start(queue, signal);
    }
  }

  /** Not waited for, since it may read a ConfigMap. */
  #gather(queue: Queue): void {
    const { log, outboxBell } = this.#services;
    if (this.#gathering.has(queue.key)) return;
    const done = gather(this.#services, queue).then(
      (isGathered) => {
        this.#gathering.delete(queue.key);
        if (isGathered) outboxBell.ring();
      },
      (error: unknown) => {
        this.#gathering.delete(queue.key);
        log.error({ err: error, queue: queue.key }, 'cannot gather a digest');
      },
    );
    this.#gathering.set(queue.key, done);
  }

  #hasRoomFor({ key, namespace, template, destination }: Queue): boolean {
    if (this.#working.has(key) || this.#working.size >= MAX_SENDERS.total) return false;
    const neighbours = [...this.#working.values()].filter(({ queue }) => queue.namespace === namespace);
    const siblings = neighbours.filter(({ queue }) => queue.template === template && queue.destination === destination);
    return neighbours.length < MAX_SENDERS.perNamespace && siblings.length < MAX_SENDERS.perDestination;
  }

  #start(queue: Queue, signal: AbortSignal): void {
    const { log, outboxBell } = this.#services;
    const sender = new Sender(this.#services, this.#owner, queue);
    const done = sender.run(signal).then(
      () => {
        this.#working.delete(queue.key);
        // Its slot is free, and a ring for its own queue may have come while it was finishing.
        if (sender.hasLease) outboxBell.ring();
      },
      (error: unknown) => {
        this.#working.delete(queue.key);
        log.error({ err: error, queue: queue.key }, 'cannot work on a queue');
      },
    );
    this.#working.set(queue.key, { queue, sender, done });
  }

  /** A message that is on its way gets a moment to arrive, since cutting it short could make it go twice. */
  async #finish(): Promise<void> {
    const work = [...this.#working.values()];
    const cancel = this.#services.clock.after(SHUTDOWN_GRACE_MS, () => {
      for (const { sender } of work) sender.abort();
    });
    await Promise.all([...work.map(({ done }) => done), ...this.#gathering.values()]);
    cancel();
  }
}
