import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type RequestListener } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export interface SinkRequest {
  method: string;
  path: string;
  headers: IncomingHttpHeaders;
  body: string;
  json: any;
  /** What it was answered, once it has been. */
  status?: number;
}

/** `hang` never answers, and `drop` closes the connection after reading the request. */
export type SinkAnswer = number | 'hang' | 'drop' | { status: number; headers?: Record<string, string>; body?: string };
type Responder = (request: SinkRequest) => SinkAnswer | Promise<SinkAnswer>;

export type WebhookSink = Awaited<ReturnType<typeof webhookSink>>;

function parsed(body: string) {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

/** An HTTP server on loopback that records what it is sent, and answers 200 until told otherwise. */
export async function webhookSink({ tls, port = 0 }: { tls?: { key: string; cert: string }; port?: number } = {}) {
  const requests: SinkRequest[] = [];
  let respond: Responder = () => 200;
  const listener: RequestListener = async (incoming, response) => {
    const body = await text(incoming).catch(() => undefined);
    if (body === undefined) return;
    const { method = '', url: path = '', headers } = incoming;
    const request: SinkRequest = { method, path, headers, body, json: parsed(body) };
    requests.push(request);
    const answer = await respond(request);
    if (answer === 'drop') response.destroy();
    if (typeof answer === 'string') return;
    const reply = typeof answer === 'number' ? { status: answer } : answer;
    request.status = reply.status;
    response.writeHead(reply.status, reply.headers).end(reply.body);
  };
  const server = (tls ? createTlsServer(tls, listener) : createServer(listener)).listen(port, '127.0.0.1');
  await once(server, 'listening');

  return {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    /** The payloads that were answered with a 2xx. */
    accepted: () => requests.filter(({ status = 500 }) => status < 300).map(({ json }) => json),
    answer(how: SinkAnswer | Responder) {
      respond = typeof how === 'function' ? how : () => how;
    },
    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
