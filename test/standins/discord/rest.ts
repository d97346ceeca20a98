import type { IncomingMessage, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { ApiError, apiError } from './errors.ts';
import type { User, World } from './model.ts';
import type { RequestCheck } from './openapi.ts';
import type { Context, Routes } from './permissions.ts';
import { tooManyRequests, type RateLimiter, type Reply } from './rate-limits.ts';

export interface Call {
  /** From 1, since the calls were last cleared. */
  number: number;
  method: string;
  path: string;
  /** Such as `POST /channels/{channel}/messages`. */
  route: string;
  query: Record<string, string>;
  body: any;
  /** For the audit log. */
  reason?: string;
  at: number;
  /** Missing if no answer went out. */
  status?: number;
}

/** Fails the calls that match, in one of these ways: `status`, `code`, `retryAfterMs`, `hang` or `drop`. */
export interface Fault {
  /** A route, a pattern for `METHOD /path`, or a test. Every call unless set. */
  on?: string | RegExp | ((call: Call) => boolean);
  /** How many matching calls pass first. */
  skip?: number;
  /** 1 unless set. */
  times?: number;
  /** The request takes effect before the fault shows. */
  afterEffect?: boolean;
  /** Is awaited first: to kill the caller, hold it up or change the guild. Alone, it lets the call go on. */
  run?: (call: Call) => unknown;
  status?: number;
  code?: number;
  retryAfterMs?: number;
  scope?: 'user' | 'global' | 'shared';
  hang?: boolean;
  drop?: boolean;
}

const plainError = (status: number, message: string): Reply => ({
  status,
  body: { message: `${status}: ${message}`, code: 0 },
});

function replyOf({ status, code, retryAfterMs, scope }: Fault): Reply | undefined {
  if (retryAfterMs !== undefined) return tooManyRequests(retryAfterMs, scope);
  if (code !== undefined) return { status: status ?? apiError(code).status, body: apiError(code).body };
  return status === undefined ? undefined : plainError(status, 'Injected fault');
}

export function matches(on: Fault['on'], call: Call) {
  if (typeof on === 'function') return on(call);
  return on === undefined || (typeof on === 'string' ? on === call.route : on.test(`${call.method} ${call.path}`));
}

export class RestApi {
  readonly calls: Call[] = [];
  readonly faults: Fault[] = [];
  readonly violations: string[] = [];
  limiter: RateLimiter | undefined;
  check: RequestCheck | undefined;
  latencyMs = 0;
  readonly #unchecked: Call[] = [];
  readonly #world: World;
  readonly #routes: { route: string; pattern: RegExp; handle: Routes[string] }[];

  constructor(world: World, routes: Routes) {
    this.#world = world;
    const group = (_: string, name: string) =>
      `(?<${name}>${name === 'token' ? '[^/]+' : name === 'user' ? '\\d+|@me' : '\\d+'})`;
    this.#routes = Object.entries(routes).map(([route, handle]) => ({
      route,
      handle,
      pattern: new RegExp(`^${route.replace(/\{(\w+)\}/g, group)}$`),
    }));
  }

  /** A request by a person: not counted, limited or failed. Throws if it is refused. */
  act(user: User, method: string, path: string, body: unknown = {}): any {
    const found = this.#find(method, path);
    if (!found) throw new Error(`no route for ${method} ${path}`);
    return found.handle({ world: this.#world, user, params: found.params, query: new URLSearchParams(), body });
  }

  async serve(request: IncomingMessage, response: ServerResponse) {
    const url = new URL(request.url!, 'http://discord');
    const method = request.method!;
    const path = url.pathname.replace(/^\/api\/v10/, '');
    const raw = await text(request);
    const reason = request.headers['x-audit-log-reason'];
    const call: Call = {
      ...{ number: this.calls.length + 1, method, path, route: this.#find(method, path)?.route ?? `${method} ${path}` },
      ...{ query: Object.fromEntries(url.searchParams), body: parse(raw), at: Date.now() },
      reason: reason && decodeURIComponent(String(reason)),
    };
    this.calls.push(call);

    const fault = this.#faultFor(call);
    let reply = fault?.afterEffect ? this.#answer(request, url, call, raw) : undefined;
    if (fault) {
      await fault.run?.(call);
      if (fault.hang) return;
      if (fault.drop) return void response.destroy();
      reply = replyOf(fault) ?? reply;
    }
    reply ??= this.#answer(request, url, call, raw);
    const json = JSON.stringify(reply.body);
    if (this.latencyMs > 0) await new Promise((resolve) => setTimeout(resolve, this.latencyMs));
    call.status = reply.status;
    response
      .writeHead(reply.status, { ...reply.headers, ...(json && { 'content-type': 'application/json' }) })
      .end(json);
  }

  /** Left until the end, since compiling a route's schema would hold up an answer that is due in 3 s. */
  checkRequests() {
    for (const { route, query, body } of this.#unchecked.splice(0))
      this.violations.push(...this.check!(route, new URLSearchParams(query), body));
  }

  #find(method: string, path: string) {
    for (const entry of this.#routes) {
      const match = entry.pattern.exec(`${method} ${path}`);
      if (match) return { ...entry, params: { ...match.groups } };
    }
  }

  #faultFor(call: Call) {
    for (const fault of this.faults) {
      if (fault.times === 0 || !matches(fault.on, call)) continue;
      if (fault.skip) {
        fault.skip--;
      } else {
        fault.times = (fault.times ?? 1) - 1;
        return fault;
      }
    }
  }

  #answer({ headers }: IncomingMessage, url: URL, call: Call, raw: string): Reply {
    const found = url.pathname.startsWith('/api/v10/') && this.#find(call.method, call.path);
    if (!found) {
      this.violations.push(`${call.route}: no such route`);
      return plainError(404, 'Not Found');
    }
    if (!/^DiscordBot \(.+, .+\)/.test(headers['user-agent'] ?? '')) return plainError(403, 'Forbidden');
    const user = this.#world.tokens.get(/^Bot (.+)$/.exec(headers.authorization ?? '')?.[1] ?? '');
    if (!user && !found.params.token) return plainError(401, 'Unauthorized');
    if (raw && (call.body === undefined || !headers['content-type']?.startsWith('application/json')))
      return { status: 400, body: apiError(50109).body };
    if (this.check) this.#unchecked.push(call);

    const context = {
      world: this.#world,
      user: user!,
      params: found.params,
      query: url.searchParams,
      body: call.body ?? {},
    };
    const taken = this.limiter?.take(quotasOf(call, context), this.#world.now());
    if (taken?.refusal) return { ...taken.refusal, headers: { ...taken.headers, ...taken.refusal.headers } };
    try {
      const body = structuredClone(found.handle(context));
      return { status: body === undefined ? 204 : 200, headers: taken?.headers, body };
    } catch (error) {
      if (error instanceof ApiError) return { status: error.status, headers: taken?.headers, body: error.body };
      this.violations.push(`${call.route} broke the stand-in: ${(error as Error).stack}`);
      return plainError(500, 'Internal Server Error');
    }
  }
}

function parse(raw: string) {
  try {
    return JSON.parse(raw);
  } catch {
    return undefined;
  }
}

function quotasOf({ route, path }: Call, { world, user, params, body }: Context) {
  if (path.startsWith('/interactions/') || world.interactions.has(params.token!)) return [];
  const caller = user?.id ?? 'anonymous';
  const quotas: [string, string][] = [
    ['global', caller],
    [route, `${caller} ${params.channel ?? params.guild ?? params.webhook}`],
  ];
  if (route === 'PATCH /channels/{channel}' && ('name' in body || 'topic' in body))
    quotas.push(['rename', params.channel!]);
  if (route === 'POST /webhooks/{webhook}/{token}')
    quotas.push(['webhookChannel', `${world.webhooks.get(params.webhook!)?.channel_id}`]);
  return quotas;
}
