// Reads a server's answer to a ClientHello, however it is cut into packets and records. It does no I/O.
import { TransientError } from '../../../base/errors.ts';
import { bitLength, Cursor, garbled } from './bytes.ts';
import { decrypterFor, type Decrypt, type TlsRecord } from './decrypt.ts';
import { ALERT, EXTENSION, MESSAGE, RECORD, VERSION_NAMES, VERSIONS, type Version } from './protocol.ts';
import { suiteName } from './suites.ts';

const MAX_RECORD_BYTES = 2 ** 14 + 2048;
const MAX_CHAIN_LENGTH = 32;
const RETRY_RANDOM = Buffer.from('cf21ad74e59a6111be1d8c021e65b891c2a211167abb8c5e079e09e2c8a8339c', 'hex');
const [FATAL, NAMED_CURVE] = [2, 3];

export interface ServerHello {
  version: Version;
  suite: number;
  isCompressed: boolean;
  extensions: number[];
}

/** All that a server says before it is the client's turn again. */
export interface Flight {
  hello?: ServerHello;
  group?: number;
  dhBits?: number;
  /** As sent, in DER. */
  chain: Buffer[];
  certificateRequested: boolean;
  stapled: boolean;
  /** The alert with which the server gave up. */
  alert?: number;
  /** Nothing more is to be read. */
  isOver: boolean;
}

export interface Reader {
  readonly flight: Flight;
  /** Throws a `TransientError` for what is not TLS, or is malformed. */
  push(chunk: Buffer): void;
}

export function emptyFlight(): Flight {
  return { chain: [], certificateRequested: false, stapled: false, isOver: false };
}

function extensionsIn(bytes: Buffer): Map<number, Buffer> {
  const extensions = new Map<number, Buffer>();
  for (const cursor = new Cursor(bytes); !cursor.isAtEnd;) extensions.set(cursor.uint(2), cursor.vector(2));
  return extensions;
}

export class FlightReader implements Reader {
  readonly flight = emptyFlight();
  readonly #secret: Buffer | undefined;
  #decrypt: Decrypt | undefined;
  #records: Buffer = Buffer.alloc(0);
  #messages: Buffer = Buffer.alloc(0);

  /** Without the server's handshake secret, a TLS 1.3 flight is over at its hello. */
  constructor(secret?: Buffer) {
    this.#secret = secret;
  }

  push(chunk: Buffer): void {
    this.#records = Buffer.concat([this.#records, chunk]);
    while (!this.flight.isOver && this.#records.length > 0) {
      const [type = 0, major = 3] = this.#records;
      if (type < RECORD.changeCipherSpec || type > RECORD.encrypted || major !== 3)
        throw new TransientError(
          'NotTls',
          'the server does not speak TLS on this port; check the port, or set starttls',
        );
      if (this.#records.length < 5) return;
      const end = 5 + this.#records.readUInt16BE(3);
      if (end > 5 + MAX_RECORD_BYTES) garbled();
      if (end > this.#records.length) return;
      const record = this.#records.subarray(0, end);
      this.#records = this.#records.subarray(end);
      this.#onRecord(
        type === RECORD.encrypted ? (this.#decrypt ?? garbled)(record) : { type, body: record.subarray(5) },
      );
    }
  }

  #onRecord({ type, body }: TlsRecord): void {
    if (type === RECORD.alert) {
      const [level, alert = garbled()] = body;
      // A mere warning, such as unrecognized_name, is followed by the handshake.
      if (level === FATAL || alert === ALERT.closeNotify) Object.assign(this.flight, { alert, isOver: true });
    }
    if (type !== RECORD.handshake) return;
    this.#messages = Buffer.concat([this.#messages, body]);
    while (!this.flight.isOver && this.#messages.length >= 4) {
      const end = 4 + this.#messages.readUIntBE(1, 3);
      if (end > this.#messages.length) return;
      this.#onMessage(this.#messages.readUInt8(0), new Cursor(this.#messages.subarray(4, end)));
      this.#messages = this.#messages.subarray(end);
    }
  }

  #onMessage(type: number, message: Cursor): void {
    if (type === MESSAGE.serverHello) {
      this.#onHello(message);
      return;
    }
    const hello = this.flight.hello ?? garbled();
    if (type === MESSAGE.certificate) this.#onCertificate(message, hello.version === 'TLSv1.3');
    if (type === MESSAGE.serverKeyExchange) this.#onKeyExchange(message, suiteName(hello.suite));
    if (type === MESSAGE.certificateRequest) this.flight.certificateRequested = true;
    if (type === MESSAGE.certificateStatus) this.flight.stapled = true;
    if (type === MESSAGE.serverHelloDone || type === MESSAGE.finished) this.flight.isOver = true;
  }

  #onHello(message: Cursor): void {
    const legacyVersion = message.uint(2);
    const isRetry = message.take(32).equals(RETRY_RANDOM);
    message.vector(1);
    const [suite, compression] = [message.uint(2), message.uint(1)];
    const extensions = extensionsIn(message.isAtEnd ? Buffer.alloc(0) : message.vector(2));
    const firstNumberOf = (type: number): number | undefined => {
      const body = extensions.get(type);
      return body && new Cursor(body).uint(2);
    };
    const code = firstNumberOf(EXTENSION.supportedVersions) ?? legacyVersion;
    const version = VERSION_NAMES.find((name) => VERSIONS[name] === code) ?? garbled();
    this.flight.hello = { version, suite, isCompressed: compression !== 0, extensions: [...extensions.keys()] };
    if (version !== 'TLSv1.3') return;
    this.flight.group = firstNumberOf(EXTENSION.keyShare);
    if (!this.#secret) this.flight.isOver = true;
    else if (!isRetry) this.#decrypt = decrypterFor(suite, this.#secret);
  }

  #onCertificate(message: Cursor, isTls13: boolean): void {
    if (isTls13) message.vector(1);
    for (const list = new Cursor(message.vector(3)); !list.isAtEnd;) {
      if (this.flight.chain.push(list.vector(3)) > MAX_CHAIN_LENGTH)
        throw new TransientError('ReplyTooLarge', `the server sent more than ${MAX_CHAIN_LENGTH} certificates`);
      if (isTls13 && extensionsIn(list.vector(2)).has(EXTENSION.statusRequest)) this.flight.stapled = true;
    }
  }

  #onKeyExchange(message: Cursor, suite: string): void {
    // With a pre-shared key, a hint at it comes first.
    if (suite.includes('PSK')) message.vector(2);
    if (/^TLS_(DHE|DH_anon|PSK_DHE)/.test(suite)) this.flight.dhBits = bitLength(message.vector(2));
    if (/^TLS_ECDH/.test(suite) && message.uint(1) === NAMED_CURVE) this.flight.group = message.uint(2);
  }
}
