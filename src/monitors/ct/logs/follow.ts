// Follows one log: reads each new entry, keeps those that match, and holds all of them to the signed tree head.
import type { ObjectKey } from '../../../api/resource.ts';
import type { Semaphore } from '../../../base/async.ts';
import type { Clock } from '../../../base/clock.ts';
import { TransientError } from '../../../base/errors.ts';
import { writeCursor, type LogCursor } from '../../../store/ct-cursors.ts';
import { addIssuances, type NewIssuance } from '../../../store/issuances.ts';
import type { Store } from '../../../store/schema.ts';
import { issuanceKey, namesIn, readIssuance } from '../certificate.ts';
import type { Filter, FilterIndex } from '../filter.ts';
import { recordOf, type Found } from '../found.ts';
import type { Log } from './list.ts';
import { extend, rootOf, type Hash, type TreeEdge } from './merkle.ts';
import type { LogReader } from './reader.ts';
import type { LogEntry, TreeHead } from './wire.ts';

export const MAX_CATCH_UP_MS = 7 * 86_400_000;
const PAGES_AT_ONCE = 4;
const MAX_MISMATCHES = 3;

export type Watch = Filter & { monitor: ObjectKey };

/** All that is kept of a page, so that its bytes can go at once. */
interface Page {
  start: number;
  hashes: Hash[];
  matches: NewIssuance<Found>[];
  unreadable: number;
}

export interface Progress {
  entries: number;
  unreadable: number;
  /** Matches that were let go because their monitor has too many waiting. */
  dropped: number;
}

export interface FollowerServices {
  store: Store;
  clock: Clock;
  /** Shared by all logs, to bound memory. */
  requests: Semaphore;
  filters(): FilterIndex<Watch>;
  onProgress(progress: Progress): void;
}

function treeMismatch(message: string): TransientError {
  return new TransientError('TreeMismatch', message);
}

export class LogFollower {
  readonly #log: Log;
  readonly #reader: LogReader;
  readonly #services: FollowerServices;
  /** Logs give fewer entries than are asked for. The most so far is how far apart to start parallel requests. */
  #stride = 0;
  #mismatches = 0;
  cursor: LogCursor | undefined;

  constructor(log: Log, reader: LogReader, services: FollowerServices, cursor?: LogCursor) {
    this.#log = log;
    this.#reader = reader;
    this.#services = services;
    this.cursor = cursor;
  }

  /** Reads up to the newest tree head. A log that is new, or was last read long ago, is followed from there. */
  async catchUp(): Promise<void> {
    const head = await this.#reader.head();
    let { cursor } = this;
    if (!cursor || this.#services.clock.now() - cursor.movedAt > MAX_CATCH_UP_MS) return this.#startAt(head);
    // A log that has forked would otherwise be downloaded again and again, and more of it each time.
    if (this.#mismatches >= MAX_MISMATCHES) return this.#startAt(head);
    // One of the log's front ends is behind another.
    if (head.size < cursor.read.size) return;

    cursor = this.cursor = { ...cursor, treeSize: head.size };
    while (cursor.read.size < head.size) cursor = await this.#advance(cursor);
    if (rootOf(cursor.read).equals(head.root)) return this.#verified(cursor.read);
    this.#mismatches++;
    await this.#save({ ...cursor, read: cursor.verified });
    throw treeMismatch(`entries ${cursor.verified.size} to ${head.size} do not add up to the signed tree head`);
  }

  async #startAt(head: TreeHead): Promise<void> {
    const tree = await this.#reader.edge(head.size);
    if (!rootOf(tree).equals(head.root)) throw treeMismatch("the log's hashes do not add up to its signed tree head");
    await this.#verified(tree);
  }

  async #verified(tree: TreeEdge): Promise<void> {
    const now = this.#services.clock.now();
    this.#mismatches = 0;
    await this.#save({ read: tree, verified: tree, treeSize: tree.size, movedAt: now, caughtUpAt: now });
  }

  async #advance(cursor: LogCursor): Promise<LogCursor> {
    const { clock, requests } = this.#services;
    const from = cursor.read.size;
    const stride = this.#stride;
    const starts = Array.from({ length: stride === 0 ? 1 : PAGES_AT_ONCE }, (_, page) =>
      page === 0 ? from : from - (from % stride) + page * stride,
    ).filter((start) => start < cursor.treeSize);
    const results = await Promise.allSettled(
      starts.map((start) =>
        requests.run(async () => this.#scan(start, await this.#reader.entries(start, cursor.treeSize))),
      ),
    );

    let { read } = cursor;
    const pages: Page[] = [];
    for (const result of results) {
      if (result.status === 'rejected' || result.value.start > read.size) break;
      const page = result.value;
      this.#stride = Math.max(this.#stride, page.hashes.length);
      read = extend(read, page.hashes.slice(read.size - page.start));
      pages.push(page);
    }
    const next = { ...cursor, read, movedAt: clock.now() };
    if (pages.length > 0) {
      const dropped = await this.#save(
        next,
        pages.flatMap(({ matches }) => matches),
      );
      const unreadable = pages.reduce((sum, page) => sum + page.unreadable, 0);
      this.#services.onProgress({ entries: read.size - from, unreadable, dropped });
    }
    const failure = results.find((result) => result.status === 'rejected');
    if (failure) throw failure.reason;
    return next;
  }

  #scan(start: number, entries: readonly LogEntry[]): Page {
    const filters = this.#services.filters();
    const page: Page = { start, hashes: entries.map(({ leafHash }) => leafHash), matches: [], unreadable: 0 };
    for (const entry of entries) {
      try {
        const { der, isPrecertificate, loggedAt } = entry.open();
        const matches = filters.match(namesIn(der));
        if (matches.size === 0) continue;
        const issuance = readIssuance(der, isPrecertificate ? entry.precertificate() : undefined);
        const found = { issuance, source: this.#log.name };
        const foundAt = Math.min(loggedAt, this.#services.clock.now());
        for (const [watch, names] of matches)
          page.matches.push(recordOf(watch, { key: issuanceKey(issuance), found, names, foundAt }));
      } catch {
        page.unreadable++;
      }
    }
    return page;
  }

  /** Matches and cursor are one commit, so a crash never skips an entry. Returns how many matches were dropped. */
  async #save(cursor: LogCursor, matches: NewIssuance<Found>[] = []): Promise<number> {
    const dropped = await this.#services.store.transaction(async (transaction) => {
      await writeCursor(transaction, this.#log.id, cursor);
      return addIssuances(transaction, matches);
    });
    this.cursor = cursor;
    return dropped;
  }
}
