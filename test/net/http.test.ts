import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import { gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../src/base/clock.ts';
import { AddressGuard, parseNetwork } from '../../src/net/guard.ts';
import { HttpClient, retryAfterMs } from '../../src/net/http.ts';
import { makePki } from '../support/certificates.ts';
import { webhookSink } from '../support/webhook-sink.ts';

/** Admits 127.0.0.1 alone, so that 127.0.0.2 can play the forbidden host. */
function client(environment = {}) {
  const names: Record<string, string[]> = { 'open.test': ['127.0.0.1'], 'inner.test': ['127.0.0.2'] };
  const guard = new AddressGuard({ allow: [parseNetwork('127.0.0.1')], deny: [] }, async (host) => names[host]!);
  const http = new HttpClient(guard, systemClock, environment);
  onTestFinished(() => http.close());
  return http;
}

async function serve(listener: RequestListener, host = '127.0.0.1') {
  const server = createServer(listener).listen(0, host);
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const { port } = server.address() as AddressInfo;
  return { server, port, url: `http://${host}:${port}` };
}

const redirector = () =>
  serve((request, response) =>
    response.writeHead(302, { location: decodeURIComponent(request.url!.slice(1)) || '/' }).end(),
  );

it('refuses a forbidden host by address, by name and after a redirect, without connecting', async () => {
  let connections = 0;
  const inner = await serve((_request, response) => response.end(), '127.0.0.2');
  inner.server.on('connection', () => connections++);
  const { url: bounce } = await redirector();
  for (const url of [inner.url, `http://inner.test:${inner.port}`, `http://0x7f000002:${inner.port}`]) {
    await expect(client().request({ url })).rejects.toMatchObject({ reason: 'AddressRefused' });
    await expect(client().request({ url: `${bounce}/${encodeURIComponent(url)}` })).rejects.toMatchObject({
      reason: 'AddressRefused',
    });
  }
  expect(connections).toBe(0);
});

it('takes no credential along to another origin, and gives up on a loop', async () => {
  const { url: bounce } = await redirector();
  const { url: echo } = await serve((request, response) => response.end(JSON.stringify(request.headers)));
  const { body } = await client().request({
    url: `${bounce}/${encodeURIComponent(echo)}`,
    headers: { 'x-api-key': 's3cret', accept: 'text/csv' },
  });
  expect(Object.keys(JSON.parse(String(body))).sort()).toEqual(['accept', 'connection', 'host', 'user-agent']);
  await expect(client().request({ url: bounce })).rejects.toThrow('redirected more than 5 times');
});

it('bounds a reply in size, unpacked size and time, and names only the host', async () => {
  const { url, port } = await serve((request, response) => {
    if (request.url === '/bomb')
      response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(500_000)));
    else response.write(Buffer.alloc(request.url === '/large' ? 2000 : 1));
  });
  for (const path of ['/large', '/bomb'])
    await expect(client().request({ url: url + path, maxBytes: 1000 })).rejects.toMatchObject({
      reason: 'ReplyTooLarge',
    });
  await expect(client().request({ url: `${url}/s3cret`, timeoutMs: 50 })).rejects.toThrow(
    new RegExp(`^cannot reach 127.0.0.1:${port}: timed out after 0.05s$`),
  );
});

it('goes through HTTPS_PROXY, still guarded, and trusts a private CA only when told to', async () => {
  const pki = makePki();
  const sink = await webhookSink({ tls: pki.issue({ names: ['open.test'] }) });
  onTestFinished(sink.close);
  const { port } = new URL(sink.url);
  const tunnels: string[] = [];
  const proxy = await serve(() => {});
  proxy.server.on('connect', (request, socket) => {
    tunnels.push(request.url!);
    socket.on('error', () => {}).write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(connect(Number(port), '127.0.0.1').on('error', () => {})).pipe(socket);
  });

  const call = { url: `https://open.test:${port}/`, tls: { ca: pki.root.pem } };
  expect((await client({ HTTPS_PROXY: proxy.url }).request(call)).status).toBe(200);
  expect((await client({ HTTPS_PROXY: proxy.url, NO_PROXY: 'open.test' }).request(call)).status).toBe(200);
  await expect(
    client({ HTTPS_PROXY: proxy.url }).request({ url: `https://inner.test:${port}/` }),
  ).rejects.toMatchObject({ reason: 'AddressRefused' });
  expect(tunnels).toEqual([`open.test:${port}`]);
  await expect(client().request({ url: call.url })).rejects.toThrow('unable to get local issuer certificate');
});

it('reads Retry-After as seconds or as a date', () => {
  const now = Date.parse('2026-01-01T00:00:00Z');
  const waits = ['1.5', 'Thu, 01 Jan 2026 00:01:00 GMT', 'soon', undefined].map((value) =>
    retryAfterMs({ 'retry-after': value }, now),
  );
  expect(waits).toEqual([1500, 60_000, undefined, undefined]);
});
