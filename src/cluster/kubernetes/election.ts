import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { aborted } from '../../base/async.ts';
import { sleep, type Clock } from '../../base/clock.ts';
import { PermanentError, TransientError } from '../../base/errors.ts';
import type { Logger } from '../../base/log.ts';
import type { Election } from '../cluster.ts';
import { hasStatus } from './api.ts';
import type { Lease, LeaseRecord } from './lease.ts';

/** Published just before any HTTP request of this process is sent. */
const HTTP_REQUESTS = 'undici:request:create';

export interface ElectionOptions {
  lease: Lease;
  durationMs: number;
  clock: Clock;
  log: Logger;
  onChange(isLeading: boolean): void;
}

interface Term {
  record: LeaseRecord;
  /** When the last write that succeeded was sent. No standby can have seen it any earlier. */
  renewedAt: number;
}

/** What a standby knows of the Lease. */
interface Sighting {
  version: string | undefined;
  freeAt: number;
}

function untilNextLookMs(seen: Sighting | undefined, now: number, pollMs: number): number {
  return seen && seen.freeAt > now ? Math.min(pollMs, seen.freeAt - now) : pollMs;
}

/** A standby takes over no sooner than 90% of the duration after a renewal, by when the leader has stopped at 80%. */
export function timingOf(durationMs: number): { renewEveryMs: number; giveUpAfterMs: number; pollMs: number } {
  return { renewEveryMs: durationMs / 7, giveUpAfterMs: durationMs * 0.8, pollMs: Math.min(1000, durationMs / 10) };
}

/** Judges time by the local monotonic clock alone, so replicas need not agree on what time it is. */
export class LeaseElection implements Election {
  readonly #options: ElectionOptions;
  readonly #timing: ReturnType<typeof timingOf>;
  readonly #lost = new AbortController();
  #term: Term | undefined;

  constructor(options: ElectionOptions) {
    this.#options = options;
    this.#timing = timingOf(options.durationMs);
    options.onChange(false);
  }

  async run(lead: (signal: AbortSignal) => Promise<void>, signal: AbortSignal): Promise<void> {
    const { lease, log } = this.#options;
    const term = await this.#campaign(signal);
    if (!term) return;
    this.#term = term;
    log.info({ identity: lease.identity }, 'leading');
    this.#options.onChange(true);

    const leading = new AbortController();
    const done = new AbortController();
    for (const cause of [signal, this.#lost.signal]) cause.addEventListener('abort', () => leading.abort(cause.reason));
    // Renewal goes on while the work drains, or a standby would start beside it.
    const keeping = Promise.all([this.#keepRenewing(term, done.signal), this.#watchDeadline(term, done.signal)]);
    // A process that thaws sees its sockets before its timers, and would send the next request of a stale sync.
    const checkTerm = (): void => this.#checkTerm();
    subscribe(HTTP_REQUESTS, checkTerm);
    try {
      if (!signal.aborted) await Promise.race([lead(leading.signal), aborted(this.#lost.signal)]);
    } finally {
      unsubscribe(HTTP_REQUESTS, checkTerm);
      done.abort();
      this.#term = undefined;
      this.#options.onChange(false);
    }
    this.#lost.signal.throwIfAborted();
    await keeping;
    await lease.release().catch((error: unknown) => log.warn({ err: error }, 'could not release the Lease'));
  }

  /** Throws if the lead has been lost, even if no timer has told of it yet. */
  fence(): void {
    this.#checkTerm();
    this.#lost.signal.throwIfAborted();
  }

  #checkTerm(): void {
    if (this.#term && this.#options.clock.monotonic() - this.#term.renewedAt >= this.#timing.giveUpAfterMs)
      this.#lose('it could not be renewed in time');
  }

  #lose(why: string): void {
    this.#term = undefined;
    this.#lost.abort(new TransientError('LeaseLost', `lost the Lease: ${why}`));
  }

  async #campaign(signal: AbortSignal): Promise<Term | undefined> {
    const { lease, clock, log } = this.#options;
    const { pollMs } = this.#timing;
    let seen: Sighting | undefined;
    let isFailing = false;
    while (!signal.aborted) {
      try {
        const record = await lease.read(signal);
        const now = clock.monotonic();
        // A Lease that someone deletes keeps the expiry that it had.
        if (record) seen = this.#observe(record, seen, now);
        const held = now >= (seen?.freeAt ?? now) && (await lease.hold(record));
        if (held) return { record: held, renewedAt: now };
        isFailing = false;
      } catch (error) {
        if (!seen && hasStatus(error, 403, 404))
          throw new PermanentError('CannotElect', `--leader-elect needs a Lease, but ${error.message}`);
        if (!isFailing && error !== signal.reason) log.warn({ err: error }, 'cannot read or take the Lease');
        isFailing = true;
      }
      await sleep(clock, untilNextLookMs(seen, clock.monotonic(), pollMs), signal);
    }
    return undefined;
  }

  #observe({ metadata, spec }: LeaseRecord, earlier: Sighting | undefined, now: number): Sighting {
    if (earlier && earlier.version === metadata.resourceVersion) return earlier;
    const { lease, log, durationMs } = this.#options;
    const { holderIdentity: holder, leaseDurationSeconds = durationMs / 1000 } = spec ?? {};
    if (!earlier && holder) log.info({ holder }, 'standing by');
    // The change is up to one poll old by now.
    const heldForMs = leaseDurationSeconds * 1000 - timingOf(leaseDurationSeconds * 1000).pollMs;
    const isFree = !holder || holder === lease.identity;
    return { version: metadata.resourceVersion, freeAt: isFree ? now : now + heldForMs };
  }

  async #keepRenewing(term: Term, done: AbortSignal): Promise<void> {
    const { lease, clock, log } = this.#options;
    for (let delayMs = this.#timing.renewEveryMs; ;) {
      await sleep(clock, delayMs, done);
      this.#checkTerm();
      if (!this.#term) return;
      const sentAt = clock.monotonic();
      delayMs = this.#timing.pollMs;
      try {
        let record = await lease.hold(term.record);
        if (!record) {
          const current = await lease.read();
          const holder = current?.spec?.holderIdentity;
          if (current && holder !== lease.identity) {
            this.#lose(`it is now held by "${holder ?? ''}"`);
            return;
          }
          record = await lease.hold(current);
        }
        if (!record) continue;
        Object.assign(term, { record, renewedAt: sentAt });
        delayMs = this.#timing.renewEveryMs;
      } catch (error) {
        log.warn({ err: error }, 'could not renew the Lease, will retry');
      }
    }
  }

  /** Apart from the renewals, so that one which hangs cannot put off the end of the term. */
  async #watchDeadline(term: Term, done: AbortSignal): Promise<void> {
    const { clock } = this.#options;
    while (this.#term) {
      await sleep(clock, term.renewedAt + this.#timing.giveUpAfterMs - clock.monotonic(), done);
      this.#checkTerm();
    }
  }
}
