// A stand-in for the part of Telegram's Bot API that Belfry calls.
import { webhookSink, type SinkAnswer, type SinkRequest } from '../../support/webhook-sink.ts';
import { parseText, type Entity } from './entities.ts';

export interface TelegramMessage {
  message_id: number;
  method: string;
  chat: string;
  body: any;
  /** As a reader sees it. */
  text?: string;
  entities?: Entity[];
}

export interface TelegramFault {
  /** Every method unless set. */
  method?: string;
  status: number;
  description?: string;
  parameters?: object;
}

function file(value: unknown) {
  if (typeof value !== 'string' || !/^(https?:\/\/\S+|[\w-]{20,})$/.test(value))
    throw new Error('wrong file identifier/HTTP URL specified');
  return {};
}

function place({ latitude, longitude }: any) {
  if (
    typeof latitude !== 'number' ||
    Math.abs(latitude) > 90 ||
    typeof longitude !== 'number' ||
    Math.abs(longitude) > 180
  )
    throw new Error('wrong location specified');
  return {};
}

const METHODS: Record<string, (body: any) => object> = {
  sendMessage: ({ text = '', parse_mode }) => parseText(text, parse_mode),
  sendSticker: ({ sticker }) => file(sticker),
  sendPhoto: ({ photo }) => file(photo),
  sendLocation: place,
  sendVenue(body) {
    if (!body.title || !body.address) throw new Error('venue title and address are required');
    return place(body);
  },
};

/** What a call would show in the chat. Throws Telegram's description if it would be refused. */
export function readCall(method: string, body: unknown): Pick<TelegramMessage, 'text' | 'entities'> {
  return METHODS[method]!(body);
}

const json = (status: number, body: object): SinkAnswer => ({
  status,
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(body),
});
const failure = (status: number, description = 'Error', parameters?: object) =>
  json(status, { ok: false, error_code: status, description, parameters });

export async function startTelegram({ token = '123456:stand-in-token_0123456789', chat = '-1001234567890' } = {}) {
  const sink = await webhookSink();
  const messages: TelegramMessage[] = [];
  const faults: TelegramFault[] = [];
  /** Each chat that the bot is in, with the id that it has moved to, if it has. */
  const chats = new Map<string, number | undefined>([[chat, undefined]]);
  let lastId = 0;

  function perform(method: string, body: any) {
    const id = String(body.chat_id);
    if (!chats.has(id)) throw new Error('chat not found');
    const movedTo = chats.get(id);
    if (movedTo)
      return failure(400, 'Bad Request: group chat was upgraded to a supergroup chat', { migrate_to_chat_id: movedTo });
    if (method === 'deleteMessage') {
      const index = messages.findIndex((message) => message.chat === id && message.message_id === body.message_id);
      if (index < 0) throw new Error('message to delete not found');
      messages.splice(index, 1);
      return json(200, { ok: true, result: true });
    }
    messages.push({ ...readCall(method, body), message_id: ++lastId, method, chat: id, body });
    return json(200, { ok: true, result: { message_id: lastId, chat: { id: Number(id) } } });
  }

  sink.answer(({ path, json: body }: SinkRequest) => {
    const [, given, method = ''] = /^\/bot([^/]+)\/(\w+)$/.exec(path) ?? [];
    if (given !== token) return failure(401, 'Unauthorized');
    if (method !== 'deleteMessage' && !Object.hasOwn(METHODS, method)) return failure(404, 'Not Found');
    const due = faults.findIndex((fault) => (fault.method ?? method) === method);
    const [fault] = due < 0 ? [] : faults.splice(due, 1);
    if (fault) return failure(fault.status, fault.description, fault.parameters);
    try {
      return perform(method, body ?? {});
    } catch (error) {
      return failure(400, `Bad Request: ${(error as Error).message}`);
    }
  });

  return {
    ...{ url: sink.url, token, chat, chats, messages, close: sink.close },
    /** Fails the next call that matches. */
    inject: (fault: TelegramFault) => void faults.push(fault),
  };
}
