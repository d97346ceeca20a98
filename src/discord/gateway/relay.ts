// discord.js dials the gateway itself and knows of no proxy. Behind one it is given a loopback address instead, which
// passes its one handshake on.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline, type Duplex } from 'node:stream';
import { upgrade } from 'undici';
import { createDispatcher } from '../../net/proxy.ts';

export interface RelayOptions {
  environment: NodeJS.ProcessEnv;
  onError(error: unknown): void;
  /** Closes the relay and its connection. */
  signal: AbortSignal;
}

function handshakeOf(headers: Record<string, unknown>): [string, string][] {
  return Object.entries(headers)
    .filter(([name]) => name.startsWith('sec-websocket-'))
    .map(([name, value]) => [name, String(value)]);
}

/** Returns the address to dial in place of `url`. */
export async function openRelay(url: string, options: RelayOptions): Promise<string> {
  const { environment, signal } = options;
  const dispatcher = createDispatcher(environment);
  const path = `/${randomUUID()}`;

  async function pass({ url: asked = '', headers }: IncomingMessage, near: Duplex): Promise<void> {
    server.close();
    const far = await upgrade(`${url.replace(/^ws/, 'http')}${asked.slice(path.length)}`, {
      ...{ dispatcher, signal, protocol: 'websocket' },
      headers: Object.fromEntries(handshakeOf(headers)),
    });
    const lines = handshakeOf(far.headers).map(([name, value]) => `${name}: ${value}\r\n`);
    near.write(
      `HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: websocket\r\n${lines.join('')}\r\n`,
    );
    pipeline(near, far.socket, near, () => far.socket.destroy());
    signal.addEventListener('abort', () => far.socket.destroy());
  }

  const server = createServer((_request, response) => response.destroy()).on('upgrade', (request, near) => {
    near.on('error', () => undefined);
    if (!request.url?.startsWith(path)) near.destroy();
    else
      pass(request, near).catch((error: unknown) => {
        options.onError(error);
        near.destroy();
      });
  });
  signal.addEventListener('abort', () => void dispatcher.destroy());
  await once(server.listen({ host: '127.0.0.1', port: 0, signal }), 'listening', { signal });
  return `ws://127.0.0.1:${(server.address() as AddressInfo).port}${path}`;
}
