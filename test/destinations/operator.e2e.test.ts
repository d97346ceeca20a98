import { describe, expect, it, onTestFinished } from 'vitest';
import { startTelegram } from '../standins/telegram/index.ts';
import { lacksMailServer, mailServer } from '../support/smtp.ts';
import { testbed } from '../support/testbed.ts';

describe.skipIf(lacksMailServer())('a running operator', () => {
  it('words an event for Telegram and e-mail, and outlasts a wrong password and a broken message', async () => {
    const [bed, telegram, smtp] = await Promise.all([
      testbed(),
      startTelegram(),
      mailServer('starttls', ['ann', 'right-password']),
    ]);
    onTestFinished(telegram.close);
    const belfry = (kind: string, spec: object) => ({
      apiVersion: 'belfry.dev/v1alpha1',
      kind,
      metadata: { name: 'deploys' },
      spec,
    });
    const secret = (password: string) => ({
      ...{ apiVersion: 'v1', kind: 'Secret', metadata: { name: 'keys' } },
      stringData: { token: 'receiver-secret-0123', bot: telegram.token, password },
    });
    const files = (text: string) => ({
      ...{ apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'dts' } },
      data: { 'deploy.txt': text },
    });
    const email = {
      smtp: {
        host: '127.0.0.1',
        port: smtp.port,
        username: 'ann',
        passwordRef: { name: 'keys' },
        caRef: { name: 'ca' },
      },
      ...{ from: 'belfry@example.com', to: ['ops@example.com'], subject: '{{.Severity}}: {{.Data.app}}' },
    };
    await bed.apply([
      secret('wrong-password'),
      files('*{{app}}* is out'),
      { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'ca' }, data: { 'ca.crt': smtp.ca } },
      belfry('Receiver', { secretRef: { name: 'keys' } }),
      belfry('AlertRule', { module: 'event', condition: 'true', severity: 'low', templateRef: { name: 'deploys' } }),
      belfry('AlertTemplate', {
        destinations: [{ telegram: { tokenRef: { name: 'keys', key: 'bot' }, chat: telegram.chat } }, { email }],
        messages: {
          configMapRefs: [{ name: 'dts' }],
          entries: [{ id: 1, type: 'event', default: true, template: { content: '@include deploy.txt' } }],
        },
      }),
    ]);
    const operator = await bed.start(['--telegram-api-url', telegram.url]);
    await Promise.all(['Receiver', 'AlertRule', 'AlertTemplate'].map((kind) => bed.ready(kind, 'deploys')));
    const post = (app: string) =>
      fetch(`${operator.url}/hooks/${bed.namespace}/deploys`, {
        method: 'POST',
        headers: { authorization: 'Bearer receiver-secret-0123' },
        body: JSON.stringify({ title: `${app} deployed`, app }),
      });
    const status = async () => JSON.stringify((await bed.get('AlertTemplate', 'deploys')).status);

    await post('shop_api');
    await expect.poll(() => telegram.messages).toMatchObject([{ text: 'shop_api is out' }]);
    await expect.poll(status).toContain('535');
    await bed.apply([secret('right-password'), files('{{#if app}}')]);
    await expect.poll(() => smtp.mails).toMatchObject([{ headers: { subject: 'low: shop_api' } }]);
    await expect.poll(status).toContain('never closed');

    await post('billing');
    await expect.poll(() => telegram.messages[1]?.text).toContain('billing deployed');
    for (const credential of [telegram.token, 'wrong-password', 'right-password'])
      expect(operator.log() + (await status())).not.toContain(credential);
  });
});
