// An RDAP server (RFC 7480, 9082) that also serves bootstrap files which lead to itself.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer, type ServerOptions } from 'node:https';
import type { AddressInfo } from 'node:net';

/** An object to serve, or a function that writes the whole reply. */
export type Entry = object | ((response: ServerResponse) => void);

export const reply =
  (status: number, headers: Record<string, string> = {}, body: string | Buffer = '') =>
  (response: ServerResponse) =>
    void response.writeHead(status, headers).end(body);

const json = (status: number, body: object) =>
  reply(status, { 'content-type': 'application/rdap+json' }, JSON.stringify(body));
const refusal = (errorCode: number, title: string) =>
  json(errorCode, { rdapConformance: ['rdap_level_0'], errorCode, title });

const LOOKUP = /^(domain\/[a-z\d.-]+|ip\/[\da-f.:]+(\/\d+)?|autnum\/\d+|entity\/[\w:.-]+)$/i;

export type RdapStandIn = Awaited<ReturnType<typeof startRdap>>;

/** `entries` are by path, such as `domain/example.test`, and may be changed while it runs. */
export async function startRdap(entries: Record<string, Entry> = {}, tls?: ServerOptions) {
  const requests: string[] = [];

  function answer({ method, url = '', headers }: IncomingMessage) {
    const path = url.slice(1);
    requests.push(path);
    if (method !== 'GET') return refusal(405, 'Method Not Allowed');
    if (!path.startsWith('bootstrap/')) {
      if (!LOOKUP.test(path)) return refusal(400, 'Malformed query');
      if (!/application\/(rdap\+)?json/.test(headers.accept ?? '')) return refusal(406, 'Not Acceptable');
    }
    const entry = entries[path] ?? refusal(404, 'Not Found');
    return typeof entry === 'function' ? entry : json(200, entry);
  }

  const listener = (request: IncomingMessage, response: ServerResponse) => answer(request)(response);
  const server = (tls ? createTlsServer(tls, listener) : createServer(listener)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const url = `${tls ? 'https' : 'http'}://${host}/`;

  const served = { dns: ['test', 'br'], ipv4: ['192.0.2.0/24'], ipv6: ['2001:db8::/32'], asn: ['64496-64511'] };
  for (const [file, keys] of Object.entries(served))
    entries[`bootstrap/${file}.json`] ??= { services: [[keys, [url]]] };
  entries['bootstrap/object-tags.json'] ??= { services: [[['rdap@example.test'], ['RIPE', 'APNIC'], [url]]] };

  return {
    host,
    url,
    bootstrapUrl: `${url}bootstrap`,
    entries,
    /** The path of each request so far. */
    requests,
    close() {
      server.closeAllConnections();
      return new Promise<void>((resolve) => server.close(() => resolve()));
    },
  };
}
