// One TCP connection to a server that may be dead, slow or endless, under a cap on both time and bytes.
import { connect, type Socket } from 'node:net';
import type { Cancel, Clock } from '../../base/clock.ts';
import { codeOf, TransientError } from '../../base/errors.ts';
import { afterTicks } from './limits.ts';

const MAX_REPLY_BYTES = 256 * 1024;
const LINGER_MS = 500;
const TIMEOUT_TICKS = 20;

const NO_ROUTE = ['ENETUNREACH', 'EHOSTUNREACH', 'EADDRNOTAVAIL', 'EAFNOSUPPORT'];

function explain(cause: Error, address: string): TransientError {
  const code = codeOf(cause) ?? cause.message;
  if (code === 'ECONNREFUSED') return new TransientError('ConnectionRefused', 'the connection was refused', { cause });
  if (code === 'ETIMEDOUT') return new TransientError('Timeout', 'timed out while connecting', { cause });
  if (!NO_ROUTE.includes(code)) return new TransientError('ConnectionFailed', `cannot connect (${code})`, { cause });
  const hint = address.includes(':') ? '; on a network without IPv6, set the IP family to ipv4' : '';
  return new TransientError('Unreachable', `no route to the address (${code})${hint}`, { cause });
}

export class Connection {
  readonly #socket: Socket;
  readonly #clock: Clock;
  readonly #stopWatching: Cancel;
  readonly #chunks: Buffer[] = [];
  #received = 0;
  #isConnected = false;
  #isEnded = false;
  #failure: Error | undefined;
  #wake: () => void = () => undefined;

  /** The address is an IP address that the guard has passed. */
  constructor(
    { address, port, timeoutMs }: { address: string; port: number; timeoutMs: number },
    { clock, signal }: { clock: Clock; signal: AbortSignal },
  ) {
    this.#clock = clock;
    const onAbort = (): void => this.#end(signal.reason as Error);
    const cancel = afterTicks(clock, timeoutMs, TIMEOUT_TICKS, () => {
      const doing = this.#isConnected ? 'waiting for the server to answer' : 'connecting';
      this.#end(new TransientError('Timeout', `timed out after ${timeoutMs / 1000}s while ${doing}`));
    });
    signal.addEventListener('abort', onAbort);
    this.#stopWatching = () => {
      cancel();
      signal.removeEventListener('abort', onAbort);
    };
    this.#socket = connect({ host: address, port, noDelay: true })
      .on('connect', () => {
        this.#isConnected = true;
        this.#wake();
      })
      .on('data', (chunk) => this.#onData(chunk))
      // A reset is how many servers say no, so once connected it counts as a close.
      .on('error', (error) => this.#end(this.#isConnected ? undefined : explain(error, address)))
      .on('end', () => this.#end());
  }

  get isConnected(): boolean {
    return this.#isConnected;
  }

  async opened(): Promise<void> {
    while (!this.#isConnected && !this.#isEnded) await this.#change();
    if (this.#failure) throw this.#failure;
  }

  /** The next bytes, or undefined once either side has closed. */
  async read(): Promise<Buffer | undefined> {
    while (this.#chunks.length === 0 && !this.#isEnded) await this.#change();
    if (this.#failure) throw this.#failure;
    return this.#chunks.shift();
  }

  write(bytes: Buffer | string): void {
    if (!this.#isEnded) this.#socket.write(bytes);
  }

  /** Drops what has arrived and is unread. */
  discard(): void {
    this.#chunks.length = 0;
  }

  /** Gives the server a moment to close first, so that it logs no reset. */
  linger(): void {
    if (this.#isEnded) return;
    const cancel = this.#clock.after(LINGER_MS, () => this.#end());
    this.#socket.once('close', cancel);
  }

  close(): void {
    this.#end();
  }

  #change(): Promise<void> {
    return new Promise((resolve) => (this.#wake = resolve));
  }

  #onData(chunk: Buffer): void {
    this.#received += chunk.length;
    if (this.#received > MAX_REPLY_BYTES) {
      this.#end(new TransientError('ReplyTooLarge', `the server sent more than ${MAX_REPLY_BYTES / 1024} KiB`));
      return;
    }
    this.#chunks.push(chunk);
    this.#wake();
  }

  #end(failure?: Error): void {
    if (this.#isEnded) return;
    this.#isEnded = true;
    this.#failure = failure;
    this.#stopWatching();
    this.#socket.destroy();
    this.#wake();
  }
}
