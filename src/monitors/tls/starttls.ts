// What each protocol says in plain text before TLS may start.
import type { Starttls } from '../../api/tls.ts';
import { childrenOf, peekElement } from '../../base/der.ts';
import { PermanentError, TransientError } from '../../base/errors.ts';
import { truncate } from '../../base/text.ts';
import type { Connection } from './connection.ts';

const BY_PORT: Readonly<Record<number, Starttls>> = {
  21: 'ftp',
  25: 'smtp',
  110: 'pop3',
  143: 'imap',
  389: 'ldap',
  587: 'smtp',
  2525: 'smtp',
  3268: 'ldap',
  3306: 'mysql',
  5222: 'xmpp',
  5269: 'xmpp-server',
  5432: 'postgres',
};

export function starttlsFor(port: number): Starttls {
  return BY_PORT[port] ?? 'none';
}

class Dialogue {
  readonly #connection: Connection;
  readonly #protocol: Starttls;
  #bytes: Buffer = Buffer.alloc(0);

  constructor(connection: Connection, protocol: Starttls) {
    this.#connection = connection;
    this.#protocol = protocol;
  }

  say(bytes: Buffer | string): void {
    this.#connection.write(bytes);
  }

  fail(what: string): never {
    throw new TransientError('StarttlsFailed', `STARTTLS (${this.#protocol}) failed: the server ${what}`);
  }

  /** Only a refusal in the protocol's own form is quoted, so that status cannot be used to read other services. */
  refused(words: string): never {
    return this.fail(`said "${truncate(words.trim().replace(/[^ -~]+/g, ' '), 160)}"`);
  }

  confused(): never {
    return this.fail('speaks another protocol; check the port, or set starttls');
  }

