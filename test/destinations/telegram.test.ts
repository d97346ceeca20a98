import { describe, expect, it, onTestFinished } from 'vitest';
import { PermanentError } from '../../src/base/errors.ts';
import { dispatchOf, eventWith, only } from '../messages/support.ts';
import { startTelegram } from '../standins/telegram/index.ts';
import { courierTo } from './support.ts';

const alert = [dispatchOf(eventWith({}, { position: { latitude: 51, longitude: 4 } }))];

async function chat() {
  const telegram = await startTelegram();
  onTestFinished(telegram.close);
  const data = { bot: { token: telegram.token } };
  const messages = only({ content: '*{{title}}*', sticker: 'https://example.com/s.webp', location: true });
  const destination = { telegram: { tokenRef: { name: 'bot' }, chat: telegram.chat, topic: 5 } };
  const courier = courierTo(destination, { data, messages, telegramApiUrl: telegram.url });
  return { ...telegram, data, courier, methods: () => telegram.messages.map(({ method }) => method) };
}

describe('Telegram', () => {
  it('waits as told and repeats no part, and deletes them all again', async () => {
    const { courier, inject, messages, methods } = await chat();
    inject({ method: 'sendLocation', status: 429, parameters: { retry_after: 7 } });
    await expect(courier.send(alert)).rejects.toMatchObject({ retryAfterMs: 7000 });
    const { messageIds } = await courier.send(alert);
    expect(methods()).toEqual(['sendSticker', 'sendMessage', 'sendLocation']);
    expect(messages[1]).toMatchObject({
      text: 'Disk is full',
      entities: [{ type: 'bold' }],
      body: { message_thread_id: 5 },
    });
    await courier.remove([...messageIds, '99']);
    expect(messages).toEqual([]);
  });

  it('gets the text through when a sticker or the markup is refused', async () => {
    const { courier, inject, messages } = await chat();
    inject({ method: 'sendSticker', status: 400, description: 'Bad Request: failed to get HTTP URL content' });
    inject({ method: 'sendMessage', status: 400, description: "Bad Request: can't parse entities" });
    expect((await courier.send(alert)).warnings).toHaveLength(2);
    expect(messages).toMatchObject([{ text: 'Disk is full', entities: [] }, { method: 'sendLocation' }]);
  });

  it('follows a chat that has moved, and says so', async () => {
    const { courier, chat: id, chats, messages } = await chat();
    chats.set(id, -1009).set('-1009', undefined);
    expect((await courier.send(alert)).warnings).toEqual(['the Telegram chat has moved; set telegram.chat to "-1009"']);
    expect(messages.map((message) => message.chat)).toEqual(['-1009', '-1009', '-1009']);
  });

  it('fails for good on an unknown chat or token, and never shows the token', async () => {
    const { courier, chats, data } = await chat();
    chats.clear();
    await expect(courier.send(alert)).rejects.toEqual(
      new PermanentError('TelegramRefused', 'Telegram refused: Bad Request: chat not found'),
    );
    data.bot.token = '1:wrong';
    await expect(courier.send(alert)).rejects.toThrow(
      /^Telegram refused: Unauthorized; put the bot's current token in the Secret$/,
    );
    data.bot.token = '1:a/../b';
    await expect(courier.send(alert)).rejects.toMatchObject({ reason: 'BadCredential' });
  });
});
