// A stand-in for the API of PoracleNG 5.2, with its habit of answering 200 to a command that failed.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text as readText } from 'node:stream/consumers';

export interface PoracleOptions {
  /** Names of the fences that users may select. */
  fences?: string[];
  secret?: string;
  prefix?: string;
  /** Commands that `command_security` keeps from a target. */
  restricted?: string[];
  /** Serves DELETE /api/v2/humans/{id}, as releases from 5.3 do. */
  v2?: boolean;
}

export interface Human {
  id: string;
  name: string;
  type: string;
  areas: string[];
  /** Each rule with the arguments that made it. */
  tracking: { uid: number; type: string; args: string }[];
  /** Confirmations that were posted to the target. */
  notices: number;
  summaryHours?: object[];
}

type Answer = [status: number, body: object];

const TYPES = ['pokemon', 'raid', 'egg', 'quest', 'invasion', 'lure', 'nest', 'gym', 'maxbattle', 'fort'];
const ok = (body: object = {}): Answer => [200, { status: 'ok', ...body }];
const error = (status: number, message: string): Answer => [status, { status: 'error', message }];

export type PoracleStandIn = Awaited<ReturnType<typeof startPoracle>>;

export async function startPoracle(options: PoracleOptions = {}) {
  const { secret = 'poracle-secret', prefix = '!', restricted = [] } = options;
  const fences = (options.fences ?? []).map((name) => name.toLowerCase());
  const humans = new Map<string, Human>();
  const calls: string[] = [];
  const state = { reloads: 0, failing: 0 };
  let lastUid = 0;

  function runLine(line: string, { user_id, is_dm }: any) {
    const [command = '', ...args] = [...line.toLowerCase().matchAll(/"([^"]*)"|\S+/g)].map(
      ([word, quoted]) => quoted ?? word.replaceAll('_', ' '),
    );
    const type = command === 'track' ? 'pokemon' : command;
    if (![...TYPES, 'area', 'unregister', 'summary'].includes(type) || command === 'pokemon')
      return { text: 'Unknown command' };
    if (restricted.includes(command)) return { react: '🙅' };
    const human = humans.get(user_id);
    if (!is_dm) return { react: '🙅', text: 'Only channel admins can run commands in this channel.' };
    if (args.some((arg) => /^(name|user)./.test(arg)))
      return { react: '🙅', text: 'only admins can target other users' };
    if (!human) return { react: '🙅', text: `user ${user_id} not found` };
    if (command === 'unregister') return humans.delete(user_id) && { react: '✅' };
    if (command === 'summary') return { react: '🙅' };
    if (command === 'area') {
      const added = fences.filter((name) => args.includes(name.replaceAll('_', ' ')) && !human.areas.includes(name));
      human.areas.push(...added);
      return { react: added.length > 0 ? '✅' : '👌' };
    }
    if (args.length === 0) return { react: '🙅', text: 'Nothing to track' };
    if (human.tracking.some((rule) => rule.type === type && rule.args === args.join(' '))) return { react: '👌' };
    human.tracking.push({ uid: ++lastUid, type, args: args.join(' ') });
    return { react: '✅' };
  }

  function answer(route: string, body: any, query: URLSearchParams): Answer {
    if (/^(GET|POST) \/api\/reload$/.test(route)) {
      state.reloads++;
      return ok();
    }
    if (route === 'POST /api/command') {
      if (!body?.text || !body.user_id) return [400, { status: 'error' }];
      const lines = (body.text as string).split('\n').filter((line) => line.startsWith(prefix));
      return ok({ replies: lines.length > 0 ? lines.map((line) => runLine(line.slice(prefix.length), body)) : null });
    }
    if (route === 'POST /api/humans') {
      const { id, name, type = 'discord:user' } = body ?? {};
      if (!id || !name) return error(400, 'id and name are required');
      if (humans.has(id)) return error(409, 'User already exists');
      humans.set(id, { id, name, type, areas: [], tracking: [], notices: 0 });
      return ok({ message: 'User created successfully' });
    }
    for (const [pattern, handle] of aboutOneHuman) {
      const groups = pattern.exec(route)?.groups;
      if (!groups) continue;
      const human = humans.get(decodeURIComponent(groups.id!));
      return human ? ok(handle(human, { body, query, type: groups.type })) : error(404, 'User not found');
    }
    return [404, {}];
  }

  const aboutOneHuman: [RegExp, (human: Human, request: any) => object][] = [
    [
      /^GET \/api\/humans\/one\/(?<id>[^/]+)$/,
      ({ id, name, areas }) => ({ human: { id, name, enabled: 1, area: JSON.stringify(areas) } }),
    ],
    [
      /^POST \/api\/humans\/(?<id>[^/]+)\/setAreas$/,
      (human, { body }) => {
        human.areas = [...new Set<string>(body.map((name: string) => name.toLowerCase()))].filter((name) =>
          fences.includes(name),
        );
        return { setAreas: human.areas };
      },
    ],
    [
      /^GET \/api\/tracking\/all\/(?<id>[^/]+)$/,
      ({ tracking }) => Object.fromEntries(TYPES.map((type) => [type, tracking.filter((rule) => rule.type === type)])),
    ],
    [
      /^POST \/api\/tracking\/(?<type>\w+)\/(?<id>[^/]+)\/delete$/,
      (human, { body, query, type }) => {
        human.tracking = human.tracking.filter((rule) => rule.type !== type || !body.includes(rule.uid));
        if (!query.has('silent')) human.notices++;
        return {};
      },
    ],
    [
      /^POST \/api\/summaries\/(?<id>[^/]+)\/quest$/,
      (human, { body }) => ((human.summaryHours = body.active_hours), {}),
    ],
  ];
  if (options.v2)
    aboutOneHuman.push([/^DELETE \/api\/v2\/humans\/(?<id>[^/]+)$/, ({ id }) => ({ deleted: humans.delete(id) })]);

  const server = createServer(async (request, response) => {
    const url = new URL(request.url!, 'http://poracle');
    const raw = await readText(request).catch(() => '');
    const route = `${request.method} ${url.pathname}`;
    calls.push(route);
    let reply: Answer;
    if (secret && request.headers['x-poracle-secret'] !== secret)
      reply = [401, { status: 'authError', reason: 'incorrect or missing api secret' }];
    else if (state.failing > 0 && state.failing--) reply = error(500, 'database error');
    else reply = answer(route, raw && JSON.parse(raw), url.searchParams);
    response.writeHead(reply[0], { 'content-type': 'application/json' }).end(JSON.stringify(reply[1]));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    ...{ secret, humans, calls },
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    reloads: () => state.reloads,
    /** Answers 500 to the next requests. */
    failNext: (count = 1) => void (state.failing = count),
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}
