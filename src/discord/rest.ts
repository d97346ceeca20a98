import { makeURLSearchParams, REST, RESTEvents, RequestMethod } from '@discordjs/rest';
import { aborted, backoffMs, withDeadline } from '../base/async.ts';
import { sleep } from '../base/clock.ts';
import { BelfryError, formatPath, messageOf } from '../base/errors.ts';
import { truncate } from '../base/text.ts';
import { VERSION } from '../base/version.ts';
import type { DiscordClient, DiscordRequest } from './client.ts';
import { DiscordOutage } from './errors.ts';
import { describeCall, Holds } from './holds.ts';
import { createTransport, type Outcome, type TransportOptions } from './transport.ts';

export interface RestOptions extends TransportOptions {
  token: string | undefined;
  timeoutMs: number;
}

const { Get: GET, Post: POST, Put: PUT, Patch: PATCH, Delete: DELETE } = RequestMethod;
const METHODS = { GET, POST, PUT, PATCH, DELETE };

const MAX_ATTEMPTS = 3;
/** Bounds a request that is queued behind others, or is answered 429 again and again. */
const MAX_REQUEST_MS = 5 * 60_000;
const MAX_REASON_LENGTH = 512;
/** Added to each wait, for the clocks' drift. */
const MARGIN_MS = 10;

export class RestClient implements DiscordClient {
  readonly #options: RestOptions;
  readonly #holds: Holds;
  readonly #rest: REST;

  constructor(options: RestOptions) {
    this.#options = options;
    this.#holds = new Holds(options.clock);
    this.#rest = new REST({
      api: options.apiUrl,
      version: '10',
      retries: 0,
      offset: MARGIN_MS,
      timeout: options.timeoutMs,
      userAgentAppendix: `belfry/${VERSION}`,
      makeRequest: createTransport(options, this.#holds),
    });
    this.#rest.on(RESTEvents.Response, ({ method, route }, { headers }) =>
      this.#keepQueues(`${method}:${route}`, headers.get('x-ratelimit-bucket')),
    );
    if (options.token !== undefined) this.#rest.setToken(options.token);
  }

  async request<Reply>(request: DiscordRequest<Reply>): Promise<Reply> {
    const { clock } = this.#options;
    for (let attempt = 1; ; attempt++) {
      try {
        return await withDeadline({ clock, timeoutMs: MAX_REQUEST_MS, signal: request.signal }, (signal) =>
          this.#attempt(request, signal),
        );
      } catch (error) {
        if (!(error instanceof DiscordOutage) || request.method === 'POST' || attempt === MAX_ATTEMPTS) throw error;
      }
      await sleep(clock, backoffMs(attempt, 100, 1000), request.signal);
    }
  }

  close(): void {
    this.#rest.clearHashSweeper();
    this.#rest.clearHandlerSweeper();
  }

  // Once the library learns a route's bucket, it would start a second queue that knows nothing of what the first has
  // spent, and run into a 429. So the first is filed under the bucket's name as well.
  #keepQueues(route: string, bucket: string | null): void {
    const { hashes, handlers } = this.#rest;
    if (!bucket || hashes.has(route)) return;
    const provisional = `Global(${route})`;
    for (const [id, handler] of [...handlers])
      if (id.startsWith(provisional)) handlers.ensure(`${bucket}${id.slice(provisional.length)}`, () => handler);
  }

  async #attempt<Reply>(request: DiscordRequest<Reply>, signal: AbortSignal): Promise<Reply> {
    const { method, path, body, reply } = request;
    const call = { method, path, body };
    this.#holds.check(call);
    let outcome: Outcome;
    try {
      // The library's own waits do not end when the signal aborts.
      const response = await Promise.race([this.#send(request, signal), aborted(signal)]);
      if (!response) throw signal.reason;
      outcome = (await response.json()) as Outcome;
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof BelfryError) throw error;
      const isTimeout = error instanceof Error && error.name === 'AbortError';
      throw new DiscordOutage(describeCall(call), isTimeout ? 'timed out' : messageOf(error));
    }
    if ('error' in outcome) throw outcome.error;
    if (!reply) return outcome.value as Reply;
    const parsed = reply.safeParse(outcome.value);
    if (parsed.success) return parsed.data;
    const where = formatPath(parsed.error.issues[0]?.path.map(String) ?? []) || 'its root';
    throw new DiscordOutage(describeCall(call), `the reply has an unexpected shape at ${where}`);
  }

  #send({ method, path, query, body, reason }: DiscordRequest, signal: AbortSignal): ReturnType<REST['queueRequest']> {
    return this.#rest.queueRequest({
      method: METHODS[method],
      fullRoute: path,
      query: makeURLSearchParams(query),
      body,
      // Through UTF-8, since a lone surrogate cannot be percent-encoded.
      reason: reason && Buffer.from(truncate(reason, MAX_REASON_LENGTH)).toString(),
      auth: this.#options.token !== undefined,
      signal,
    });
  }
}
