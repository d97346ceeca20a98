// Rate limits. Each belongs to one Receiver, or to one client of it, so that nobody uses up another's.
import type { Clock } from '../base/clock.ts';
import { TransientError } from '../base/errors.ts';
import { Tally } from '../base/tally.ts';

export const MAX_FAILED_LOGINS_PER_MINUTE = 30;
export const MAX_UNPROVEN_BYTES = 32 * 2 ** 20;
const MINUTE_MS = 60_000;
const KNOWN_CLIENT_MS = 7 * 24 * 60 * MINUTE_MS;

export interface Rates {
  requestsPerMinute: number;
  eventsPerMinute: number;
}

export interface Caller {
  receiver: string;
  client: string;
}

function refuseWhile(retryAfterMs: number, what: string): void {
  if (retryAfterMs > 0) throw new TransientError('RateLimited', `too many ${what}; try again later`, { retryAfterMs });
}

const pairOf = ({ receiver, client }: Caller): string => `${receiver} ${client}`;

export class HookLimits {
  readonly #rates: Rates;
  readonly #failures: Tally;
  readonly #known: Tally;
  readonly #requests: Tally;
  readonly #events: Tally;
  readonly #unprovenBytes = new Map<string, number>();

  constructor(clock: Clock, rates: Rates) {
    this.#rates = rates;
    this.#failures = new Tally(clock, MINUTE_MS);
    this.#known = new Tally(clock, KNOWN_CLIENT_MS);
    this.#requests = new Tally(clock, MINUTE_MS);
    this.#events = new Tally(clock, MINUTE_MS);
  }

  /**
   * A client that keeps guessing is refused before its guess is looked at. One that has proved the secret before is
   * still heard, since behind a proxy or NAT it may share its address with the guesser.
   */
  beforeLogin(caller: Caller): void {
    if (!this.#isKnown(caller)) this.#refuseGuesser(caller);
  }

  /** A signature can be checked only once the body is in memory, so a stranger may fill little of it. Returns the release. */
  holdUnproven(caller: Caller, bytes: number): () => void {
    const pair = pairOf(caller);
    const change = (by: number): void => {
      const held = (this.#unprovenBytes.get(pair) ?? 0) + by;
      if (held === 0) this.#unprovenBytes.delete(pair);
      else this.#unprovenBytes.set(pair, held);
    };
    if (!this.#isKnown(caller) && (this.#unprovenBytes.get(pair) ?? 0) + bytes > MAX_UNPROVEN_BYTES)
      refuseWhile(1000, 'large requests at once');
    change(bytes);
    return () => change(-bytes);
  }

  loginFailed(caller: Caller): void {
    this.#refuseGuesser(caller);
    this.#failures.add(pairOf(caller), 1);
  }

  loggedIn(caller: Caller): void {
    const pair = pairOf(caller);
    const { requestsPerMinute, eventsPerMinute } = this.#rates;
    this.#known.add(pair, 1);
    refuseWhile(
      this.#requests.fullForMs(pair, requestsPerMinute),
      `requests (the limit is ${requestsPerMinute} a minute)`,
    );
    refuseWhile(
      this.#events.fullForMs(caller.receiver, eventsPerMinute),
      `events (the limit is ${eventsPerMinute} a minute)`,
    );
    this.#requests.add(pair, 1);
  }

  received({ receiver }: Caller, items: number): void {
    this.#events.add(receiver, items);
  }

  #isKnown(caller: Caller): boolean {
    return this.#known.fullForMs(pairOf(caller), 1) > 0;
  }

  #refuseGuesser(caller: Caller): void {
    refuseWhile(this.#failures.fullForMs(pairOf(caller), MAX_FAILED_LOGINS_PER_MINUTE), 'failed logins');
  }
}
