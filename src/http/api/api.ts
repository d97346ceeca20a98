// The read API: finds the route, parses its input and runs it. Loaded at the first request.
import { z } from 'zod';
import { parseWith } from '../../api/parse.ts';
import { decodeText } from '../../base/decode.ts';
import { InvalidSpecError, messageOf } from '../../base/errors.ts';
import { isObject, type JsonObject } from '../../base/json.ts';
import { parseJsonc } from '../../base/jsonc.ts';
import { Tally } from '../../base/tally.ts';
import type { Caller } from './caller.ts';
import { openApiOf } from './openapi.ts';
import { Refusal, refuseWhile } from './refusal.ts';
import { ANY_LOGIN, route, type ApiServices, type Route } from './route.ts';
import { alertRoutes } from './routes/alerts.ts';
import { autocreateRoutes } from './routes/autocreate.ts';
import { certWatcherRoutes } from './routes/cert-watcher.ts';
import { monitorRoutes } from './routes/monitors.ts';
import { overviewRoutes } from './routes/overview.ts';
import { workbenchRoutes } from './routes/workbench.ts';
import { json } from './schemas/index.ts';

export const MAX_TRIAL_MS_PER_MINUTE = 20_000;

export interface ApiRequest {
  method: string;
  /** Decoded. */
  path: string;
  query: JsonObject;
  body: Buffer | undefined;
}

function patternOf(path: string): RegExp {
  return new RegExp(`^${path.replaceAll('.', '\\.').replace(/\{(\w+)\}/g, '(?<$1>[^/]+)')}/?$`);
}

function bodyOf({ body }: ApiRequest): JsonObject {
  let value: unknown;
  try {
    value = parseJsonc(decodeText(body ?? Buffer.from('{}')));
  } catch (error) {
    throw new Refusal(400, `the body is not JSON: ${messageOf(error)}`);
  }
  if (!isObject(value)) throw new Refusal(400, 'the body must be a JSON object');
  return value;
}

export class Api {
  readonly #routes: [RegExp, Route][];
  readonly #clock: ApiServices['clock'];
  readonly #trialTime: Tally;
  readonly #trials = new Map<string, Promise<unknown>>();

  constructor(services: ApiServices) {
    const areas = [overviewRoutes, monitorRoutes, certWatcherRoutes, alertRoutes, autocreateRoutes, workbenchRoutes];
    let document: JsonObject | undefined;
    const routes: Route[] = [
      ...areas.flatMap((routesOf) => routesOf(services)),
      route({
        id: 'getOpenApi',
        method: 'GET',
        path: '/api/openapi.json',
        summary: 'This document',
        needs: ANY_LOGIN,
        input: z.strictObject({}),
        reply: json,
        handle: () => (document ??= openApiOf(routes)),
      }),
    ];
    this.#routes = routes.map((each) => [patternOf(each.path), each]);
    this.#clock = services.clock;
    this.#trialTime = new Tally(services.clock, 60_000);
  }

  async answer(request: ApiRequest, caller: Caller): Promise<unknown> {
    const [pattern, found] = this.#routes.find(([each]) => each.test(request.path)) ?? [];
    if (!pattern || !found) throw new Refusal(404, 'there is no such route; /api/openapi.json lists them');
    if (found.method !== request.method.replace('HEAD', 'GET'))
      throw new Refusal(405, `use ${found.method}; resources are written through Kubernetes, not here`, {
        allow: found.method,
      });
    const run = async (fields: JsonObject): Promise<unknown> =>
      await found.handle(parseWith(found.input, { ...fields, ...pattern.exec(request.path)?.groups }), caller);
    try {
      return await (found.method === 'GET' ? run(request.query) : this.#trial(caller, () => run(bodyOf(request))));
    } catch (error) {
      throw error instanceof InvalidSpecError ? new Refusal(400, error.message) : error;
    }
  }

  /** Trials run the caller's own code, so each user's go one at a time and get a share of each minute. */
  #trial({ user = '' }: Caller, work: () => Promise<unknown>): Promise<unknown> {
    const metered = async (): Promise<unknown> => {
      const waitMs = this.#trialTime.fullForMs(user, MAX_TRIAL_MS_PER_MINUTE);
      refuseWhile(waitMs, 'your trials and previews have used up their time; try again in a minute');
      const start = this.#clock.monotonic();
      try {
        return await work();
      } finally {
        this.#trialTime.add(user, this.#clock.monotonic() - start);
      }
    };
    const turn = (this.#trials.get(user) ?? Promise.resolve()).then(metered, metered);
    this.#trials.set(user, turn);
    return turn.finally(() => this.#trials.get(user) === turn && this.#trials.delete(user));
  }
}
