import { z } from 'zod';
import { backoffMs } from '../../base/async.ts';
import { sleep, type Cancel, type Clock } from '../../base/clock.ts';
import { PermanentError, TransientError } from '../../base/errors.ts';
import type { Logger } from '../../base/log.ts';
import type { Store } from '../../store/schema.ts';
import type { BotClient } from '../client.ts';
import { DiscordRefusal } from '../errors.ts';
import type { Ending } from './connection.ts';
import { identifyWaitMs, readMemory, withIdentify, writeMemory, type GatewayMemory, type Session } from './memory.ts';

export interface GatewayOptions {
  token: string;
  client: BotClient;
  store: Store;
  clock: Clock;
  log: Logger;
  /** Where the proxy settings are read. */
  environment: NodeJS.ProcessEnv;
  onDispatch(event: string, data: unknown): void;
  onIdentify(): void;
  onConnected(isConnected: boolean): void;
}

/** Of Discord's daily count, this many identifies are left to other programs that use the token. */
export const RESERVED_IDENTIFIES = 100;
const MAX_RECONNECT_DELAY_MS = 60_000;
const SAVE_SEQUENCE_MS = 30_000;
/** After this many failures in a row, a session's own address is given up for the general one. */
const MAX_RESUME_FAILURES = 6;

const FATAL_CLOSES: Readonly<Record<number, string>> = {
  4004: "the token is wrong; put the bot's current token in the Secret",
  4010: 'the shard is invalid',
  4011: 'the bot is in too many servers for one connection; give Belfry a bot of its own',
  4012: 'the API version is no longer served; upgrade Belfry',
  4013: 'the intents are invalid; upgrade Belfry',
  4014: 'the bot may not use these intents',
};

const gatewayReply = z.object({
  url: z.url({ protocol: /^wss?$/ }),
  session_start_limit: z.object({ remaining: z.number(), reset_after: z.number() }),
});

function errorOf({ closeCode = 1006, error }: Ending): Error {
  const fatal = FATAL_CLOSES[closeCode];
  return fatal
    ? new PermanentError('GatewayRefused', `Discord closed the gateway with code ${closeCode}: ${fatal}`)
    : new TransientError('GatewayClosed', error ?? `closed with code ${closeCode}`);
}

/** One bot's link to Discord's gateway. */
export class Gateway {
  readonly #options: GatewayOptions;
  #remembered: { botId: string; memory: GatewayMemory } | undefined;
  #cancelSave: Cancel | undefined;
  #readyAt: number | undefined;

  constructor(options: GatewayOptions) {
    this.#options = options;
  }

  /** Stays connected until the signal aborts. Throws only if Discord says that trying again is useless. */
  async run(signal: AbortSignal): Promise<void> {
    const { clock, log } = this.#options;
    const isStopped = (): boolean => signal.aborted;
    for (let failures = 0; !isStopped();) {
      const error = await this.#connect(failures, signal).then(errorOf, (thrown: unknown) => thrown);
      const lastedMs = clock.monotonic() - (this.#readyAt ?? Infinity);
      this.#readyAt = undefined;
      this.#options.onConnected(false);
      await this.#saveQuietly();
      if (isStopped()) return;
      if (error instanceof DiscordRefusal ? error.status === 401 : error instanceof PermanentError) throw error;

      failures = lastedMs > MAX_RECONNECT_DELAY_MS ? 1 : failures + 1;
      const asked = error instanceof TransientError ? error.retryAfterMs : undefined;
      const retryInMs = Math.max(asked ?? 0, backoffMs(failures, 250, MAX_RECONNECT_DELAY_MS));
      // Discord asks for a reconnect every few hours.
      log[failures === 1 && lastedMs >= 0 ? 'info' : 'warn']({ err: error, retryInMs }, 'gateway is not connected');
      await sleep(clock, retryInMs, signal);
    }
  }

  async #connect(failures: number, signal: AbortSignal): Promise<Ending> {
    const { token, client, store, clock, log, environment } = this.#options;
    const botId = await client.userId(signal);
    const { memory } = (this.#remembered ??= { botId, memory: await readMemory(store, botId) });
    if (failures >= MAX_RESUME_FAILURES) memory.session = undefined;
    const url = memory.session?.resumeURL ?? (await this.#admit(memory, signal));
    const { connectOnce } = await import('./connection.ts');
    return connectOnce({
      ...{ token, url, environment, session: memory.session, signal },
      onDispatch: (event, data) => this.#options.onDispatch(event, data),
      onSession: (session) => this.#noteSession(memory, session),
      beforeIdentify: async () => {
        memory.identifiedAt = withIdentify(memory.identifiedAt, clock.now());
        await writeMemory(store, botId, memory);
        this.#options.onIdentify();
      },
      onReady: () => {
        this.#readyAt = clock.monotonic();
        this.#options.onConnected(true);
        log.info({ bot: botId }, 'gateway connected');
      },
    });
  }

  /** Waits until an identify is within both our budget and Discord's, and returns where to connect. */
  async #admit({ identifiedAt }: GatewayMemory, signal: AbortSignal): Promise<string> {
    const { client, clock, log } = this.#options;
    const waitMs = identifyWaitMs(identifiedAt, clock.now());
    if (waitMs > MAX_RECONNECT_DELAY_MS) log.warn({ waitMs }, 'gateway has identified too often, and waits');
    await sleep(clock, waitMs, signal);
    const { url, session_start_limit: limit } = await client.request({
      method: 'GET',
      path: '/gateway/bot',
      reply: gatewayReply,
      signal,
    });
    if (limit.remaining > RESERVED_IDENTIFIES) return url;
    throw new TransientError(
      'IdentifyBudgetSpent',
      `the bot has only ${limit.remaining} identifies left today, and Discord resets its token when they run out`,
      { retryAfterMs: limit.reset_after },
    );
  }

  // A stale sequence number only makes Discord repeat some events, so it is saved now and then.
  #noteSession(memory: GatewayMemory, session: Session | undefined): void {
    const isAnother = session?.sessionId !== memory.session?.sessionId;
    memory.session = session;
    if (isAnother) void this.#saveQuietly();
    else this.#cancelSave ??= this.#options.clock.after(SAVE_SEQUENCE_MS, () => void this.#saveQuietly());
  }

  async #saveQuietly(): Promise<void> {
    this.#cancelSave?.();
    this.#cancelSave = undefined;
    if (!this.#remembered) return;
    const { store, log } = this.#options;
    await writeMemory(store, this.#remembered.botId, this.#remembered.memory).catch((error: unknown) =>
      log.warn({ err: error }, 'cannot save the gateway session'),
    );
  }
}