  /** Reads until `lengthOf` can tell how long the next message is, and all of that is there. */
  async next(lengthOf: (bytes: Buffer) => number | undefined): Promise<Buffer> {
    for (;;) {
      const length = lengthOf(this.#bytes);
      if (length !== undefined && length <= this.#bytes.length) {
        const message = this.#bytes.subarray(0, length);
        this.#bytes = this.#bytes.subarray(length);
        return message;
      }
      this.#bytes = Buffer.concat([this.#bytes, (await this.#connection.read()) ?? this.fail('hung up')]);
    }
  }

  async line(): Promise<string> {
    return (await this.next((bytes) => bytes.indexOf('\n') + 1 || undefined)).toString('latin1').trimEnd();
  }

  /** A numbered reply of one or more lines, as SMTP and FTP give. */
  async reply(expected: string): Promise<void> {
    let line = await this.line();
    const code = /^\d{3}(?=[ -]|$)/.exec(line)?.[0] ?? this.confused();
    while (line !== code && !line.startsWith(`${code} `)) line = await this.line();
    if (code !== expected) this.refused(line);
  }

  /** The next line that is not `skipped` must be `good`. */
  async status({ good, bad, skipped }: { good: RegExp; bad: RegExp; skipped?: RegExp }): Promise<void> {
    let line = await this.line();
    while (skipped?.test(line)) line = await this.line();
    if (bad.test(line)) this.refused(line);
    if (!good.test(line)) this.confused();
  }
}

type Script = (dialogue: Dialogue, domain: string) => Promise<void>;

const smtp: Script = async (dialogue) => {
  await dialogue.reply('220');
  dialogue.say('EHLO belfry.invalid\r\n');
  await dialogue.reply('250');
  dialogue.say('STARTTLS\r\n');
  await dialogue.reply('220');
};

const ftp: Script = async (dialogue) => {
  await dialogue.reply('220');
  dialogue.say('AUTH TLS\r\n');
  await dialogue.reply('234');
};

const imap: Script = async (dialogue) => {
  await dialogue.status({ good: /^\* OK/i, bad: /^\* (BYE|PREAUTH)/i });
  dialogue.say('a STARTTLS\r\n');
  await dialogue.status({ good: /^a OK/i, bad: /^a (NO|BAD)/i, skipped: /^\* / });
};

const pop3: Script = async (dialogue) => {
  const ok = { good: /^\+OK/, bad: /^-ERR/ };
  await dialogue.status(ok);
  dialogue.say('STLS\r\n');
  await dialogue.status(ok);
};

const LDAP = { message: 0x30, extendedResponse: 0x78 };

const ldap: Script = async (dialogue) => {
  dialogue.say(Buffer.concat([Buffer.from('301d02010177188016', 'hex'), Buffer.from('1.3.6.1.4.1.1466.20037')]));
  try {
    const reply = await dialogue.next((bytes) =>
      (bytes[0] ?? LDAP.message) === LDAP.message ? peekElement(bytes)?.end : dialogue.confused(),
    );
    const [, response] = childrenOf(peekElement(reply));
    const code = response?.tag === LDAP.extendedResponse ? childrenOf(response)[0]?.body.at(-1) : undefined;
    if (code !== 0) dialogue.fail(`answered with result code ${code ?? dialogue.confused()}`);
  } catch (error) {
    // Which is what malformed BER throws.
    if (error instanceof PermanentError) dialogue.confused();
    throw error;
  }
};

const postgres: Script = async (dialogue) => {
  dialogue.say(Buffer.from('0000000804d2162f', 'hex'));
  const answer = (await dialogue.next(() => 1)).toString('latin1');
  if (answer === 'N') dialogue.fail('has TLS turned off');
  if (answer === 'E') dialogue.fail('refused the connection');
  if (answer !== 'S') dialogue.confused();
};

const MYSQL = { greeting: 10, error: 0xff, protocol41: 0x0200, tls: 0x0800, secureConnection: 0x8000, utf8: 33 };

const mysql: Script = async (dialogue) => {
  const header = await dialogue.next(() => 4);
  if (header.readUInt16LE(2) !== 0) dialogue.confused();
  const greeting = await dialogue.next(() => header.readUInt16LE(0));
  if (greeting[0] === MYSQL.error) dialogue.refused(greeting.toString('latin1', 3));
  // After the version come a thread id, eight bytes of salt and a filler.
  const capabilitiesAt = greeting.indexOf(0) + 14;
  if (greeting[0] !== MYSQL.greeting || capabilitiesAt + 2 > greeting.length) dialogue.confused();
  if ((greeting.readUInt16LE(capabilitiesAt) & MYSQL.tls) === 0) dialogue.fail('has TLS turned off');
  const request = Buffer.alloc(36);
  request.set([32, 0, 0, 1]);
  request.writeUInt32LE(MYSQL.protocol41 | MYSQL.tls | MYSQL.secureConnection, 4);
  request.writeUInt32LE(2 ** 24, 8);
  request.writeUInt8(MYSQL.utf8, 12);
  dialogue.say(request);
};

function xmpp(role: 'client' | 'server'): Script {
  return async (dialogue, domain) => {
    const readThrough = async (end: RegExp): Promise<string> => {
      const bytes = await dialogue.next((sofar) => {
        const match = end.exec(sofar.toString('latin1'));
        return match ? match.index + match[0].length : undefined;
      });
      return bytes.toString('latin1');
    };
    dialogue.say(
      `<?xml version='1.0'?><stream:stream to='${domain}' version='1.0' xmlns='jabber:${role}' xmlns:stream='http://etherx.jabber.org/streams'>`,
    );
    const features = await readThrough(/<\/(stream:)?(features|error)>|<(stream:)?features\/>/);
    if (features.endsWith('error>')) dialogue.refused(/error>\s{0,99}<([\w-]+)/.exec(features)?.[1] ?? 'stream error');
    if (!features.includes('xmpp-tls')) dialogue.fail('does not offer it');
    dialogue.say("<starttls xmlns='urn:ietf:params:xml:ns:xmpp-tls'/>");
    const answer = await readThrough(/<(proceed|failure)[^<>]{0,200}\/>|<\/(proceed|failure)>/);
    if (!answer.includes('<proceed')) dialogue.refused('failure');
  };
}

const SCRIPTS: Readonly<Record<Exclude<Starttls, 'none'>, Script>> = {
  smtp,
  imap,
  pop3,
  ftp,
  ldap,
  postgres,
  mysql,
  xmpp: xmpp('client'),
  'xmpp-server': xmpp('server'),
};

/** Resolves when the next byte on the connection may be a ClientHello. */
export async function startTls(connection: Connection, protocol: Starttls, domain: string): Promise<void> {
  if (protocol === 'none') return;
  await SCRIPTS[protocol](new Dialogue(connection, protocol), domain);
  connection.discard();
}
