import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import { Agent, request as send } from 'node:https';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';
import type { Admin } from './admin.ts';

/** A status to answer with, a dropped connection, no answer at all, or an empty 200. */
export type Fault = number | 'reset' | 'hang' | 'hang up';

/** Stands between a client and the real API server, to see its traffic and to break it. Closes when the test ends. */
export async function startApiProxy({ context: { server: upstream, cluster } }: Admin) {
  const data = cluster['certificate-authority-data'];
  const ca = data ? Buffer.from(data, 'base64') : readFileSync(cluster['certificate-authority']!);
  const agent = new Agent({ keepAlive: true, ca });
  const open = new Set<ServerResponse>();
  const stalled = new WeakSet<ServerResponse>();

  const server = createServer((request, response) => {
    const call = `${request.method} ${request.url}`;
    proxy.calls.push(call);
    open.add(response);
    response.on('close', () => open.delete(response));
    const fault = proxy.fault?.(call);
    if (fault === 'reset') request.socket.resetAndDestroy();
    else if (fault === 'hang up') response.end();
    else if (typeof fault === 'number') response.writeHead(fault, { 'retry-after': '1' }).end('injected');
    if (fault !== undefined) return;

    const { host, ...headers } = request.headers;
    const forwarded = send(`${upstream}${request.url}`, { method: request.method, headers, agent }, (reply) => {
      response.writeHead(reply.statusCode!, reply.headers).flushHeaders();
      reply.on('data', (chunk) => {
        proxy.received += chunk;
        if (!stalled.has(response)) response.write(chunk);
      });
      reply.on('end', () => stalled.has(response) || response.end());
      reply.on('error', () => response.destroy());
    });
    request.pipe(forwarded).on('error', () => response.destroy());
    response.on('close', () => forwarded.destroy());
  }).listen(0, '127.0.0.1');
  server.on('connection', () => proxy.connections++);
  await once(server, 'listening');
  onTestFinished(() => {
    server.close().closeAllConnections();
    agent.destroy();
  });

  const proxy = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    /** Each as `METHOD /path?query`. */
    calls: [] as string[],
    connections: 0,
    /** Every byte that the API server sent. */
    received: '',
    fault: undefined as ((call: string) => Fault | undefined) | undefined,
    get openCalls() {
      return open.size;
    },
    /** The open streams stay open, and carry nothing more. */
    stall: () => open.forEach((response) => stalled.add(response)),
    cut: () => open.forEach((response) => response.destroy()),
  };
  return proxy;
}
