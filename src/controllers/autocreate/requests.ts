// A sync may be asked of any replica. It reaches the leader through the database, and the user's object stays as it is.
import { AutocreateRule, type SyncReport } from '../../api/kinds/autocreate-rule.ts';
import { keyOf, type ObjectKey } from '../../api/resource.ts';
import { reportOf } from '../../autocreate/report.ts';
import type { SyncAnswer, SyncRequest } from '../../autocreate/service.ts';
import { sleep, type Clock } from '../../base/clock.ts';
import type { Catalog } from '../../runtime/catalog.ts';
import { advanceDoubts, isSyncing, rulesInDoubt } from '../../store/autocreate.ts';
import type { Store } from '../../store/schema.ts';
import {
  answerRequest,
  deleteRequestsBefore,
  openRequest,
  readAnswer,
  readOpenRequests,
  takeRequest,
  withdrawRequest,
  type OpenRequest,
} from '../../store/sync-requests.ts';

/** A full guild takes minutes at Discord's pace, and longer behind other rules. */
export const SYNC_TIMEOUT_MS = 60 * 60_000;
const LEADER_POLL_MS = 500;
const ANSWER_POLL_MS = 100;
const LEADER_WAIT_MS = 15_000;

export function refusal(result: SyncAnswer['result'], note: string, { dryRun = false }: SyncRequest): SyncAnswer {
  return { ...reportOf({ dryRun, note, errors: result === 'error' ? [note] : [] }), result };
}

export class RequestDesk {
  readonly #store: Store;
  readonly #catalog: Catalog;
  readonly #clock: Clock;

  constructor({ store, catalog, clock }: { store: Store; catalog: Catalog; clock: Clock }) {
    this.#store = store;
    this.#catalog = catalog;
    this.#clock = clock;
  }

  async ask(key: ObjectKey, request: SyncRequest, signal?: AbortSignal): Promise<SyncAnswer> {
    const obstacle = this.#obstacleTo(key);
    if (obstacle !== undefined) return refusal('error', obstacle, request);
    const askedAt = this.#clock.now();
    const id = await this.#store.transaction(async (transaction) => {
      await deleteRequestsBefore(transaction, askedAt - 2 * SYNC_TIMEOUT_MS);
      return (await isSyncing(transaction, key)) ? undefined : openRequest(transaction, key, request, askedAt);
    });
    if (id === undefined) return refusal('busy', 'Already syncing', request);

    let isTaken = false;
    while (this.#clock.now() < askedAt + SYNC_TIMEOUT_MS) {
      await sleep(this.#clock, ANSWER_POLL_MS, signal);
      if (signal?.aborted)
        return refusal('unavailable', 'the wait for the sync was cut short; see the status of the rule', request);
      const answer = (await readAnswer(this.#store.db, id)) as SyncAnswer | undefined;
      if (answer) return answer;
      if (isTaken || this.#clock.now() < askedAt + LEADER_WAIT_MS) continue;
      isTaken = !(await this.#store.transaction((transaction) => withdrawRequest(transaction, id)));
      if (!isTaken) return refusal('unavailable', 'no replica leads at the moment; try again', request);
    }
    return refusal('error', 'the sync has not ended in an hour; see the status of the rule', request);
  }

  async pendingFor(key: ObjectKey): Promise<OpenRequest<SyncRequest> | undefined> {
    const open = await readOpenRequests<SyncRequest>(this.#store.db);
    return open.find((request) => keyOf(request) === keyOf(key) && request.isTaken && !this.#isStale(request));
  }

  answer({ id }: OpenRequest<SyncRequest>, answer: SyncAnswer | SyncReport): Promise<void> {
    return this.#store.transaction((transaction) => answerRequest(transaction, id, answer));
  }

  /** The leader's half: wakes each rule that has a request, or has lost something in Discord. */
  async serve(wake: (key: ObjectKey) => void, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      for (const request of await readOpenRequests<SyncRequest>(this.#store.db)) {
        const obstacle = this.#isStale(request) ? 'the request has expired' : this.#obstacleTo(request);
        if (obstacle !== undefined) await this.answer(request, refusal('error', obstacle, request.content));
        else if (!request.isTaken) {
          await this.#store.transaction((transaction) => takeRequest(transaction, request.id));
          wake(request);
        }
      }
      for (const key of await rulesInDoubt(this.#store.db)) {
        await this.#store.transaction((transaction) => advanceDoubts(transaction, key, 'woken'));
        wake(key);
      }
      await sleep(this.#clock, LEADER_POLL_MS, signal);
    }
  }

  /** Nobody waits for it any more, and what it asks may no longer be meant. */
  #isStale({ askedAt }: OpenRequest<SyncRequest>): boolean {
    return this.#clock.now() > askedAt + SYNC_TIMEOUT_MS;
  }

  #obstacleTo(key: ObjectKey): string | undefined {
    const rule = this.#catalog.resource(AutocreateRule, key);
    if (!rule || rule.metadata.deletionTimestamp) return 'the rule is gone or invalid; see its status';
    return rule.spec.suspend ? 'the rule is suspended; set spec.suspend to false first' : undefined;
  }
}
