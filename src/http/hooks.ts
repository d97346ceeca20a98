// POST /hooks/<namespace>/<name>. Every replica serves it, from its own catalog.
import { finished } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Counter, type Registry } from 'prom-client';
import type { EventSink } from '../api/event.ts';
import { Receiver, type ReceiverResource } from '../api/kinds/receiver.ts';
import { keyOf, type ObjectKey, type RawObject } from '../api/resource.ts';
import type { Clock } from '../base/clock.ts';
import { decodeText } from '../base/decode.ts';
import { BelfryError, codeOf, PermanentError, TransientError } from '../base/errors.ts';
import type { Logger } from '../base/log.ts';
import { secretOf } from '../controllers/receiver.ts';
import { bodyTooLarge, decompress, MAX_BODY_BYTES } from '../receivers/body.ts';
import { hasToken, isSigned, signatureIn } from '../receivers/credentials.ts';
import { HookLimits, type Caller, type Rates } from '../receivers/limits.ts';
import { readEvents } from '../receivers/read.ts';
import type { Catalog } from '../runtime/catalog.ts';
import type { References } from '../runtime/references.ts';
import { clientOf } from './client.ts';

export interface HookServices {
  catalog: Catalog;
  clock: Clock;
  log: Logger;
  registry: Registry;
  events: EventSink;
  operatorNamespace: string;
  rates: Rates;
  referencesIn(namespace: string): References;
}

type HookRequest = FastifyRequest<{ Params: ObjectKey; Body: Buffer | undefined }>;

/** What is known of a request before its body is read. */
interface Visit {
  receiver: ReceiverResource;
  caller: Caller;
  /** Set when the proof is a signature, which needs the body. */
  signingSecret?: string;
}

const MAX_REJECTIONS_NAMED = 100;
const RETRY_AFTER_MS = 5000;
const CODES: Readonly<Record<string, number>> = {
  Unauthorized: 401,
  NotFound: 404,
  TooLarge: 413,
  UnknownEncoding: 415,
  RateLimited: 429,
  Unavailable: 503,
};

function unavailable(message: string): Error {
  return new TransientError('Unavailable', message, { retryAfterMs: RETRY_AFTER_MS });
}

function mostBytesOf({ headers }: FastifyRequest): number {
  return Math.min(Number(headers['content-length'] ?? MAX_BODY_BYTES), MAX_BODY_BYTES);
}

function refuse(thrown: unknown, reply: FastifyReply): FastifyReply {
  const error = codeOf(thrown) === 'FST_ERR_CTP_BODY_TOO_LARGE' ? bodyTooLarge() : thrown;
  if (!(error instanceof BelfryError)) throw error;
  if (error instanceof TransientError) reply.header('retry-after', Math.ceil((error.retryAfterMs ?? 0) / 1000));
  if (error.reason === 'Unauthorized') reply.header('www-authenticate', 'Bearer');
  return reply.code(CODES[error.reason] ?? 400).send({ error: error.message });
}

class Hooks {
  readonly #services: HookServices;
  readonly #limits: HookLimits;
  readonly #parsed = new WeakMap<RawObject, ReceiverResource | undefined>();
  readonly #visits = new WeakMap<FastifyRequest, Visit>();
  readonly #requests: Counter<'namespace' | 'name' | 'code'>;
  readonly #items: Counter<'namespace' | 'name' | 'result'>;

