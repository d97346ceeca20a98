// Puts the read API under /api. Everything but the login is loaded when someone first gets past it.
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { JsonObject } from '../../base/json.ts';
import { clientOf } from '../client.ts';
import type { Api } from './api.ts';
import type { Caller } from './caller.ts';
import { Logins, type LoginOptions } from './login.ts';
import { Refusal } from './refusal.ts';
import type { ApiServices } from './route.ts';

const MAX_BODY_BYTES = 512 * 1024;
const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
};

export async function mountApi(server: FastifyInstance, services: ApiServices, login: LoginOptions): Promise<void> {
  const logins = new Logins(login);
  const callers = new WeakMap<FastifyRequest, Caller>();
  let api: Promise<Api> | undefined;

  await server.register((scope, _options, done) => {
    // `curl -d` calls its JSON a form.
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, next) => next(null, body));
    scope.setErrorHandler((error, _request, reply) => {
      if (!(error instanceof Refusal)) throw error;
      return reply.code(error.status).headers(error.headers).send({ error: error.message });
    });
    // On the headers alone, so that a stranger's body is never read.
    scope.addHook('onRequest', async (request, reply) => {
      reply.headers(HEADERS);
      callers.set(request, await logins.admit(request.headers, clientOf(request)));
    });
    scope.all<{ Params: { '*': string }; Querystring: JsonObject; Body: Buffer | undefined }>(
      '/api/*',
      { bodyLimit: MAX_BODY_BYTES },
      async (request) => {
        const { method, params, query, body } = request;
        api ??= import('./api.ts').then(({ Api }) => new Api(services));
        return (await api).answer({ method, path: `/api/${params['*']}`, query, body }, callers.get(request) as Caller);
      },
    );
    done();
  });
}
