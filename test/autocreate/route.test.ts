import { fastify } from 'fastify';
import { expect, it } from 'vitest';
import { AutocreateRule } from '../../src/api/kinds/autocreate-rule.ts';
import { addAutocreateRoute, MAX_WRONG_SECRETS_PER_MINUTE } from '../../src/http/autocreate.ts';
import { Catalog } from '../../src/runtime/catalog.ts';
import { FakeClock } from '../support/fake-clock.ts';

it('limits the wrong secrets of each address, also when they come at once, and still hears one that has worked', async () => {
  const [server, clock, catalog] = [fastify(), new FakeClock(), new Catalog()];
  catalog.track(AutocreateRule);
  addAutocreateRoute(server, {
    ...{ clock, catalog, operatorNamespace: 'belfry', operatorSecret: 'right' },
    service: { sync: () => expect.unreachable() },
    referencesIn: () => expect.unreachable(),
  });
  const post = (secret: string, remoteAddress = '127.0.0.1') =>
    server.inject({
      method: 'POST',
      url: '/api/autocreate/run',
      headers: { 'x-poracle-secret': secret },
      remoteAddress,
    });
  const flood = async (address: string) => {
    const replies = await Promise.all(Array.from({ length: 50 }, (_, guess) => post(`guess ${guess}`, address)));
    return replies.filter(({ statusCode }) => statusCode === 401).length;
  };

  expect((await post('right')).statusCode).toBe(200);
  expect([await flood('127.0.0.1'), await flood('127.0.0.2')]).toEqual(Array(2).fill(MAX_WRONG_SECRETS_PER_MINUTE));
  expect((await post('right')).statusCode).toBe(200);
  expect(await post('right', '127.0.0.2')).toMatchObject({ statusCode: 429, headers: { 'retry-after': '60' } });
  await clock.advance(60_000);
  expect((await post('right', '127.0.0.2')).statusCode).toBe(200);
});
