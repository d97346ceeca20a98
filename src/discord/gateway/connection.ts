import {
  Encoding,
  WebSocketShard,
  WebSocketShardEvents,
  WebSocketShardStatus,
  type FetchingStrategyOptions,
} from '@discordjs/ws';
import { GatewayIntentBits } from 'discord-api-types/v10';
import { aborted } from '../../base/async.ts';
import { messageOf } from '../../base/errors.ts';
import { usesProxy } from '../../net/proxy.ts';
import type { Session } from './memory.ts';
import { openRelay } from './relay.ts';

export interface ConnectionOptions {
  token: string;
  url: string;
  /** Where the proxy settings are read. */
  environment: NodeJS.ProcessEnv;
  /** Resumed if there is one. */
  session: Session | undefined;
  /** Awaited before an identify is sent. If it throws, none is. */
  beforeIdentify(): Promise<void>;
  /** With undefined once the session cannot be resumed. */
  onSession(session: Session | undefined): void;
  onReady(): void;
  onDispatch(event: string, data: unknown): void;
  signal: AbortSignal;
}

export interface Ending {
  closeCode?: number;
  error?: string;
}

/** Any code but 1000 and 1001 leaves the session open for a resume. */
const CLOSE_TO_RESUME = 4200;

const never = (): Promise<never> => new Promise(() => undefined);

function shardOptions(token: string, url: string): FetchingStrategyOptions {
  return {
    ...{ token, shardCount: 1, gatewayInformation: { url }, version: '10', encoding: Encoding.JSON },
    ...{ compression: null, useIdentifyCompression: false, initialPresence: null, largeThreshold: null },
    ...{ handshakeTimeout: 15_000, helloTimeout: 30_000, readyTimeout: 30_000 },
    // For deletions. Neither is privileged, and interactions need none.
    intents: GatewayIntentBits.Guilds | GatewayIntentBits.GuildMessages,
    identifyProperties: { os: process.platform, browser: 'belfry', device: 'belfry' },
  } as FetchingStrategyOptions;
}

// The library would leave a socket open that is still connecting, and wait half a minute for a dead peer's goodbye.
function dispose(shard: WebSocketShard): void {
  const socket = Reflect.get(shard, 'connection') as (NodeJS.EventEmitter & { terminate(): void }) | null;
  shard.destroy({ code: CLOSE_TO_RESUME }).catch(() => undefined);
  socket?.on('error', () => undefined).terminate();
}

/**
 * One connection, until it ends or the signal aborts. discord.js speaks the protocol, but is not left to reconnect:
 * it would try twice a second for ever, and cannot be stopped between tries.
 */
export async function connectOnce(options: ConnectionOptions): Promise<Ending> {
  const ended = new AbortController();
  const end = (): void => ended.abort();
  const ending: Ending = {};
  const state = { session: options.session, isStarted: false, isGreeted: false, isDisposed: false };
  const noteError = (error: unknown): void => void (ending.error ??= messageOf(error));
  options.signal.throwIfAborted();
  options.signal.addEventListener('abort', end, { signal: ended.signal });
  const { environment } = options;
  const url = usesProxy(environment)
    ? await openRelay(options.url, { environment, onError: noteError, signal: ended.signal })
    : options.url;

  const shard: WebSocketShard = new WebSocketShard(
    {
      options: shardOptions(options.token, url),
      retrieveSessionInfo() {
        // Asked while idle for the second time, it is about to reconnect.
        if (shard.status === WebSocketShardStatus.Idle && state.isStarted) end();
        state.isStarted = true;
        if (ended.signal.aborted) return never();
        return state.session ? { ...state.session, resumeURL: url, shardId: 0, shardCount: 1 } : null;
      },
      updateSessionInfo(_shardId, info) {
        // A server that was never reached has not ended the session.
        if (state.isDisposed || !state.isGreeted) return;
        const resumeURL = info?.resumeURL === url ? (state.session?.resumeURL ?? options.url) : info?.resumeURL;
        state.session =
          info && resumeURL ? { sessionId: info.sessionId, sequence: info.sequence, resumeURL } : undefined;
        options.onSession(state.session);
      },
      waitForIdentify: () =>
        options.beforeIdentify().then(
          () => (ended.signal.aborted ? never() : undefined),
          (error: unknown) => {
            noteError(error);
            end();
            return never();
          },
        ),
    },
    0,
  );
  shard
    .on(WebSocketShardEvents.Hello, () => (state.isGreeted = true))
    .on(WebSocketShardEvents.Ready, () => options.onReady())
    .on(WebSocketShardEvents.Resumed, () => options.onReady())
    .on(WebSocketShardEvents.Dispatch, ({ t, d }) => options.onDispatch(t, d))
    .on(WebSocketShardEvents.Error, noteError)
    .on(WebSocketShardEvents.SocketError, noteError)
    .on(WebSocketShardEvents.Closed, (code) => {
      ending.closeCode = code;
      // After the library has decided whether the session survives this code.
      setImmediate(end);
    });

  shard.connect().catch(() => undefined);
  await aborted(ended.signal);
  state.isDisposed = true;
  dispose(shard);
  return { ...ending };
}
