import { Readable } from 'node:stream';
import { fastify, type FastifyInstance } from 'fastify';
import type { Registry } from 'prom-client';
import { messageOf } from '../base/errors.ts';
import { isObject } from '../base/json.ts';
import type { Logger } from '../base/log.ts';

export interface Health {
  /** Why the process should be restarted, if so. */
  liveness(): string | undefined;
  /** Why it should get no requests, if so. A standby is ready, or a rolling update would never finish. */
  readiness(): string | undefined;
}

export interface ServerOptions {
  registry: Registry;
  health: Health;
  log: Logger;
  trustedProxies?: readonly string[];
}

const ALWAYS_SERVED = ['/healthz', '/readyz', '/metrics'];

/** Routes parse with zod. Given no compilers, Fastify would load Ajv and its serializer for nothing. */
function noSchemas(): never {
  throw new Error('routes declare no JSON schemas');
}

/** One metric at a time, since with many monitors all of them together would take several times their size to make. */
async function* metricTexts(registry: Registry): AsyncGenerator<string> {
  for (const { name } of registry.getMetricsAsArray()) yield `${await registry.getSingleMetricAsString(name)}\n\n`;
}

/** The one listener, with the health and metrics routes. Features add the rest. */
export function createServer({ registry, health, log, trustedProxies = [] }: ServerOptions): FastifyInstance {
  const server = fastify({
    requestTimeout: 60_000,
    schemaController: { compilersFactory: { buildValidator: noSchemas, buildSerializer: noSchemas } },
    trustProxy: trustedProxies.length > 0 && [...trustedProxies],
    routerOptions: { maxParamLength: 600 },
  });

  for (const [path, check] of [
    ['/healthz', () => health.liveness()],
    ['/readyz', () => health.readiness()],
  ] as const) {
    server.get(path, (_request, reply) => {
      const problem = check();
      return reply.code(problem ? 503 : 200).send(`${problem ?? 'ok'}\n`);
    });
  }
  server.get('/metrics', (_request, reply) =>
    reply.type(registry.contentType).send(Readable.from(metricTexts(registry), { objectMode: false })),
  );

  // Before the rules are loaded, an event would be acknowledged and match nothing.
  server.addHook('onRequest', (request, reply, done) => {
    const problem = health.readiness();
    if (!problem || ALWAYS_SERVED.includes(request.routeOptions.url ?? '')) done();
    else void reply.code(503).header('retry-after', '1').send({ error: problem });
  });
  server.setErrorHandler((error, request, reply) => {
    const code = isObject(error) && typeof error.statusCode === 'number' ? error.statusCode : 500;
    if (code >= 500) log.error({ err: error, route: request.routeOptions.url }, 'request failed');
    return reply
      .code(code)
      .send({ error: code === 500 ? "the request failed; see the operator's log" : messageOf(error) });
  });
  return server;
}
