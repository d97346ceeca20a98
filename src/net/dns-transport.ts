// One DNS message to one address and its reply, over UDP or TCP.
import { createSocket } from 'node:dgram';
import { on, once } from 'node:events';
import { connect, isIPv6 } from 'node:net';

export interface DnsServer {
  address: string;
  port: number;
}

/** Resolves to the first datagram that `isReply` accepts, so a stray or forged one cannot end the wait. */
export async function exchangeUdp(
  { address, port }: DnsServer,
  message: Buffer,
  isReply: (bytes: Buffer) => boolean,
  signal: AbortSignal,
): Promise<Buffer> {
  // A socket for each query gives each a random port, and a connected one hears only from its server.
  const socket = createSocket(isIPv6(address) ? 'udp6' : 'udp4');
  try {
    socket.connect(port, address);
    await once(socket, 'connect', { signal });
    const datagrams = on(socket, 'message', { signal }) as AsyncIterable<[Buffer]>;
    socket.send(message);
    for await (const [bytes] of datagrams) if (isReply(bytes)) return bytes;
    throw new Error('the socket closed');
  } finally {
    socket.on('error', () => undefined).close();
  }
}

/** The length prefix bounds the reply at 64 KiB. */
export async function exchangeTcp({ address, port }: DnsServer, message: Buffer, signal: AbortSignal): Promise<Buffer> {
  const socket = connect({ host: address, port, signal });
  try {
    const prefix = Buffer.alloc(2);
    prefix.writeUInt16BE(message.length);
    socket.write(Buffer.concat([prefix, message]));
    let received = Buffer.alloc(0);
    for await (const chunk of socket as AsyncIterable<Buffer>) {
      received = Buffer.concat([received, chunk]);
      const end = received.length < 2 ? Infinity : 2 + received.readUInt16BE();
      if (received.length >= end) return received.subarray(2, end);
    }
    throw new Error('the connection closed before the reply was complete');
  } finally {
    socket.destroy();
  }
}
