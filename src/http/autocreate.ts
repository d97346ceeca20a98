// POST /api/autocreate/run, with the body and reply that PoracleNG has.
import { setMaxListeners } from 'node:events';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { keyIn } from '../api/fields.ts';
import { AutocreateRule } from '../api/kinds/autocreate-rule.ts';
import { parseWith } from '../api/parse.ts';
import { keyOf, SECRET, type RawObject } from '../api/resource.ts';
import type { AutocreateService, SyncAnswer } from '../autocreate/service.ts';
import type { Clock } from '../base/clock.ts';
import { decodeText } from '../base/decode.ts';
import { messageOf } from '../base/errors.ts';
import { digest } from '../base/json.ts';
import { parseJsonc } from '../base/jsonc.ts';
import { sameSecret } from '../base/secrets.ts';
import { Tally } from '../base/tally.ts';
import type { Catalog } from '../runtime/catalog.ts';
import type { References } from '../runtime/references.ts';
import { clientOf } from './client.ts';

const MAX_BODY_BYTES = 4096;
export const MAX_WRONG_SECRETS_PER_MINUTE = 30;
const MINUTE_MS = 60_000;
const KNOWN_SECRET_MS = 60 * MINUTE_MS;

// Strict, since a mistyped `dry_run` must not be a real sync.
const runBody = z.strictObject({
  rule: z.string().nullish(),
  dry_run: z.boolean().default(false),
  reset: z.boolean().default(false),
  removals: z.boolean().default(false),
  force: z.boolean().default(false),
});

export interface AutocreateRouteOptions {
  service: Pick<AutocreateService, 'sync'>;
  catalog: Catalog;
  clock: Clock;
  referencesIn(namespace: string): References;
  operatorNamespace: string;
  operatorSecret: string | undefined;
}

const runSecretSpec = z.object({ runSecretRef: keyIn('Secret', 'secret') });

/** Anyone may get this far, so it neither parses a whole rule nor asks the cluster for a Secret that is not there. */
async function runSecretOf(
  { metadata: { namespace }, spec }: RawObject,
  options: AutocreateRouteOptions,
): Promise<string | undefined> {
  const ref = runSecretSpec.safeParse(spec).data?.runSecretRef;
  if (!ref || !options.catalog.get(SECRET, { namespace, name: ref.name })) return undefined;
  return options
    .referencesIn(namespace)
    .secret(ref, 'spec.runSecretRef')
    .catch(() => undefined);
}

/** The rules that a secret opens, or undefined if it is nobody's. The others do not exist for its holder. */
async function rulesOpenedBy(secret: string, options: AutocreateRouteOptions): Promise<RawObject[] | undefined> {
  const { catalog, operatorNamespace, operatorSecret } = options;
  const isOperators = operatorSecret !== undefined && sameSecret(secret, operatorSecret);
  const opened: RawObject[] = [];
  for (const rule of catalog.list(AutocreateRule)) {
    const own = await runSecretOf(rule, options);
    if ((isOperators && rule.metadata.namespace === operatorNamespace) || (own && sameSecret(secret, own)))
      opened.push(rule);
  }
  return opened.length > 0 || isOperators ? opened : undefined;
}

function replyFor({ metadata }: RawObject, answer: SyncAnswer): object {
  return {
    Rule: metadata.name,
    Status: answer.result === 'unavailable' ? 'error' : answer.result,
    DryRun: answer.dryRun,
    Note: answer.note ?? '',
    Created: answer.created,
    Reused: answer.reused,
    Orphans: answer.orphans,
    Removed: answer.removed,
    Skipped: answer.skipped,
    Errors: answer.errors,
  };
}

/** Limits how fast one address may guess. */
class Guesses {
  readonly #wrong: Tally;
  readonly #right: Tally;

  constructor(clock: Clock) {
    this.#wrong = new Tally(clock, MINUTE_MS);
    this.#right = new Tally(clock, KNOWN_SECRET_MS);
  }

  /** A guess counts as wrong from the start, or many at once would all be tried. Returns how long it must wait. */
  begin(client: string, secret: string): number {
    // Behind a proxy clients share an address, so a secret that has worked from it is still heard.
    const isKnown = this.#right.fullForMs(digest([client, secret]), 1) > 0;
    const waitMs = isKnown ? 0 : this.#wrong.fullForMs(client, MAX_WRONG_SECRETS_PER_MINUTE);
    if (waitMs === 0) this.#wrong.add(client, 1);
    return waitMs;
  }

  provedRight(client: string, secret: string): void {
    this.#wrong.add(client, -1);
    this.#right.add(digest([client, secret]), 1);
  }
}

async function run(
  options: AutocreateRouteOptions,
  call: { opened: readonly RawObject[]; body: unknown; signal: AbortSignal },
): Promise<[number, object]> {
  let body;
  try {
    body = parseWith(runBody, parseJsonc((Buffer.isBuffer(call.body) && decodeText(call.body).trim()) || '{}'));
  } catch (error) {
    return [400, { status: 'error', message: messageOf(error) }];
  }
  const { rule: name, dry_run: dryRun, ...keywords } = body;
  const rules = call.opened.filter(({ metadata }) => !name || name === metadata.name || name === keyOf(metadata));
  if (name && rules.length === 0) return [404, { status: 'error', message: `rule "${name}" not found` }];

  const results = await Promise.all(
    rules.map(async (rule) => ({
      rule,
      answer: await options.service.sync(rule.metadata, { dryRun, ...keywords }, call.signal),
    })),
  );
  const [first] = results;
  if (first && results.every(({ answer }) => answer.result === 'unavailable'))
    return [503, { status: 'error', message: first.answer.errors[0] ?? first.answer.note }];
  return [200, { status: 'ok', rules: results.map(({ rule, answer }) => replyFor(rule, answer)) }];
}

export function addAutocreateRoute(server: FastifyInstance, options: AutocreateRouteOptions): void {
  const guesses = new Guesses(options.clock);
  void server.register((scope, _options, done) => {
    // The server waits for open requests before it closes, and a sync may take minutes.
    const closing = new AbortController();
    setMaxListeners(0, closing.signal);
    scope.addHook('preClose', (next) => {
      closing.abort();
      next();
    });
    // `curl -d` calls its JSON a form.
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, next) => next(null, body));
    scope.post('/api/autocreate/run', { bodyLimit: MAX_BODY_BYTES }, async (request, reply) => {
      const [client, secret] = [clientOf(request), String(request.headers['x-poracle-secret'] ?? '')];
      const waitMs = guesses.begin(client, secret);
      if (waitMs > 0) {
        const reason = 'too many wrong secrets from this address; try again in a minute';
        return reply
          .code(429)
          .header('retry-after', Math.ceil(waitMs / 1000))
          .send({ status: 'authError', reason });
      }
      const opened = secret ? await rulesOpenedBy(secret, options) : undefined;
      if (!opened) {
        const reason = "send as x-poracle-secret the value of a rule's spec.runSecretRef, or of --autocreate-secret";
        return reply.code(401).send({ status: 'authError', reason });
      }
      guesses.provedRight(client, secret);
      const [code, answer] = await run(options, { opened, body: request.body, signal: closing.signal });
      return reply.code(code).send(answer);
    });
    done();
  });
}
