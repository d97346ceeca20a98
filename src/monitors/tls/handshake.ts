// The plain scan: one real handshake, by Node. What the server sent is read off the wire beneath it, because Node
// reorders a chain, adds to it from its own store, and says nothing of a handshake that fails late.
import { constants } from 'node:crypto';
import { Duplex } from 'node:stream';
import { connect, createSecureContext, type SecureContext } from 'node:tls';
import { codeOf, TransientError } from '../../base/errors.ts';
import type { Connection } from './connection.ts';
import type { Line } from './dialer.ts';
import { CLASSIC_GROUPS, isAccepted, LIKELY_SUITES_FIRST, probe, probeSsl2, SUITES_PER_HELLO } from './probe.ts';
import { FlightReader, type Flight } from './wire/flight.ts';
import { alertName } from './wire/protocol.ts';

export type KeyChoice = 'any' | 'RSA' | 'ECDSA';

const TLS13 = 'TLS_AES_128_GCM_SHA256:TLS_AES_256_GCM_SHA384:TLS_CHACHA20_POLY1305_SHA256:TLS_AES_128_CCM_SHA256';
const eachHash = (...schemes: string[]): string =>
  schemes.flatMap((scheme) => ['SHA256', 'SHA384', 'SHA512'].map((hash) => `${scheme}+${hash}`)).join(':');

const OFFERS: Readonly<Record<KeyChoice, { suites: string; sigalgs?: string }>> = {
  any: { suites: 'ALL:!aNULL' },
  RSA: { suites: 'aRSA', sigalgs: eachHash('RSA-PSS', 'RSA') },
  ECDSA: { suites: 'aECDSA', sigalgs: eachHash('ECDSA') },
};

// Node's own list varies with its build. The first group is the one for which a key is made in advance.
const GROUPS = 'X25519:P-256:P-384:P-521:X448:ffdhe2048:ffdhe3072:ffdhe4096:ffdhe6144:ffdhe8192';
const POST_QUANTUM_GROUPS = 'X25519MLKEM768:SecP256r1MLKEM768:SecP384r1MLKEM1024:MLKEM512:MLKEM768:MLKEM1024';

function contextOf(key: KeyChoice): SecureContext {
  const { suites, sigalgs } = OFFERS[key];
  const options = {
    ca: [],
    ciphers: `${TLS13}:${suites}:@SECLEVEL=0`,
    sigalgs,
    minVersion: 'TLSv1' as const,
    secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT,
  };
  try {
    return createSecureContext({ ...options, ecdhCurve: `${GROUPS}:${POST_QUANTUM_GROUPS}` });
  } catch {
    // OpenSSL has them from 3.5 on.
    return createSecureContext({ ...options, ecdhCurve: GROUPS });
  }
}

interface Attempt {
  flight: Flight;
  /** Why the handshake did not finish. */
  error?: Error;
}

async function attempt(connection: Connection, secureContext: SecureContext, servername: string): Promise<Attempt> {
  const heard: Buffer[] = [];
  const seen: { secret?: Buffer; error?: Error; isFinished?: boolean } = {};
  const tap = new Duplex({
    read: () => undefined,
    write(chunk: Buffer, _encoding, done) {
      connection.write(chunk);
      done();
    },
  });
  // Trust is judged afterwards, so that an expired or untrusted certificate is still read.
  const options = { secureContext, servername, rejectUnauthorized: false, requestOCSP: true, minDHSize: 1 };
  const client = connect({ ...options, socket: tap })
    .on('keylog', (line) => {
      const [label, , secret = ''] = line.toString().trim().split(' ');
      if (label === 'SERVER_HANDSHAKE_TRAFFIC_SECRET') seen.secret = Buffer.from(secret, 'hex');
    })
    .on('secureConnect', () => {
      seen.isFinished = true;
      client.resume().end();
      connection.linger();
    })
    .on('error', (error: Error) => {
      seen.error = error;
      connection.close();
    });
  try {
    for (let chunk; (chunk = await connection.read()); tap.push(chunk)) heard.push(chunk);
  } catch (error) {
    if (!seen.isFinished) throw error;
  } finally {
    client.destroy();
  }
  const reader = new FlightReader(seen.secret);
  reader.push(Buffer.concat(heard));
  return { flight: reader.flight, error: seen.isFinished ? undefined : (seen.error ?? new Error('closed')) };
}

function failureOf({ flight: { alert }, error }: Attempt): TransientError {
  const code = codeOf(error)?.replace(/^ERR_(SSL|TLS)_/, '');
  const why =
    alert === undefined
      ? (code?.toLowerCase().replaceAll('_', ' ') ?? (error ? 'the server hung up' : 'the server sent no certificate'))
      : `the server sent the alert ${alertName(alert)}`;
  return new TransientError('HandshakeFailed', `the handshake failed: ${why}`, { cause: error });
}

/** We have no client certificate, no SSLv3 and no tiny DH groups. None of that is the server failing. */
function isOurShortcoming({ certificateRequested, hello, dhBits = Infinity }: Flight): boolean {
  return certificateRequested || hello?.version === 'SSLv3' || dhBits < 1024;
}

/** For a server that has nothing in common with Node, such as one with only RC4 or SSL. */
async function askTheOldWay(line: Line, refusal: Flight): Promise<Flight | undefined> {
  const suites = LIKELY_SUITES_FIRST.slice(0, SUITES_PER_HELLO);
  let flight = await probe(line, { version: 'TLSv1.2', suites, groups: CLASSIC_GROUPS });
  // Whoever sends an alert speaks more than SSLv2.
  if (!flight.hello && refusal.alert === undefined) ({ flight } = await probeSsl2(line));
  return isAccepted(flight) && flight.chain.length > 0 ? flight : undefined;
}

export class Handshaker {
  readonly #contexts = new Map<KeyChoice, SecureContext>();

  /** Resolves to a flight that holds a certificate. */
  async shake(line: Line, key: KeyChoice = 'any'): Promise<Flight> {
    const tried = await line.call((connection) => attempt(connection, this.#contextFor(key), line.serverName));
    const { flight, error } = tried;
    if (flight.chain.length > 0) {
      if (!error || isOurShortcoming(flight)) return flight;
      throw failureOf(tried);
    }
    const old = key === 'any' ? await askTheOldWay(line, flight).catch(() => undefined) : undefined;
    if (!old) throw failureOf(tried);
    return old;
  }

  #contextFor(key: KeyChoice): SecureContext {
    const context = this.#contexts.get(key) ?? contextOf(key);
    this.#contexts.set(key, context);
    return context;
  }
}