  constructor(services: HookServices) {
    this.#services = services;
    this.#limits = new HookLimits(services.clock, services.rates);
    const registers = [services.registry];
    this.#requests = new Counter({
      name: 'belfry_receiver_requests_total',
      help: 'Requests to a Receiver, by the status code of the reply.',
      labelNames: ['namespace', 'name', 'code'],
      registers,
    });
    this.#items = new Counter({
      name: 'belfry_receiver_items_total',
      help: 'Items in the requests to a Receiver, accepted or rejected.',
      labelNames: ['namespace', 'name', 'result'],
      registers,
    });
    services.catalog.subscribe(Receiver, (key, _before, after) => {
      if (!after) void this.#dropSeries(key);
    });
  }

  /** Runs on the headers alone, so that a stranger's body is never held in memory without a signature to check. */
  async admit(request: HookRequest, reply: FastifyReply): Promise<void> {
    const { catalog, operatorNamespace } = this.#services;
    const key = request.params;
    const object = catalog.get(Receiver, key);
    const caller = { receiver: object ? keyOf(key) : '', client: clientOf(request) };
    this.#limits.beforeLogin(caller);
    if (!object) {
      this.#limits.loginFailed(caller);
      throw new PermanentError('NotFound', 'there is no such Receiver; the path is /hooks/<namespace>/<name>');
    }

    if (!this.#parsed.has(object)) this.#parsed.set(object, catalog.resource(Receiver, key));
    const receiver = this.#parsed.get(object);
    const references = this.#services.referencesIn(key.namespace);
    // The caller is still a stranger, so the cause stays in the Receiver's status.
    const secret = receiver && (await secretOf(receiver, { references, operatorNamespace }).catch(() => undefined));
    if (!receiver || !secret) throw unavailable('this Receiver is not ready; see its status');

    const isProven = hasToken(request.headers, secret);
    if (isProven || !signatureIn(request.headers)) this.#logIn({ receiver, caller }, isProven);
    else finished(reply.raw, this.#limits.holdUnproven(caller, mostBytesOf(request)));
    this.#visits.set(request, { receiver, caller, signingSecret: isProven ? undefined : secret });
  }

  async receive(request: HookRequest): Promise<object> {
    const { clock, events: sink, log } = this.#services;
    const { headers, body = Buffer.alloc(0) } = request;
    const visit = this.#visits.get(request);
    if (!visit) throw new Error('the request was not admitted');
    if (visit.signingSecret !== undefined) this.#logIn(visit, isSigned(headers, body, visit.signingSecret));

    const text = decodeText(await decompress(body, headers['content-encoding']));
    const { events, accepted, rejected } = readEvents(visit.receiver, { text, headers, now: clock.now() });
    this.#limits.received(visit.caller, accepted + rejected.length);
    try {
      await sink.publish(events);
    } catch (error) {
      log.error({ err: error, receiver: visit.caller.receiver }, 'cannot store received events');
      throw unavailable('the events could not be stored; send them again');
    }
    const { namespace, name } = request.params;
    this.#items.inc({ namespace, name, result: 'accepted' }, accepted);
    this.#items.inc({ namespace, name, result: 'rejected' }, rejected.length);
    return { accepted, rejected: rejected.length, errors: rejected.slice(0, MAX_REJECTIONS_NAMED) };
  }

  count({ namespace, name }: ObjectKey, code: number): void {
    // Made-up paths must not make series.
    if (this.#services.catalog.get(Receiver, { namespace, name })) this.#requests.inc({ namespace, name, code });
  }

  #logIn({ receiver, caller }: Visit, isProven: boolean): void {
    if (!isProven) {
      this.#limits.loginFailed(caller);
      throw new PermanentError(
        'Unauthorized',
        "send the Receiver's secret as a bearer token or x-poracle-secret, or sign the body with it in x-signature",
      );
    }
    this.#limits.loggedIn(caller);
    if (receiver.spec.suspend) throw unavailable('this Receiver is suspended');
  }

  async #dropSeries({ namespace, name }: ObjectKey): Promise<void> {
    for (const counter of [this.#requests, this.#items] as Counter[]) {
      for (const { labels } of (await counter.get()).values)
        if (labels.namespace === namespace && labels.name === name) counter.remove(labels);
    }
  }
}

export async function serveHooks(server: FastifyInstance, services: HookServices): Promise<void> {
  const hooks = new Hooks(services);
  await server.register((scope, _options, registered) => {
    // A signature is over the raw bytes, and producers label their JSON in every way.
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, parsed) => parsed(null, body));
    scope.setErrorHandler((error, _request, reply) => refuse(error, reply));
    // The last is where Prometheus posts, given the first as the path prefix of an Alertmanager.
    for (const suffix of ['', '/', '/api/v2/alerts']) {
      scope.post<{ Params: ObjectKey; Body: Buffer | undefined }>(`/hooks/:namespace/:name${suffix}`, {
        bodyLimit: MAX_BODY_BYTES,
        onRequest: (request, reply) => hooks.admit(request, reply),
        handler: (request) => hooks.receive(request),
        onResponse(request, reply, done) {
          hooks.count(request.params, reply.statusCode);
          done();
        },
      });
    }
    registered();
  });
}
