// Who may use the API at all: the cluster's users, the holder of --api-token, or this machine.
import type { IncomingHttpHeaders } from 'node:http';
import ipaddr from 'ipaddr.js';
import { CertMonitor } from '../../api/kinds/cert-monitor.ts';
import { GROUP } from '../../api/resource.ts';
import type { Clock } from '../../base/clock.ts';
import { digest } from '../../base/json.ts';
import type { Logger } from '../../base/log.ts';
import { sameSecret } from '../../base/secrets.ts';
import { Tally } from '../../base/tally.ts';
import type { AccessRequest, AccessVerdict, ReviewAccess } from '../../cluster/kubernetes/access.ts';
import type { Catalog } from '../../runtime/catalog.ts';
import { Caller } from './caller.ts';
import { Refusal, refuseWhile } from './refusal.ts';

export const MAX_FAILED_LOGINS_PER_MINUTE = 30;
const MINUTE_MS = 60_000;
const KNOWN_LOGIN_MS = 60 * MINUTE_MS;

export interface LoginOptions {
  catalog: Catalog;
  clock: Clock;
  log: Logger;
  /** Undefined with `run -f`. */
  reviewAccess?: ReviewAccess;
  token?: string;
  listenHost: string;
}

function isLoopback(host: string): boolean {
  const bare = host.replace(/^\[|\]$/g, '').toLowerCase();
  return bare === 'localhost' || (ipaddr.isValid(bare) && ipaddr.process(bare).range() === 'loopback');
}

/** Any page in the user's browser can reach loopback, and with a DNS name of its own it can read the answer too. */
function refuseOtherSites({ host = '', origin, 'sec-fetch-site': site }: IncomingHttpHeaders): void {
  const own = URL.parse(`http://${host}`);
  if (!own || !isLoopback(own.hostname))
    throw new Refusal(403, 'without --api-token, the Host header must be localhost or a loopback address');
  if ((origin !== undefined && origin !== own.origin) || site === 'cross-site' || site === 'same-site')
    throw new Refusal(403, "without --api-token, another site's page may not call the API");
}

export class Logins {
  readonly #options: LoginOptions;
  readonly #failures: Tally;
  readonly #known: Tally;
  readonly #realm: 'kubernetes' | 'belfry';

  constructor(options: LoginOptions) {
    this.#options = options;
    this.#failures = new Tally(options.clock, MINUTE_MS);
    this.#known = new Tally(options.clock, KNOWN_LOGIN_MS);
    this.#realm = options.reviewAccess ? 'kubernetes' : 'belfry';
  }

  async admit(headers: IncomingHttpHeaders, client: string): Promise<Caller> {
    const { catalog, reviewAccess, token: expected, listenHost } = this.#options;
    if (!reviewAccess && expected === undefined) {
      if (!isLoopback(listenHost))
        throw new Refusal(403, 'the API is off, since Belfry listens beyond loopback; set --api-token to turn it on');
      refuseOtherSites(headers);
      return new Caller(catalog);
    }

    const [, token] = /^Bearer +(\S+) *$/i.exec(headers.authorization ?? '') ?? [];
    const wanted = reviewAccess ? 'a Kubernetes token' : 'the value of --api-token';
    if (token === undefined) throw this.#unauthorized(`send ${wanted} as "Authorization: Bearer TOKEN"`);

    // Behind a proxy or a port-forward clients share an address, so a token that has worked from it is still heard.
    const login = digest([client, token]);
    const isKnown = this.#known.fullForMs(login, 1) > 0;
    if (!isKnown)
      refuseWhile(
        this.#failures.fullForMs(client, MAX_FAILED_LOGINS_PER_MINUTE),
        'too many failed logins from this address; try again in a minute',
      );
    const caller = reviewAccess
      ? await this.#userOf(token, reviewAccess)
      : sameSecret(token, expected ?? '') && new Caller(catalog);
    if (!caller) {
      this.#failures.add(client, 1);
      throw this.#unauthorized(`the token is wrong or has expired; send ${wanted}`);
    }
    this.#known.add(login, 1);
    return caller;
  }

  async #userOf(token: string, reviewAccess: ReviewAccess): Promise<Caller | undefined> {
    const review = (request: AccessRequest): Promise<AccessVerdict> =>
      reviewAccess(token, request).catch((error: unknown) => {
        this.#options.log.warn({ err: error }, 'cannot review a token');
        throw new Refusal(503, "cannot ask the cluster about the token; see the operator's log and rbac.tokenReview");
      });
    const verdict = await review({ verb: 'list', group: GROUP, resource: CertMonitor.plural });
    if (verdict.outcome === 'unauthenticated') return undefined;
    return new Caller(
      this.#options.catalog,
      verdict.user,
      async (asked) => (await review(asked)).outcome === 'allowed',
    );
  }

  /** The realm tells the dashboard which kind of token to ask for. */
  #unauthorized(message: string): Refusal {
    return new Refusal(401, message, { 'www-authenticate': `Bearer realm="${this.#realm}"` });
  }
}
