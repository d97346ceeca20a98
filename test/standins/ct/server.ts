import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface Reply {
  status?: number;
  headers?: Record<string, string>;
  /** An object goes as JSON. */
  body?: Buffer | string | object;
}

/** Answers in the stand-in's place, or leaves it to the stand-in by returning nothing. */
export type Fault = (url: URL, response: ServerResponse) => Reply | 'taken' | undefined;

/** What the CT stand-ins share: a loopback listener for GETs, the requests that it got, and a way to misbehave. */
export async function serve(answer: (url: URL, headers: IncomingHttpHeaders) => Reply) {
  const server = createServer((request, response) => {
    const url = new URL(request.url ?? '', site.url);
    site.requests.push(url);
    const reply =
      request.method === 'GET' ? (site.fault?.(url, response) ?? answer(url, request.headers)) : { status: 405 };
    if (reply === 'taken') return;
    const { status = 200, headers, body = '' } = reply;
    response
      .writeHead(status, headers)
      .end(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
  }).listen(0, '127.0.0.1');
  // Building a large tree blocks for longer than the default, which would then cut connections that are in use.
  server.keepAliveTimeout = 120_000;
  await once(server, 'listening');
  const site = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    answer,
    requests: [] as URL[],
    fault: undefined as Fault | undefined,
    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  return site;
}
