import { randomUUID } from 'node:crypto';
import type { Server } from 'node:http';
import { WebSocketServer, type WebSocket } from 'ws';
import type { User, World } from './model.ts';
import type { Routes } from './permissions.ts';

const OP = { dispatch: 0, heartbeat: 1, identify: 2, resume: 6, reconnect: 7, invalid: 9, hello: 10, ack: 11 };
const DAY_MS = 86_400_000;
const PRIVILEGED_INTENTS = (1 << 1) | (1 << 8) | (1 << 15);
const INTENT_OF: Record<string, number> = {
  GUILD_CREATE: 1,
  CHANNEL_DELETE: 1,
  THREAD_DELETE: 1,
  MESSAGE_CREATE: 1 << 9,
  MESSAGE_DELETE: 1 << 9,
  MESSAGE_DELETE_BULK: 1 << 9,
};

interface Session {
  id: string;
  user: User;
  intents: number;
  /** Every dispatch so far, for a resume to replay. */
  sent: string[];
  socket?: WebSocket;
}

export class Gateway {
  readonly identifies: { userId: string; at: number }[] = [];
  resumes = 0;
  heartbeatMs = 41_250;
  /** Closes each identify with this code, such as 4014. */
  refuseWith: number | undefined;
  url = '';
  readonly #world: World;
  readonly #sessions = new Map<string, Session>();
  readonly #sockets = new WebSocketServer({ noServer: true });

  constructor(world: World, server: Server) {
    this.#world = world;
    world.dispatch = (event, data) => this.dispatch(event, data);
    server.on('upgrade', (request, socket, head) =>
      this.#sockets.handleUpgrade(request, socket, head, (client) => this.#greet(client, request.url!)),
    );
  }

  readonly routes: Routes = {
    'GET /gateway/bot': ({ user }) => {
      const today = this.#identifiesToday(user);
      const total = this.#world.limits.identifiesPerDay;
      const reset_after = today[0] ? today[0].at + DAY_MS - this.#world.now() : 0;
      const session_start_limit = { total, remaining: total - today.length, reset_after, max_concurrency: 1 };
      return { url: this.url, shards: 1, session_start_limit };
    },
  };

  /** How many connections have identified or resumed. */
  get connections() {
    return [...this.#sessions.values()].filter(({ socket }) => socket).length;
  }

  dispatch(event: string, data: any, botId?: string) {
    for (const session of this.#sessions.values()) {
      const isMember = this.#world.guilds.get(data.guild_id)?.members.has(session.user.id);
      if (isMember && (botId ?? session.user.id) === session.user.id) this.#send(session, event, data);
    }
  }

  /** Closes every connection with the code, or cuts it. */
  disconnect(code?: number) {
    for (const socket of this.#sockets.clients) {
      if (code) socket.close(code);
      else socket.terminate();
    }
  }

  askToReconnect() {
    for (const socket of this.#sockets.clients) socket.send(JSON.stringify({ op: OP.reconnect, d: null }));
  }

  /** As time does to those that are not connected. */
  expireSessions() {
    for (const session of this.#sessions.values()) if (!session.socket) this.#sessions.delete(session.id);
  }

  #identifiesToday(user: User) {
    return this.identifies.filter(({ userId, at }) => userId === user.id && this.#world.now() - at < DAY_MS);
  }

  #send(session: Session, event: string, data: unknown) {
    const intent = INTENT_OF[event];
    if (intent && !(session.intents & intent)) return;
    const frame = JSON.stringify({ op: OP.dispatch, t: event, s: session.sent.length + 1, d: data });
    session.sent.push(frame);
    session.socket?.send(frame);
  }

  #greet(socket: WebSocket, path: string) {
    let session: Session | undefined;
    socket.on('error', () => {});
    if (new URL(path, this.url).searchParams.get('v') !== '10') return socket.close(4012);
    socket.send(JSON.stringify({ op: OP.hello, d: { heartbeat_interval: this.heartbeatMs } }));
    socket.on('message', (frame) => {
      const { op, d } = JSON.parse(String(frame));
      if (op === OP.heartbeat) socket.send(JSON.stringify({ op: OP.ack }));
      else if (op !== OP.identify && op !== OP.resume) socket.close(session ? 4001 : 4003);
      else if (session) socket.close(4005);
      else session = op === OP.identify ? this.#identify(socket, d) : this.#resume(socket, d);
    });
    socket.on('close', (code) => {
      if (session?.socket !== socket) return;
      session.socket = undefined;
      // A clean goodbye ends the session.
      if (code === 1000 || code === 1001) this.#sessions.delete(session.id);
    });
  }

  #identify(socket: WebSocket, { token, intents }: any) {
    const world = this.#world;
    const user = world.tokens.get(token);
    if (!user) return void socket.close(4004);
    this.identifies.push({ userId: user.id, at: world.now() });
    if (this.#identifiesToday(user).length > world.limits.identifiesPerDay) {
      world.tokens.delete(token);
      return void socket.close(4004);
    }
    if (this.refuseWith || intents & PRIVILEGED_INTENTS) return void socket.close(this.refuseWith ?? 4014);
    const session: Session = { id: randomUUID(), user, intents, sent: [], socket };
    this.#sessions.set(session.id, session);
    const guilds = [...world.guilds.values()].filter(({ members }) => members.has(user.id));
    this.#send(session, 'READY', {
      ...{ v: 10, user, session_id: session.id, resume_gateway_url: this.url, application: { id: user.id, flags: 0 } },
      guilds: guilds.map(({ id }) => ({ id, unavailable: true })),
    });
    for (const { id, name, roles } of guilds) this.#send(session, 'GUILD_CREATE', { id, name, roles });
    return session;
  }

  #resume(socket: WebSocket, { token, session_id, seq }: any) {
    const user = this.#world.tokens.get(token);
    if (!user) return void socket.close(4004);
    const session = this.#sessions.get(session_id);
    if (session?.user !== user) return void socket.send(JSON.stringify({ op: OP.invalid, d: false }));
    if (seq > session.sent.length) return void socket.close(4007);
    this.resumes++;
    const old = session.socket;
    session.socket = socket;
    old?.terminate();
    for (const frame of session.sent.slice(seq)) socket.send(frame);
    this.#send(session, 'RESUMED', {});
    return session;
  }
}
