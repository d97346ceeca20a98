import { z } from 'zod';
import type { TelegramDestination } from '../api/destinations.ts';
import { PermanentError, TransientError } from '../base/errors.ts';
import type { JsonObject } from '../base/json.ts';
import { truncate } from '../base/text.ts';
import { renderTelegram, type TelegramPart } from '../messages/telegram/render.ts';
import { retryAfterMs } from '../net/http.ts';
import type { ReferenceReader } from './destination.ts';
import { sendParts, type Services, type Transport } from './transport.ts';

const TIMEOUT_MS = 30_000;

const replySchema = z.object({
  ok: z.boolean(),
  description: z.string().default(''),
  result: z.object({ message_id: z.number() }).optional().catch(undefined),
  parameters: z.object({ retry_after: z.number().optional(), migrate_to_chat_id: z.number().optional() }).default({}),
});

type Reply = z.output<typeof replySchema> & { status: number };

const HINTS: Readonly<Record<number, string>> = {
  401: "; put the bot's current token in the Secret",
  403: '; add the bot to the chat, and let it post',
  404: "; put the bot's current token in the Secret",
};

function parseReply(body: Buffer): z.output<typeof replySchema> | undefined {
  try {
    return replySchema.parse(JSON.parse(body.toString()));
  } catch {
    return undefined;
  }
}

function refusalOf({ status, description }: Reply): PermanentError {
  return new PermanentError(
    status === 401 ? 'CredentialRefused' : 'TelegramRefused',
    `Telegram refused: ${truncate(description, 300)}${HINTS[status] ?? ''}`,
  );
}

/** One attempt's conversation with one chat. */
class Chat {
  readonly warnings: string[] = [];
  readonly #services: Services;
  readonly #token: string;
  readonly #signal: AbortSignal;
  #id: string;

  constructor(services: Services, token: string, id: string, signal: AbortSignal) {
    this.#services = services;
    this.#token = token;
    this.#id = id;
    this.#signal = signal;
  }

  /** Throws if a retry may help, and otherwise gives the reply, be it a refusal. */
  async call(method: string, body: JsonObject, mayMove = true): Promise<Reply> {
    const { http, clock, settings } = this.#services;
    const {
      status,
      headers,
      body: bytes,
    } = await http.request({
      url: `${settings.telegramApiUrl}/bot${this.#token}/${method}`,
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ chat_id: this.#id, ...body }),
      timeoutMs: TIMEOUT_MS,
      signal: this.#signal,
    });
    const reply = parseReply(bytes);
    if (!reply || status === 429 || status >= 500) {
      const seconds = reply?.parameters.retry_after;
      throw new TransientError(
        'TelegramUnavailable',
        `Telegram answered ${status} ${truncate(reply?.description ?? '', 300)}`.trim(),
        {
          retryAfterMs: seconds === undefined ? retryAfterMs(headers, clock.now()) : seconds * 1000,
        },
      );
    }
    const movedTo = reply.parameters.migrate_to_chat_id;
    if (movedTo === undefined || !mayMove) return { ...reply, status };
    this.#id = String(movedTo);
    this.warnings.push(`the Telegram chat has moved; set telegram.chat to "${this.#id}"`);
    return this.call(method, body, false);
  }

  /** The text is what matters: it goes without its markup if it must, and without a picture that Telegram cannot fetch. */
  async send(
    { method, body, plainText }: TelegramPart,
    topic: number | undefined,
    hasText: boolean,
  ): Promise<string | undefined> {
    let reply = await this.call(method, { ...body, message_thread_id: topic });
    if (reply.status === 400 && plainText !== undefined && /entit|url/i.test(reply.description)) {
      this.warnings.push(`sent the text without formatting: ${refusalOf(reply).message}`);
      reply = await this.call(method, { ...body, text: plainText, parse_mode: undefined, message_thread_id: topic });
    }
    if (reply.ok) return reply.result && String(reply.result.message_id);
    if (reply.status !== 400 || plainText !== undefined || !hasText) throw refusalOf(reply);
    this.warnings.push(`left out ${method}: ${refusalOf(reply).message}`);
    return undefined;
  }
}

export function telegramTransport(
  telegram: TelegramDestination,
  references: ReferenceReader,
  services: Services,
): Transport {
  async function open(signal: AbortSignal): Promise<Chat> {
    const token = (await references.secret(telegram.tokenRef, 'telegram.tokenRef')).replace(/^bot/, '');
    if (!/^\d+:[\w-]+$/.test(token))
      throw new PermanentError(
        'BadCredential',
        'telegram.tokenRef: the Secret must hold a token like 123456:ABC-def, as BotFather gave it',
      );
    return new Chat(services, token, telegram.chat, signal);
  }

  return {
    async send(delivery, context) {
      const chat = await open(delivery.signal);
      const rendered = delivery.dispatches.map((dispatch) => renderTelegram(dispatch, context));
      const parts = rendered.flatMap((each) => each.parts);
      const hasText = parts.some(({ method }) => method === 'sendMessage');
      const messageIds = await sendParts(parts, delivery, (part) => chat.send(part, telegram.topic, hasText));
      return { messageIds, warnings: [...rendered.flatMap(({ warnings }) => warnings), ...chat.warnings] };
    },
    async remove(messageIds, signal) {
      const chat = await open(signal);
      for (const id of messageIds) {
        const reply = await chat.call('deleteMessage', { message_id: Number(id) });
        if (!reply.ok && !reply.description.includes('message to delete not found')) throw refusalOf(reply);
      }
    },
  };
}
