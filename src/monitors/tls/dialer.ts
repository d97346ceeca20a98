// Every connection of every scan is made here: past the guard, within the caps, and through STARTTLS.
import type { Starttls } from '../../api/tls.ts';
import { Semaphore } from '../../base/async.ts';
import type { Clock } from '../../base/clock.ts';
import { reasonOf } from '../../base/errors.ts';
import type { AddressGuard } from '../../net/guard.ts';
import { Connection } from './connection.ts';
import { KeyedSemaphore, Pacer, shareOf } from './limits.ts';
import { startTls } from './starttls.ts';

// The overall cap is wide, so that dead hosts cannot fill it. This keeps that many live ones from flooding the
// event loop, where they would time each other out.
const PACE = { connections: 64, leaseMs: 250 };

export interface Endpoint {
  address: string;
  port: number;
  /** Sent as SNI, unless it is empty. */
  serverName: string;
  starttls: Starttls;
  timeoutMs: number;
}

/** Open connections. */
export interface ConnectionLimits {
  overall: number;
  perHost: number;
}

/** One endpoint, ready to be connected to as often as needed. */
export interface Line {
  serverName: string;
  /** `talk` gets a connection on which TLS may start. It is closed afterwards. */
  call<T>(talk: (connection: Connection) => Promise<T>): Promise<T>;
}

interface PortNotes {
  connects: number;
  /** Connecting has timed out, and nothing else connected meanwhile. */
  silence: { error: unknown; timeoutMs: number };
}

export class Dialer {
  readonly #guard: AddressGuard;
  readonly #clock: Clock;
  readonly #ports: KeyedSemaphore<PortNotes>;
  readonly #hosts: KeyedSemaphore;
  readonly #tenants: KeyedSemaphore;
  readonly #overall: Semaphore;
  readonly #pacer: Pacer;

  constructor(guard: AddressGuard, clock: Clock, { overall, perHost }: ConnectionLimits) {
    this.#guard = guard;
    this.#clock = clock;
    this.#ports = new KeyedSemaphore(shareOf(perHost));
    this.#hosts = new KeyedSemaphore(perHost);
    this.#tenants = new KeyedSemaphore(shareOf(overall));
    this.#overall = new Semaphore(overall);
    this.#pacer = new Pacer(PACE.connections, PACE.leaseMs, clock);
  }

  lineTo(endpoint: Endpoint, tenant: string, signal: AbortSignal): Line {
    const { address, port, serverName, timeoutMs } = endpoint;
    const inTurn = <T>(work: () => Promise<T>): Promise<T> =>
      this.#hosts.run(address, () => this.#tenants.run(tenant, () => this.#overall.run(() => this.#pacer.run(work))));
    return {
      serverName,
      call: async (talk) => {
        this.#guard.check(address);
        return this.#ports.run(`${address} ${port}`, (notes) => {
          // Hundreds of names may share a dead address. Those already in line need not each wait it out.
          if (notes.silence && notes.silence.timeoutMs >= timeoutMs) throw notes.silence.error;
          return inTurn(() => this.#connect(endpoint, { signal, notes }, talk));
        });
      },
    };
  }

  async #connect<T>(
    endpoint: Endpoint,
    { signal, notes }: { signal: AbortSignal; notes: Partial<PortNotes> },
    talk: (connection: Connection) => Promise<T>,
  ): Promise<T> {
    signal.throwIfAborted();
    const connection = new Connection(endpoint, { clock: this.#clock, signal });
    const connectsBefore = notes.connects;
    try {
      await connection.opened();
      Object.assign(notes, { silence: undefined, connects: (notes.connects ?? 0) + 1 });
      await startTls(connection, endpoint.starttls, endpoint.serverName || endpoint.address);
      return await talk(connection);
    } catch (error) {
      const isSilent = !connection.isConnected && notes.connects === connectsBefore;
      if (isSilent && !signal.aborted && reasonOf(error) === 'Timeout')
        notes.silence = { error, timeoutMs: endpoint.timeoutMs };
      throw error;
    } finally {
      connection.close();
    }
  }
}
