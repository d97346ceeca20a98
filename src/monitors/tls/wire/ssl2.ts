// SSLv2 has a hello of its own, and the reply lists every shared suite at once.
import { randomBytes } from 'node:crypto';
import { Cursor, uints } from './bytes.ts';
import { emptyFlight, type Reader } from './flight.ts';
import { VERSIONS } from './protocol.ts';
import { SSL2_SUITES } from './suites.ts';

const [CLIENT_HELLO, SERVER_HELLO] = [1, 4];
const SHORT_HEADER = 0x8000;

export function ssl2Hello(): Buffer {
  const [suites, challenge] = [uints(3, [...SSL2_SUITES.keys()]), randomBytes(16)];
  const lengths = [suites.length, 0, challenge.length];
  const body = Buffer.concat([Buffer.of(CLIENT_HELLO), uints(2, [VERSIONS.SSLv2, ...lengths]), suites, challenge]);
  return Buffer.concat([uints(2, [SHORT_HEADER | body.length]), body]);
}

export class Ssl2Reader implements Reader {
  readonly flight = emptyFlight();
  readonly suites: number[] = [];
  #bytes: Buffer = Buffer.alloc(0);

  push(chunk: Buffer): void {
    if (this.flight.isOver) return;
    const bytes = (this.#bytes = Buffer.concat([this.#bytes, chunk]));
    const [first = 0x80, , type = SERVER_HELLO] = bytes;
    // Anything else, such as a TLS alert or an HTTP error, is a refusal.
    this.flight.isOver = first < 0x80 || type !== SERVER_HELLO;
    if (this.flight.isOver || bytes.length < 3) return;
    const end = 2 + bytes.readUInt16BE(0) - SHORT_HEADER;
    if (end <= bytes.length) this.#onHello(new Cursor(bytes.subarray(5, end)));
  }

  #onHello(message: Cursor): void {
    this.flight.isOver = true;
    const [version, certificateBytes, suiteBytes] = [message.uint(2), message.uint(2), message.uint(2)];
    if (version !== VERSIONS.SSLv2) return;
    message.uint(2);
    const certificate = message.take(certificateBytes);
    for (const list = new Cursor(message.take(suiteBytes)); !list.isAtEnd;) {
      const code = list.uint(3);
      if (SSL2_SUITES.has(code)) this.suites.push(code);
    }
    const [suite] = this.suites;
    if (suite === undefined) return;
    this.flight.hello = { version: 'SSLv2', suite, isCompressed: false, extensions: [] };
    this.flight.chain.push(certificate);
  }
}
