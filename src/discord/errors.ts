import { PermanentError, TransientError } from '../base/errors.ts';
import { truncate } from '../base/text.ts';

/** Discord's JSON error codes that change what we do next. */
export const DiscordCode = {
  UnknownChannel: 10003,
  UnknownGuild: 10004,
  UnknownMember: 10007,
  UnknownMessage: 10008,
  UnknownWebhook: 10015,
  UnknownInteraction: 10062,
  AlreadyAnswered: 40060,
  MissingAccess: 50001,
  MissingPermissions: 50013,
  InvalidWebhookToken: 50027,
  ThreadArchived: 50083,
  Overloaded: 130000,
} as const;

/** Discord read the request and said no. Nothing changed. */
export class DiscordRefusal extends PermanentError {
  readonly status: number;
  readonly code: number | undefined;

  constructor(reason: string, message: string, reply: { status: number; code?: number }) {
    super(reason, message);
    this.status = reply.status;
    this.code = reply.code;
  }
}

/** The wait is too long to sit out. Nothing changed. */
export class DiscordRateLimit extends TransientError {
  constructor(route: string, retryAfterMs: number) {
    const seconds = Math.ceil(retryAfterMs / 1000);
    super('DiscordRateLimited', `Discord rate-limits ${route} for another ${seconds}s`, { retryAfterMs });
  }
}

/** No usable answer came, so a write may or may not have taken effect. */
export class DiscordOutage extends TransientError {
  constructor(route: string, detail: string) {
    super('DiscordUnavailable', `Discord did not answer ${route}: ${detail}`);
  }
}

const HINTS: Readonly<Record<number, string>> = {
  [DiscordCode.UnknownGuild]: 'check the guild id, and invite the bot to that server',
  [DiscordCode.UnknownWebhook]: 'the webhook was deleted',
  [DiscordCode.MissingAccess]: 'invite the bot to the server, and let it view the channel',
  [DiscordCode.MissingPermissions]: "give the bot's role the permission",
  [DiscordCode.InvalidWebhookToken]: "copy the webhook's URL again",
};

const REASONS: Readonly<Record<number, string>> = {
  401: 'DiscordUnauthorized',
  403: 'DiscordForbidden',
  404: 'DiscordNotFound',
};

export function refusalOf(route: string, reply: { status: number; code?: number; text: string }): DiscordRefusal {
  const { status, code, text } = reply;
  const hint = HINTS[code ?? 0] ?? (status === 401 ? "put the bot's current token in the Secret" : undefined);
  const what = `${truncate(text.replace(/\s*\n\s*/g, '; '), 400)} (${code ? `code ${code}` : `HTTP ${status}`})`;
  return new DiscordRefusal(
    REASONS[status] ?? 'DiscordRefused',
    `Discord refused ${route}: ${what}${hint ? `; ${hint}` : ''}`,
    reply,
  );
}

/** Whether Discord refused with one of these codes. */
export function hasCode(error: unknown, ...codes: number[]): error is DiscordRefusal {
  return error instanceof DiscordRefusal && error.code !== undefined && codes.includes(error.code);
}

/** For `.catch`: turns a refusal with one of these codes into undefined. */
export function ignoreCodes(...codes: number[]): (error: unknown) => undefined {
  return (error) => {
    if (!hasCode(error, ...codes)) throw error;
    return undefined;
  };
}
