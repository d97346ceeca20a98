// One round of asking Cert Spotter for what is new to one monitor.
import type { ObjectKey } from '../../api/resource.ts';
import { messageOf, reasonOf, TransientError } from '../../base/errors.ts';
import { addIssuances } from '../../store/issuances.ts';
import type { Store } from '../../store/schema.ts';
import { fetchIssuances } from './certspotter.ts';
import type { Network } from './fetch.ts';
import { FilterIndex, type Filter } from './filter.ts';
import { recordOf } from './found.ts';

export const MAX_PAGES_PER_LOOK = 5;

const ADVICE: Readonly<Record<string, string>> = {
  RateLimited: '; lengthen spec.interval, or give an API key with a higher limit in spec.tokenRef',
  Unauthorized: '; check the API key in spec.tokenRef',
};

export interface Failure {
  reason: string;
  message: string;
  /** The server asked not to be called again before this time. */
  retryAt?: number;
}

export interface PollState {
  cursor?: string;
  /** When the baseline was begun. Absent once it has been read to its end. */
  baselineSince?: number;
  /** There are more pages. */
  isBehind?: boolean;
  failure?: Failure;
}

export interface PollRequest {
  watch: Filter & { monitor: ObjectKey };
  token?: string;
  signal: AbortSignal;
}

export type PollServices = Network & { store: Store; certSpotterUrl: string };

/** Stores what it finds. What came before a failure is kept, so a long baseline gets through a low rate limit. */
export async function poll(services: PollServices, request: PollRequest, state: PollState): Promise<PollState> {
  const { store, clock, certSpotterUrl: baseUrl } = services;
  const { watch, token, signal } = request;
  const { baselineSince } = state;
  const index = new FilterIndex([watch]);
  let { cursor } = state;
  for (let pages = 0; pages < MAX_PAGES_PER_LOOK; pages++) {
    let page;
    try {
      page = await fetchIssuances(services, { baseUrl, filter: watch, after: cursor, token, signal });
    } catch (error) {
      const reason = reasonOf(error);
      const waitMs = error instanceof TransientError ? error.retryAfterMs : undefined;
      const message = `${messageOf(error)}${ADVICE[reason] ?? ''}`;
      return { cursor, baselineSince, failure: { reason, message, retryAt: waitMs && clock.now() + waitMs } };
    }
    if (page.length === 0) return { cursor };

    const records = page.flatMap(({ key, issuance, caaDomains }) => {
      const names = index.match(issuance.names).get(watch);
      if (!names) return [];
      const found = { issuance, caaDomains, source: 'certspotter' };
      // What was issued while the baseline was being read is no part of it.
      const isBaseline = baselineSince !== undefined && issuance.notBefore <= baselineSince;
      return { ...recordOf(watch, { key, found, names, foundAt: clock.now() }), isBaseline };
    });
    await store.transaction((transaction) => addIssuances(transaction, records));
    cursor = page.at(-1)?.cursor;
  }
  return { cursor, baselineSince, isBehind: true };
}
