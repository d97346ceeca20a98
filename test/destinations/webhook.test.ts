import { describe, expect, it, onTestFinished } from 'vitest';
import { PermanentError, TransientError } from '../../src/base/errors.ts';
import { sampleEvent } from '../../src/messages/preview.ts';
import { AddressGuard } from '../../src/net/guard.ts';
import { alertOf, dispatchOf, eventWith, NOW } from '../messages/support.ts';
import { webhookSink } from '../support/webhook-sink.ts';
import { courierTo } from './support.ts';

async function openSink() {
  const sink = await webhookSink();
  onTestFinished(sink.close);
  return sink;
}

describe('a webhook', () => {
  it('gets the same payload and idempotency key on every attempt', async () => {
    const sink = await openSink();
    const courier = courierTo({ webhook: { url: `${sink.url}/hook?a=1`, method: 'PUT' } });
    sink.answer('drop');
    await expect(courier.send()).rejects.toBeInstanceOf(TransientError);
    sink.answer(204);
    await courier.send();
    const [first, second] = sink.requests;
    expect(second).toMatchObject({
      method: 'PUT',
      path: '/hook?a=1',
      body: first!.body,
      headers: { 'idempotency-key': 'key-1' },
    });
    expect(second!.json).toMatchObject({
      alert_id: 7,
      rule_name: 'disks',
      severity: 'high',
      module: 'event',
      timestamp: '2026-01-15T10:30:00Z',
      organization: 'Acme Corp',
      state: 'firing',
      event_data: eventWith().data,
    });
  });

  it('is told of the module ct as ct-log', async () => {
    const sink = await openSink();
    await courierTo({ webhook: { url: sink.url } }).send([dispatchOf(sampleEvent('ct', NOW))]);
    expect(sink.accepted()).toMatchObject([{ module: 'ct-log' }]);
  });

  it('gets a summary chunk as one payload', async () => {
    const sink = await openSink();
    const alerts = [alertOf(), alertOf(eventWith(), { id: 8, severity: 'critical' })];
    await courierTo({ webhook: { url: sink.url } }).send([
      { kind: 'summary', key: 'k', alerts, group: 'g', count: 27, chunk: 2, chunks: 2 },
    ]);
    expect(sink.accepted()).toMatchObject([
      {
        kind: 'summary',
        title: 'g ×27 (2/2)',
        severity: 'critical',
        chunk: 2,
        alerts: [{ alert_id: 7 }, { alert_id: 8 }],
      },
    ]);
  });

  it.each([
    [{ bearer: { tokenRef: { name: 's' } } }, { authorization: 'Bearer t0ken' }],
    [
      { basic: { username: 'ann', passwordRef: { name: 's' } } },
      { authorization: `Basic ${Buffer.from('ann:pä:ss').toString('base64')}` },
    ],
    [{ header: { name: 'X-Api-Key', valueRef: { name: 's' } } }, { 'x-api-key': 't0ken' }],
  ])('is authenticated by %j', async (auth, headers) => {
    const sink = await openSink();
    await courierTo(
      { webhook: { url: sink.url, auth } },
      { data: { s: { token: 't0ken\n', password: 'pä:ss' } } },
    ).send();
    expect(sink.requests[0]!.headers).toMatchObject(headers);
  });

  it('takes a URL from a Secret, and keeps it and the reply out of errors', async () => {
    const sink = await openSink();
    sink.answer({ status: 404, body: 'no route /s3cret' });
    const url = `${sink.url.replace('//', '//ann:p%40ss@')}/s3cret`;
    const error = await courierTo({ webhook: { urlRef: { name: 's' } } }, { data: { s: { url } } })
      .send()
      .catch((thrown) => thrown);
    expect(error.message).toBe(`${new URL(sink.url).host} answered 404 Not Found; check the URL and method`);
    expect(sink.requests[0]).toMatchObject({
      path: '/s3cret',
      headers: { authorization: `Basic ${btoa('ann:p@ss')}` },
    });
  });

  it.each([
    [302, PermanentError],
    [401, PermanentError],
    [408, TransientError],
    [500, TransientError],
  ])('reads %i as a %o', async (status, kind) => {
    const sink = await openSink();
    sink.answer({ status, headers: { location: '/elsewhere' } });
    await expect(courierTo({ webhook: { url: sink.url } }).send()).rejects.toBeInstanceOf(kind);
    expect(sink.requests).toHaveLength(1);
  });

  it('passes Retry-After on', async () => {
    const sink = await openSink();
    sink.answer({ status: 429, headers: { 'retry-after': '120' } });
    await expect(courierTo({ webhook: { url: sink.url } }).send()).rejects.toMatchObject({ retryAfterMs: 120_000 });
  });

  it('is behind the address guard, as is a mail server', async () => {
    const sink = await openSink();
    const guard = new AddressGuard({ allow: [], deny: [] }, async () => ['127.0.0.1']);
    const port = Number(new URL(sink.url).port);
    const email = (host: string) => ({ email: { smtp: { host, port }, from: 'a@example.com', to: ['b@example.com'] } });
    for (const destination of [{ webhook: { url: sink.url } }, email('127.0.0.1'), email('mail.test')])
      await expect(courierTo(destination, { guard }).send()).rejects.toMatchObject({ reason: 'AddressRefused' });
    expect(sink.requests).toEqual([]);
  });
});
