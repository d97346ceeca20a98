import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { PermanentError, TransientError } from '../../src/base/errors.ts';
import { dispatchOf, eventWith } from '../messages/support.ts';
import { makeCertificate } from '../support/certificates.ts';
import { lacksMailServer, mailServer } from '../support/smtp.ts';
import { webhookSink } from '../support/webhook-sink.ts';
import { courierTo } from './support.ts';

function mailTo({ port, ca = '' }: { port: number; ca?: string }, smtp: object = {}, email: object = {}) {
  const server = { host: 'mail.test', port, caRef: { name: 'mail' }, ...smtp };
  const data = { mail: { 'ca.crt': ca, password: 's3cret', wrong: 'hunter2' } };
  return courierTo(
    { email: { smtp: server, from: 'belfry@example.com', to: ['ops@example.com'], ...email } },
    { data },
  );
}

const login = { username: 'ann', passwordRef: { name: 'mail' } };

describe.skipIf(lacksMailServer())('e-mail', () => {
  it.each(['starttls', 'implicit'] as const)('goes as text and HTML over %s, after logging in', async (tls) => {
    const server = await mailServer(tls, ['ann', 's3cret']);
    const event = eventWith({ title: 'Zürich <b> 😀', description: 'first\n.\nlast' });
    await mailTo(server, { tls, ...login }).send([dispatchOf(event)]);
    await mailTo(server, { tls, ...login, host: '127.0.0.1' }).send([dispatchOf(event)]);
    await expect.poll(() => server.mails).toHaveLength(2);
    const [mail, again] = server.mails;
    expect(mail).toMatchObject({
      encrypted: true,
      to: ['ops@example.com'],
      headers: {
        subject: '[high] Zürich <b> 😀',
        from: 'Acme Corp <belfry@example.com>',
        'message-id': again!.headers['message-id'],
      },
      text: expect.stringContaining('first\n.\nlast'),
      html: expect.stringContaining('Zürich &lt;b&gt; 😀'),
    });

    const wrong = mailTo(server, { tls, ...login, passwordRef: { name: 'mail', key: 'wrong' } }).send();
    await expect(wrong).rejects.toMatchObject({ reason: 'CredentialRefused', message: expect.stringContaining('535') });
    await expect(mailTo(server, { tls, caRef: undefined }).send()).rejects.toThrow('name its CA in caRef');
    await expect(mailTo(server, { tls, host: 'localhost' }).send()).rejects.toThrow(/does not match/);
  });

  it('never goes in the clear unless told to', async () => {
    const server = await mailServer('none');
    await expect(mailTo(server).send()).rejects.toThrow('check port and tls');
    await mailTo(server, { tls: 'none' }).send();
    await expect.poll(() => server.mails).toMatchObject([{ encrypted: false }]);
  });

  it('reaches each recipient once, whoever else is deferred or refused', async () => {
    const server = await mailServer('starttls');
    const courier = mailTo(server, {}, { to: ['ops@example.com', 'greylisted@EXAMPLE.com', 'unknown@example.com'] });
    await expect(courier.send()).rejects.toBeInstanceOf(TransientError);
    expect((await courier.send()).warnings).toEqual([expect.stringMatching(/^unknown@example.com was refused .* 550/)]);
    await expect
      .poll(() => server.mails.map(({ to }) => to))
      .toEqual([['ops@example.com'], ['greylisted@example.com']]);
    await expect(mailTo(server, {}, { to: ['unknown@example.com'] }).send()).rejects.toBeInstanceOf(PermanentError);
  });

  it('lets go of a silent server when told to stop, and does not repeat what a stranger says', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const { port } = server.address() as AddressInfo;
    const courier = mailTo({ port });
    const sending = courier.send();
    const [socket] = await once(server, 'connection');
    courier.abort();
    await expect(sending).rejects.toBeInstanceOf(TransientError);
    await once(socket.resume(), 'close');

    server.on('connection', (stranger) => stranger.resume().end('SSH-2.0-private\r\n'));
    await expect(mailTo({ port }).send()).rejects.toThrow(/it does not speak SMTP$/);
  });

  it("is trusted through caRef, as is a webhook's server", async () => {
    const tls = makeCertificate({ names: ['127.0.0.1'] });
    const sink = await webhookSink({ tls });
    onTestFinished(sink.close);
    await expect(courierTo({ webhook: { url: sink.url } }).send()).rejects.toThrow('self-signed');
    await courierTo(
      { webhook: { url: sink.url, caRef: { name: 'ca' } } },
      { data: { ca: { 'ca.crt': tls.cert } } },
    ).send();
    expect(sink.accepted()).toHaveLength(1);
  });
});
