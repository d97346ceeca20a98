// Servers that close when the test ends, and scripted ones for what no real server here will do.
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { Cursor, uints, vector } from '../../src/monitors/tls/wire/bytes.ts';
import { makePki, startTlsServer } from '../support/certificates.ts';

export const pki = makePki();

export async function closing<Server extends { close(): unknown }>(starting: Promise<Server>) {
  const server = await starting;
  onTestFinished(async () => void (await server.close()));
  return server;
}

export const serve = (...args: Parameters<typeof startTlsServer>) => closing(startTlsServer(...args));

export async function rawServer(onConnection: (socket: Socket) => unknown, host = '127.0.0.1', port = 0) {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('error', () => {}));
    onConnection(socket);
  });
  await once(server.listen(port, host), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return { port: (server.address() as AddressInfo).port, connections: () => sockets.size };
}

export const record = (type: number, body: Buffer) => Buffer.concat([Buffer.of(type, 3, 3), vector(2, body)]);
export const message = (type: number, ...body: Buffer[]) => Buffer.concat([Buffer.of(type), vector(3, ...body)]);
export const alert = (code: number, level = 2) => record(21, Buffer.of(level, code));

/** The handshake messages of a server up to TLS 1.2. */
export function flightOf(version: number, suite: number, chain: Buffer[], ...more: Buffer[]) {
  return Buffer.concat([
    message(2, uints(2, [version]), Buffer.alloc(32, 7), vector(1), uints(2, [suite]), Buffer.of(0)),
    message(11, vector(3, ...chain.map((der) => vector(3, der)))),
    ...more,
    message(14),
  ]);
}

export function readHello(bytes: Buffer) {
  if (bytes[0] !== 22) return { isSsl2: true, version: 2, suites: [], extensions: new Map<number, Buffer>() };
  const hello = new Cursor(bytes.subarray(9));
  const version = hello.uint(2);
  hello.take(32);
  hello.vector(1);
  const suites = [];
  for (const list = new Cursor(hello.vector(2)); !list.isAtEnd;) suites.push(list.uint(2));
  hello.vector(1);
  const extensions = new Map<number, Buffer>();
  for (const list = new Cursor(hello.isAtEnd ? Buffer.alloc(0) : hello.vector(2)); !list.isAtEnd;)
    extensions.set(list.uint(2), list.vector(2));
  return { isSsl2: false, version, suites, extensions };
}

export type Hello = ReturnType<typeof readHello>;
