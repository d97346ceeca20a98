// Serves the dashboard's few files. They hold no data, so they need no token.
import { hash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import type { FastifyInstance } from 'fastify';

const FILES = {
  '/': ['index.html', 'text/html'],
  '/assets/app.js': ['app.js', 'text/javascript'],
  '/assets/app.css': ['app.css', 'text/css'],
  '/assets/icon.svg': ['icon.svg', 'image/svg+xml'],
} as const;

const POLICY = [
  "default-src 'none'",
  ...['script-src', 'style-src', 'img-src', 'connect-src'].map((directive) => `${directive} 'self'`),
  ...['base-uri', 'form-action', 'frame-ancestors', 'trusted-types'].map((directive) => `${directive} 'none'`),
  "require-trusted-types-for 'script'",
];

const HEADERS = {
  'content-security-policy': POLICY.join('; '),
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-cache',
  vary: 'accept-encoding',
};

type Reader = (name: string) => Promise<Uint8Array>;

/** The package has the files beside its code. A checkout that runs from source bundles them on the spot. */
async function openFiles(): Promise<Reader> {
  if (!import.meta.url.endsWith('.ts')) return (name) => readFile(new URL(`../dashboard/${name}`, import.meta.url));
  const script = new URL('../../scripts/build-dashboard.ts', import.meta.url).href;
  const { bundleDashboard } = (await import(script)) as { bundleDashboard: () => Promise<Map<string, Uint8Array>> };
  const files = await bundleDashboard();
  return (name) => Promise.resolve(files.get(name) as Uint8Array);
}

export function serveDashboard(server: FastifyInstance): void {
  let reader: Promise<Reader> | undefined;
  for (const [path, [name, type]] of Object.entries(FILES)) {
    let file: { plain: Uint8Array; gzipped: Buffer; etag: string } | undefined;
    server.get(path, async ({ headers }, reply) => {
      if (!file) {
        const plain = await (await (reader ??= openFiles()))(name);
        file = { plain, gzipped: gzipSync(plain), etag: `W/"${hash('sha256', plain, 'base64url')}"` };
      }
      reply.headers({ ...HEADERS, etag: file.etag }).type(`${type}; charset=utf-8`);
      if (headers['if-none-match'] === file.etag) return reply.code(304).send();
      if (!/\bgzip\b/.test(headers['accept-encoding'] ?? '')) return reply.send(file.plain);
      return reply.header('content-encoding', 'gzip').send(file.gzipped);
    });
  }
}
